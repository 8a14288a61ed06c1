// Pagination by cursor. `first` is the size of a page, and the cursor identifies the last item of the previous page.
import { type AliasedRawBuilder, type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { Db } from './connect.js';

export interface Page<T> {
  readonly items: readonly T[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
  readonly totalCount: number;
}

/** The columns that give `toPage` its `counts`. `isAfter` is the condition that a row comes after the cursor. */
export function pageCounts(
  isAfter: RawBuilder<SqlBool>,
): [AliasedRawBuilder<number, 'total'>, AliasedRawBuilder<number, 'before'>] {
  return [sql<number>`count(*)`.as('total'), sql<number>`count(*) filter (where not ${isAfter})`.as('before')];
}

/**
 * `rows` must have been fetched with a limit of `first + 1`, so that an extra row shows a next page. `counts` has the number
 * of all matching rows, and the number of those up to and including the cursor.
 */
export function toPage<T>(rows: readonly T[], first: number, counts: { total: number; before: number }): Page<T> {
  return {
    items: rows.slice(0, first),
    hasNextPage: rows.length > first,
    hasPreviousPage: counts.before > 0,
    totalCount: counts.total,
  };
}

/** The lists of several parents, such as the stations of several networks, as one query. */
export interface ChildLists {
  readonly parentIds: readonly number[];
  /** A subquery with the items of all the lists. Its column `parent_id` says which list an item is in. */
  readonly items: Expression<unknown>;
  /**
   * The columns of `items` by which a list is sorted. No two items of a list may have the same values in all of them.
   */
  readonly order: RawBuilder<unknown>;
  /** The values of those columns in the last item of the previous page. */
  readonly after: RawBuilder<unknown> | undefined;
  readonly first: number;
}

/** One page for each parent, in the parents' order, in two statements however many parents there are. */
export async function pageEach<Row>(
  db: Db,
  { parentIds, items, order, after, first }: ChildLists,
): Promise<Page<Row>[]> {
  const isAfter = after ? sql<SqlBool>`((${order}) > (${after}))` : sql<SqlBool>`true`;
  const [pages, counts] = await Promise.all([
    sql<{ parentId: number; rowNumber: number }>`
      select * from (
        select *, row_number() over (partition by parent_id order by ${order}) from ${items} as item where ${isAfter}
      ) as numbered where row_number <= ${first + 1} order by row_number`.execute(db),
    sql<{ parentId: number; total: number; before: number }>`
      select parent_id, ${sql.join(pageCounts(isAfter))} from ${items} as item group by parent_id`.execute(db),
  ]);
  const rowsOf = groupBy(pages.rows, ({ parentId }) => parentId);
  const countsOf = new Map(counts.rows.map((row) => [row.parentId, row]));
  return parentIds.map((id) => {
    const rows = (rowsOf.get(id) ?? []).map(({ parentId, rowNumber, ...row }) => row as Row);
    return toPage(rows, first, countsOf.get(id) ?? { total: 0, before: 0 });
  });
}
