// The one reader of the table station_position. Station histories turn its rows into objects, and stacks turn them into
// columns.
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Db } from '../sql/connect.js';
import { copyOut } from '../sql/copy.js';

/**
 * Which estimate of a position to read. `free` has the constraints removed. `inner` is the free position with its
 * covariance within the network, that is, without the datum's share. If a variant was not stored, `inner` falls back to
 * `free`, and `free` to `published`.
 */
export type PositionVariant = 'published' | 'free' | 'inner';

export const AXES = ['x', 'y', 'z'] as const;
/** The columns of the covariance's upper triangle, and their places in a 3x3 block. */
export const CELLS = { xx: 0, xy: 1, xz: 2, yy: 4, yz: 5, zz: 8 } as const;

/** What to read beside the identity, the epochs and X, Y and Z. */
export interface PositionColumns {
  /** Leaves out the covariance, which then reads as zero, and `hasSigma`, which then reads as false. */
  readonly withoutBlocks?: boolean;
  /** Also reads the free X, Y and Z. */
  readonly withFree?: boolean;
  /** Also reads the station's id. The query must then join `site`, the table of station records. */
  readonly withStationIds?: boolean;
}

/** One object serves for every row, because a stack reads millions. Copy what is to be kept. */
export interface PositionRow {
  solutionId: number;
  recordId: number;
  stationId: string;
  entry: number;
  epoch: Epoch;
  dataEpoch: Epoch;
  hasSigma: boolean;
  readonly xyz: Float64Array;
  /** In the order of `CELLS`. */
  readonly covariance: Float64Array;
  readonly freeXyz: Float64Array;
}

/** The SQL for X, Y and Z and the covariance's upper triangle, of station_position as p. */
function valueExpressions(variant: PositionVariant): string[] {
  const prefixes = { published: [''], free: ['free_', ''], inner: ['inner_', 'free_', ''] };
  const first = (name: string, among: readonly string[]): string =>
    `coalesce(${among.map((prefix) => `p.${prefix}${name}`).join(', ')})`;
  return [
    ...AXES.map((axis) => first(axis, prefixes[variant === 'inner' ? 'free' : variant])),
    ...Object.keys(CELLS).map((cell) => first(cell, prefixes[variant])),
  ];
}

/**
 * Visits the rows of `source`, an SQL `from` clause with station_position as p. The rows come in no particular order,
 * because a sort in the database would delay the first row until the last had been read.
 */
export async function scanPositions(
  db: Db,
  source: string,
  variant: PositionVariant,
  { withoutBlocks, withFree, withStationIds }: PositionColumns,
  visit: (row: Readonly<PositionRow>) => void,
): Promise<void> {
  const columns = [
    'p.solution_id, p.site_id, p.entry, p.epoch, p.data_epoch',
    ...valueExpressions(variant).slice(0, withoutBlocks ? 3 : 9),
    ...(withoutBlocks ? [] : ['p.has_sigma']),
    ...(withFree ? valueExpressions('free').slice(0, 3) : []),
    ...(withStationIds ? ['site.station_id'] : []),
  ];
  const [xyz, covariance, freeXyz] = [3, 6, 3].map((length) => new Float64Array(length));
  const row: PositionRow = {
    solutionId: 0,
    recordId: 0,
    stationId: '',
    entry: 0,
    epoch: 0,
    dataEpoch: 0,
    hasSigma: false,
    xyz,
    covariance,
    freeXyz,
  };
  const stationIds = new Map<number, string>();
  await copyOut(db, `select ${columns.join()} from ${source}`, (fields) => {
    row.solutionId = fields.integer();
    row.recordId = fields.integer();
    row.entry = fields.integer();
    row.epoch = fields.epoch();
    row.dataEpoch = fields.epoch();
    for (let i = 0; i < 3; i++) xyz[i] = fields.float();
    if (!withoutBlocks) {
      for (let i = 0; i < 6; i++) covariance[i] = fields.float();
      row.hasSigma = fields.boolean();
    }
    if (withFree) for (let i = 0; i < 3; i++) freeXyz[i] = fields.float();
    if (withStationIds) {
      if (stationIds.has(row.recordId)) fields.next();
      else stationIds.set(row.recordId, fields.text());
      row.stationId = stationIds.get(row.recordId) as string;
    }
    visit(row);
  });
}
