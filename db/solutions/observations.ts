// Reads positions in bulk into the columns of a stack's table of observations.

import { sql } from 'kysely';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import { extent } from '../../geodesy/numerics/statistics.js';
import type { Observations } from '../../geodesy/stack/observations.js';
import type { Db } from '../sql/connect.js';
import { integers } from '../sql/copy.js';
import type { Dataset } from './dataset.js';
import { type PositionVariant, scanPositions } from './position-rows.js';

/**
 * The positions to read. A station series is cut to the range `from` to `to`, whereas a solution is always read whole.
 */
export interface ObservationScope {
  readonly datasets: readonly Dataset[];
  readonly from?: Epoch;
  readonly to?: Epoch;
  /** By default, every station record. */
  readonly recordIds?: readonly number[];
}

export interface RecordCoverage {
  readonly recordId: number;
  readonly from: Epoch;
  readonly to: Epoch;
  readonly count: number;
}

/**
 * Up to two SQL conditions: one for the station series, and one for the solutions. Their ranges of epochs also let the
 * query skip the hypertable's other chunks.
 */
function conditions({ datasets, from = -Infinity, to = Infinity, recordIds }: ObservationScope): string[] {
  return [true, false].flatMap((isSeries) => {
    const own = datasets.filter(({ kind }) => (kind === 'series') === isSeries);
    if (own.length === 0 || recordIds?.length === 0) return [];
    const { min, max } = extent(own.flatMap(({ firstEpoch, lastEpoch }) => [firstEpoch, lastEpoch]));
    const [first, last] = isSeries ? [Math.max(min, from), Math.min(max, to)] : [min, max];
    const records = recordIds ? ` and p.site_id = any(${integers(recordIds)})` : '';
    return [
      `p.solution_id = any(${integers(own.map(({ id }) => id))}) and p.epoch between '${toIso(first)}' and '${toIso(last)}'${records}`,
    ];
  });
}

/**
 * The span and count of each station record's positions. A record can appear twice: once for station series, and once
 * for solutions.
 */
export async function coverageIn(db: Db, scope: ObservationScope): Promise<RecordCoverage[]> {
  const parts = await Promise.all(
    conditions(scope).map((condition) =>
      sql<RecordCoverage>`select site_id, min(epoch) as "from", max(epoch) as "to", count(*) from station_position p where ${sql.raw(condition)} group by site_id`.execute(
        db,
      ),
    ),
  );
  return parts.flatMap(({ rows }) => rows);
}

/**
 * Reads the positions into `table`, starting at the row `first`. Returns the index after the last row that was filled.
 */
export async function readObservations(
  db: Db,
  scope: ObservationScope,
  variant: PositionVariant,
  table: Observations,
  first: number,
  onRows: (next: number) => void,
): Promise<number> {
  let next = first;
  for (const condition of conditions(scope)) {
    await scanPositions(db, `station_position p where ${condition}`, variant, {}, (row) => {
      table.solution[next] = row.solutionId;
      table.record[next] = row.recordId;
      table.entry[next] = row.entry;
      table.epoch[next] = row.epoch;
      table.dataEpoch[next] = row.dataEpoch;
      for (let i = 0; i < 3; i++) table.xyz[3 * next + i] = row.xyz[i];
      for (let i = 0; i < 6; i++) table.covariance[6 * next + i] = row.covariance[i];
      if (++next % 4096 === 0) onRows(next);
    });
  }
  return next;
}
