// Monthly and yearly means of stations' positions, computed in the database.
import { sql } from 'kysely';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import type { Db } from '../sql/connect.js';
import { at, isAmong } from '../sql/expressions.js';
import type { DatasetRow } from './dataset.js';
import type { Position } from './positions.js';

export interface AverageQuery {
  readonly networkId: number;
  readonly recordIds: readonly number[];
  readonly unit: 'MONTH' | 'YEAR';
  readonly from?: Epoch;
  readonly to?: Epoch;
  readonly span?: DatasetRow['span'];
  /** Outlier periods, whose positions are left out of the means. */
  readonly periods: readonly { stationId: string; fromEpoch: Epoch; toEpoch: Epoch }[];
  /** A month or year is split at each of these jumps, so that no mean spans a jump. */
  readonly jumps: readonly { stationId: string; epoch: Epoch }[];
}

type AverageRow = Omit<Position, 'xyz' | 'block' | 'entry'> & { count: number; numbers: number[] };

/**
 * The unweighted means of the published positions, oldest first. Each mean has the id of its first dataset, and the
 * covariance of a mean of independent positions.
 */
export async function averagedHistories(db: Db, query: AverageQuery): Promise<(Position & { count: number })[]> {
  const { networkId, recordIds, unit, from, to, span, periods, jumps } = query;
  // Before PostgreSQL 14, extract gives a double, which round does not take.
  const meanOf = (column: string): unknown =>
    sql`to_timestamp(round(avg(extract(epoch from ${sql.ref(column)})::numeric), 3))`;
  const cells = ['xx', 'xy', 'xz', 'xy', 'yy', 'yz', 'xz', 'yz', 'zz'].map((cell) => `avg(p.${cell}) / count(*)`);
  const { rows } = await sql<AverageRow>`
    select station_id, min(site_id) as site_id, count(*) as count, bool_and(has_sigma) as has_sigma,
      (array_agg(solution_id order by p.epoch))[1] as solution_id, ${meanOf('p.epoch')} as epoch, ${meanOf('p.dataEpoch')} as data_epoch,
      array[avg(p.x), avg(p.y), avg(p.z), ${sql.raw(cells.join())}] as numbers
    from station_position p join site on site.id = site_id join solution on solution.id = solution_id
    where ${isAmong('site_id', recordIds)} and network_id = ${networkId} and superseded_at is null
      and ${span ? sql`span = ${span}` : sql`true`}
      and ${from === undefined ? sql`true` : sql`p.epoch >= ${at(from)}`}
      and ${to === undefined ? sql`true` : sql`p.epoch <= ${at(to)}`}
      and not exists (
        select from unnest(${periods.map(({ stationId }) => stationId)}::text[], ${periods.map(({ fromEpoch }) => toIso(fromEpoch))}::timestamptz[],
          ${periods.map(({ toEpoch }) => toIso(toEpoch))}::timestamptz[]) as period (station, first, last)
        where station = station_id and p.epoch between first and last)
    group by station_id, date_trunc(${unit}, p.epoch at time zone 'UTC'), (
      select count(*) from unnest(${jumps.map(({ stationId }) => stationId)}::text[], ${jumps.map(({ epoch }) => toIso(epoch))}::timestamptz[]) as jump (station, happened)
      where station = station_id and happened <= p.data_epoch)
    order by avg(extract(epoch from p.epoch))`.execute(db);
  return rows.map(({ numbers: [x, y, z, ...block], ...row }) => ({ ...row, entry: 0, xyz: [x, y, z], block }));
}
