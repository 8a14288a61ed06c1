// Lists and pages the stored datasets: solutions and station series.
import { type RawBuilder, type SelectQueryBuilder, type SqlBool, sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { framesStatedSince } from '../networks/stated-frames.js';
import type { Db } from '../sql/connect.js';
import { at, isAmong, isCurrent } from '../sql/expressions.js';
import { type Page, pageCounts, pageEach, toPage } from '../sql/page.js';
import type { Tables } from '../sql/tables.js';
import { type Dataset, type DatasetRow, IS_SOLUTION, isSolution, type Solution, toDataset } from './dataset.js';

export interface SolutionFilter {
  readonly networkIds?: readonly number[];
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly gpsWeeks?: readonly number[];
  readonly asOf?: Epoch;
}

type DatasetSelect = SelectQueryBuilder<Tables, 'solution', object>;
type RowWithFileName = Parameters<typeof toDataset>[0];

function current(db: Db, { networkIds, from, to, gpsWeeks, asOf }: SolutionFilter): DatasetSelect {
  const wasCurrent = sql<SqlBool>`solution.id in (select solution_id from solution_term where ${isCurrent('solutionTerm', 'startedAt', asOf)})`;
  let query = db
    .selectFrom('solution')
    .where(asOf === undefined ? sql<SqlBool>`solution.superseded_at is null` : wasCurrent);
  if (networkIds) query = query.where(isAmong('networkId', networkIds));
  // A station series counts if any part of it is in the range.
  const epochOr = (column: string): RawBuilder<Epoch> =>
    sql`case span when 'SERIES' then ${sql.ref(column)} else epoch end`;
  if (from !== undefined) query = query.where(epochOr('lastEpoch'), '>=', at(from));
  if (to !== undefined) query = query.where(epochOr('firstEpoch'), '<=', at(to));
  if (gpsWeeks) query = query.where(isAmong('gpsWeek', gpsWeeks));
  return query;
}

function withFileNames(query: DatasetSelect): SelectQueryBuilder<Tables, 'solution', RowWithFileName> {
  return query
    .selectAll('solution')
    .select(sql<string | null>`(select name from file where file.id = solution.file_id)`.as('fileName'));
}

async function oldestFirst(query: DatasetSelect): Promise<Dataset[]> {
  const rows = await withFileNames(query).orderBy('epoch').orderBy('key').execute();
  return rows.map(toDataset);
}

async function withFramesAsOf(db: Db, datasets: Dataset[], asOf: Epoch | undefined): Promise<Dataset[]> {
  if (asOf === undefined) return datasets;
  const earlier = await framesStatedSince(db, asOf);
  return datasets.map((one) => (earlier.has(one.id) ? { ...one, statedFrame: earlier.get(one.id) ?? null } : one));
}

/** The current revisions, or those that were current at `asOf`, with the frames that were stated for them then. */
export async function listDatasets(db: Db, filter: SolutionFilter): Promise<Dataset[]> {
  return withFramesAsOf(db, await oldestFirst(current(db, filter)), filter.asOf);
}

/** As `listDatasets`, without the station series. */
export async function listSolutions(db: Db, filter: SolutionFilter): Promise<Solution[]> {
  const found = await oldestFirst(current(db, filter).where(IS_SOLUTION));
  return (await withFramesAsOf(db, found, filter.asOf)).filter(isSolution);
}

export async function datasetsById(db: Db, ids: Iterable<number>): Promise<Dataset[]> {
  const wanted = [...ids];
  return wanted.length > 0 ? oldestFirst(db.selectFrom('solution').where(isAmong('solution.id', wanted))) : [];
}

export async function datasetByKey(db: Db, key: string): Promise<Dataset | undefined> {
  return (await oldestFirst(db.selectFrom('solution').where('key', '=', key)))[0];
}

/** Every revision of the same days, weeks or station series as these datasets. */
export function revisionsOf(db: Db, datasets: readonly Pick<Dataset, 'networkId' | 'slot'>[]): Promise<Dataset[]> {
  const slots = sql`select * from unnest(${datasets.map(({ networkId }) => networkId)}::integer[], ${datasets.map(({ slot }) => slot)}::text[])`;
  return oldestFirst(db.selectFrom('solution').where(sql<SqlBool>`(network_id, slot) in (${slots})`));
}

export type DatasetCursor = Pick<Solution, 'epoch' | 'key'>;

export interface DatasetPageFilter extends SolutionFilter {
  readonly span?: DatasetRow['span'];
}

function currentOfSpan(db: Db, { span, ...filter }: DatasetPageFilter): DatasetSelect {
  return span ? current(db, filter).where('span', '=', span) : current(db, filter);
}

export async function pageDatasets(
  db: Db,
  filter: DatasetPageFilter,
  first: number,
  after: DatasetCursor | undefined,
): Promise<Page<Dataset>> {
  const isAfter = after ? sql<SqlBool>`((epoch, key) > (${at(after.epoch)}, ${after.key}))` : sql<SqlBool>`true`;
  const query = currentOfSpan(db, filter);
  const [rows, counts] = await Promise.all([
    oldestFirst(query.where(isAfter).limit(first + 1)),
    query.select(pageCounts(isAfter)).executeTakeFirstOrThrow(),
  ]);
  return toPage(rows, first, counts);
}

/** One page for each of the networks, as `pageDatasets` gives it for that network alone. */
export async function pageDatasetsOfEach(
  db: Db,
  networkIds: readonly number[],
  filter: DatasetPageFilter,
  first: number,
  after: DatasetCursor | undefined,
): Promise<Page<Dataset>[]> {
  const pages = await pageEach<RowWithFileName>(db, {
    parentIds: networkIds,
    items: withFileNames(currentOfSpan(db, { ...filter, networkIds })).select('networkId as parentId'),
    order: sql`epoch, key`,
    after: after && sql`${at(after.epoch)}, ${after.key}`,
    first,
  });
  return pages.map((page) => ({ ...page, items: page.items.map(toDataset) }));
}

/**
 * Which of a solution's stored matrices to read, or undefined if it has none. Where no constraints were removed, the
 * published matrix is also the free one.
 */
export function matrixVariant(dataset: Dataset, free: boolean): 'free' | 'published' | undefined {
  if (dataset.kind === 'series') return undefined;
  if (free && dataset.constraints === 'REMOVED') return 'free';
  return dataset.hasPublishedMatrix ? 'published' : undefined;
}
