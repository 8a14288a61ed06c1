import { type AliasedRawBuilder, type RawBuilder, type SqlBool, sql } from 'kysely';

export interface Page<T> {
  readonly items: readonly T[];
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
  readonly totalCount: number;
}

/** The columns that give `toPage` its `counts`. */
export function pageCounts(
  isAfter: RawBuilder<SqlBool>,
): [AliasedRawBuilder<number, 'total'>, AliasedRawBuilder<number, 'before'>] {
  return [sql<number>`count(*)`.as('total'), sql<number>`count(*) filter (where not ${isAfter})`.as('before')];
}

/** `rows` were fetched with a limit of `first + 1`; `counts` are of all matches, and of those up to the cursor. */
export function toPage<T>(rows: readonly T[], first: number, counts: { total: number; before: number }): Page<T> {
  return {
    items: rows.slice(0, first),
    hasNextPage: rows.length > first,
    hasPreviousPage: counts.before > 0,
    totalCount: counts.total,
  };
}
