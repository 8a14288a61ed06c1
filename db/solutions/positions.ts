// Stores stations' positions, and reads them by dataset or by station.
import { sql } from 'kysely';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { extent } from '../../geodesy/numerics/statistics.js';
import { diagonal3, type Mat3, type Vec3, vectorAt, ZERO } from '../../geodesy/numerics/vector.js';
import type { Db } from '../sql/connect.js';
import { instant, integers } from '../sql/copy.js';
import { insertRows } from '../sql/expressions.js';
import type { Dataset } from './dataset.js';
import { AXES, CELLS, type PositionColumns, type PositionVariant, scanPositions } from './position-rows.js';

/** A position in metres, with its 3x3 covariance in square metres. */
export interface PositionEstimate {
  readonly xyz: Vec3;
  readonly block: Mat3;
}

export interface Position extends PositionEstimate {
  readonly solutionId: number;
  /** The position's index in its dataset, from 0. */
  readonly entry: number;
  readonly recordId: number;
  readonly stationId: string;
  readonly epoch: Epoch;
  readonly dataEpoch: Epoch;
  readonly hasSigma: boolean;
  /** The coordinates with the constraints removed. Present only if `withFree` was asked for. */
  readonly freeXyz?: Vec3;
}

export interface NewPosition extends Pick<Position, 'epoch' | 'dataEpoch' | 'hasSigma'> {
  readonly published: PositionEstimate;
  readonly free?: PositionEstimate;
  readonly innerBlock?: Mat3;
}

const NO_BLOCK = diagonal3(ZERO);

function xyzColumns(prefix: string, xyz: Vec3 | undefined): Record<string, number | null> {
  return Object.fromEntries(AXES.map((axis, i) => [prefix + axis, xyz?.[i] ?? null]));
}

function blockColumns(prefix: string, block: Mat3 | undefined): Record<string, number | null> {
  return Object.fromEntries(Object.entries(CELLS).map(([cell, i]) => [prefix + cell, block?.[i] ?? null]));
}

export async function insertPositions(
  db: Db,
  solutionId: number,
  recordIds: readonly number[],
  positions: readonly NewPosition[],
): Promise<void> {
  const rows = positions.map(({ epoch, dataEpoch, hasSigma, published, free, innerBlock }, entry) => ({
    epoch: toIso(epoch),
    data_epoch: toIso(dataEpoch),
    site_id: recordIds[entry],
    solution_id: solutionId,
    entry,
    has_sigma: hasSigma,
    ...xyzColumns('', published.xyz),
    ...blockColumns('', published.block),
    ...xyzColumns('free_', free?.xyz),
    ...blockColumns('free_', free?.block),
    ...blockColumns('inner_', innerBlock),
  }));
  await insertRows(db, 'station_position', rows);
}

const WITH_RECORDS = 'station_position p join site on site.id = p.site_id';

function inDatasets(datasets: readonly Dataset[]): string {
  const { min, max } = extent(datasets.flatMap(({ firstEpoch, lastEpoch }) => [firstEpoch, lastEpoch]));
  return `p.solution_id = any(${integers(datasets.map(({ id }) => id))}) and p.epoch between ${instant(min)} and ${instant(max)}`;
}

function atRecords(recordIds: Iterable<number>): string {
  return `p.site_id = any(${integers(recordIds)})`;
}

function inNetwork(networkId: number): string {
  return `p.solution_id in (select id from solution where network_id = ${networkId} and superseded_at is null)`;
}

/** A `from` clause that scans each station record's index separately, and stops at the limit that `ending` sets. */
function ofEachRecord(networkId: number, recordIds: Iterable<number>, ending: string): string {
  return `site, lateral (
      select * from station_position p where p.site_id = site.id
        and (select network_id = ${networkId} and superseded_at is null from solution where id = p.solution_id) ${ending}) p
    where site.id = any(${integers(recordIds)})`;
}

async function readPositions(
  db: Db,
  source: string,
  variant: PositionVariant,
  columns: PositionColumns,
): Promise<Position[]> {
  const found: Position[] = [];
  await scanPositions(db, source, variant, { ...columns, withStationIds: true }, (row) => {
    const { recordId, stationId, solutionId, entry, epoch, dataEpoch, hasSigma, covariance: q } = row;
    found.push({
      recordId,
      stationId,
      solutionId,
      entry,
      epoch,
      dataEpoch,
      xyz: vectorAt(row.xyz, 0),
      block: columns.withoutBlocks ? NO_BLOCK : [q[0], q[1], q[2], q[1], q[3], q[4], q[2], q[4], q[5]],
      hasSigma,
      freeXyz: columns.withFree ? vectorAt(row.freeXyz, 0) : undefined,
    });
  });
  return found;
}

function oldestFirst(a: Position, b: Position): number {
  return a.epoch - b.epoch || a.dataEpoch - b.dataEpoch || a.xyz[0] - b.xyz[0];
}

/**
 * One list of positions for each of `datasets`, in their order. Each list is sorted by entry. Without `recordIds`,
 * every station is read.
 */
export async function positionsOfEach(
  db: Db,
  datasets: readonly Dataset[],
  variant: PositionVariant,
  recordIds?: Iterable<number>,
  columns: PositionColumns = {},
): Promise<Position[][]> {
  if (datasets.length === 0) return [];
  const source = `${WITH_RECORDS} where ${inDatasets(datasets)} and ${recordIds ? atRecords(recordIds) : true}`;
  const byDataset = groupBy(await readPositions(db, source, variant, columns), ({ solutionId }) => solutionId);
  return datasets.map(({ id }) => byDataset.get(id)?.sort((a, b) => a.entry - b.entry) ?? []);
}

/** The positions in these datasets, sorted by dataset id and then by entry. */
export async function positionsIn(
  db: Db,
  datasets: readonly Dataset[],
  variant: PositionVariant,
  recordIds?: Iterable<number>,
): Promise<Position[]> {
  const distinct = [...new Map(datasets.map((one) => [one.id, one])).values()].sort((a, b) => a.id - b.id);
  return (await positionsOfEach(db, distinct, variant, recordIds)).flat();
}

/** The published positions of these station records in a network's current datasets, oldest first. */
export async function publishedPositionsOf(
  db: Db,
  networkId: number,
  recordIds: Iterable<number>,
  from?: Epoch,
  to?: Epoch,
  columns: PositionColumns = {},
): Promise<Position[]> {
  const conditions = [
    atRecords(recordIds),
    inNetwork(networkId),
    from === undefined || `p.epoch >= ${instant(from)}`,
    to === undefined || `p.epoch <= ${instant(to)}`,
  ];
  return (await readPositions(db, `${WITH_RECORDS} where ${conditions.join(' and ')}`, 'published', columns)).sort(
    oldestFirst,
  );
}

/** Each station record's first position among those that `publishedPositionsOf` returns, oldest first. */
export async function firstPositions(db: Db, networkId: number, recordIds: Iterable<number>): Promise<Position[]> {
  const source = ofEachRecord(networkId, recordIds, 'order by p.epoch, p.data_epoch, p.x limit 1');
  return (await readPositions(db, source, 'published', { withoutBlocks: true })).sort(oldestFirst);
}

/**
 * For each station record, the last `count` positions up to the epoch and the first `count` after it, however far away
 * they are. They are taken from the positions that `publishedPositionsOf` returns.
 */
export async function positionsAround(
  db: Db,
  networkId: number,
  recordIds: readonly number[],
  epoch: Epoch,
  count: number,
): Promise<Position[]> {
  if (recordIds.length === 0) return [];
  const sides = [`<= ${instant(epoch)} order by p.epoch desc`, `> ${instant(epoch)} order by p.epoch`].map((side) =>
    readPositions(db, ofEachRecord(networkId, recordIds, `and p.epoch ${side} limit ${count}`), 'published', {}),
  );
  return (await Promise.all(sides)).flat().sort(oldestFirst);
}

/** The codes and DOMES numbers by which these datasets name their stations. */
export async function stationNamesIn(
  db: Db,
  datasets: readonly Dataset[],
): Promise<{ solutionId: number; code: string; domes: string | null }[]> {
  if (datasets.length === 0) return [];
  const { rows } = await sql<{ solutionId: number; code: string; domes: string | null }>`
    select distinct p.solution_id, site.code, site.domes from ${sql.raw(`${WITH_RECORDS} where ${inDatasets(datasets)}`)}
    order by site.code, site.domes`.execute(db);
  return rows;
}
