import { type RawBuilder, type Selectable, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { framesStatedSince } from '../networks/stated-frames.js';
import type { Db } from '../sql/connect.js';
import { at, isAmong, isCurrent } from '../sql/expressions.js';
import { type Page, pageCounts, toPage } from '../sql/page.js';
import type { Tables } from '../sql/tables.js';

export type Solution = Selectable<Tables['solution']> & { readonly fileName: string | null };

export interface SolutionFilter {
  readonly networkIds?: readonly number[];
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly gpsWeeks?: readonly number[];
  readonly asOf?: Epoch;
}

type Query = SelectQueryBuilder<Tables, 'solution', object>;

function current(db: Db, { networkIds, from, to, gpsWeeks, asOf }: SolutionFilter): Query {
  const wasCurrent = sql<SqlBool>`solution.id in (select solution_id from solution_term where ${isCurrent('solutionTerm', 'startedAt', asOf)})`;
  let query = db
    .selectFrom('solution')
    .where(asOf === undefined ? sql<SqlBool>`solution.superseded_at is null` : wasCurrent);
  if (networkIds) query = query.where(isAmong('networkId', networkIds));
  // A series counts if any of it is in the range.
  const epochOr = (column: string): RawBuilder<Epoch> =>
    sql`case span when 'SERIES' then ${sql.ref(column)} else epoch end`;
  if (from !== undefined) query = query.where(epochOr('lastEpoch'), '>=', at(from));
  if (to !== undefined) query = query.where(epochOr('firstEpoch'), '<=', at(to));
  if (gpsWeeks) query = query.where(isAmong('gpsWeek', gpsWeeks));
  return query;
}

function oldestFirst(query: Query): Promise<Solution[]> {
  return query
    .leftJoin('file', 'file.id', 'solution.fileId')
    .selectAll('solution')
    .select('file.name as fileName')
    .orderBy('epoch')
    .orderBy('key')
    .execute();
}

/** The current revisions, or those that were at `asOf`, with the frames that were stated for them then. */
export async function listSolutions(db: Db, filter: SolutionFilter): Promise<Solution[]> {
  const solutions = await oldestFirst(current(db, filter));
  if (filter.asOf === undefined) return solutions;
  const earlier = await framesStatedSince(db, filter.asOf);
  return solutions.map((one) => (earlier.has(one.id) ? { ...one, statedFrame: earlier.get(one.id) ?? null } : one));
}

export async function solutionsById(db: Db, ids: Iterable<number>): Promise<Solution[]> {
  const wanted = [...ids];
  return wanted.length > 0 ? oldestFirst(db.selectFrom('solution').where(isAmong('solution.id', wanted))) : [];
}

export async function solutionByKey(db: Db, key: string): Promise<Solution | undefined> {
  return (await oldestFirst(db.selectFrom('solution').where('key', '=', key)))[0];
}

/** Every revision of every slot that one of these solutions is in. */
export function revisionsOf(db: Db, solutions: readonly Pick<Solution, 'networkId' | 'slot'>[]): Promise<Solution[]> {
  const slots = sql`select * from unnest(${solutions.map(({ networkId }) => networkId)}::integer[], ${solutions.map(({ slot }) => slot)}::text[])`;
  return oldestFirst(db.selectFrom('solution').where(sql<SqlBool>`(network_id, slot) in (${slots})`));
}

export async function pageSolutions(
  db: Db,
  filter: SolutionFilter,
  first: number,
  after: Pick<Solution, 'epoch' | 'key'> | undefined,
): Promise<Page<Solution>> {
  const isAfter = after ? sql<SqlBool>`((epoch, key) > (${at(after.epoch)}, ${after.key}))` : sql<SqlBool>`true`;
  const query = current(db, filter);
  const [rows, counts] = await Promise.all([
    oldestFirst(query.where(isAfter).limit(first + 1)),
    query.select(pageCounts(isAfter)).executeTakeFirstOrThrow(),
  ]);
  return toPage(rows, first, counts);
}

/** Which of a solution's matrices serves, if it has one. The published one is also the free one where nothing was removed. */
export function matrixVariant(solution: Solution, free: boolean): 'free' | 'published' | undefined {
  if (free && solution.constraints === 'REMOVED') return 'free';
  return solution.hasPublishedMatrix ? 'published' : undefined;
}
