import type { Selectable } from 'kysely';
import type { Epoch } from '../geodesy/epoch.js';
import type { Db } from './connect.js';
import { at, isAmong, isCurrent } from './expressions.js';
import type { Tables } from './tables.js';

/** One version of an outlier period. */
export type PeriodRow = Selectable<Tables['outlierPeriod']>;

/** Those that stand now or stood at `asOf`, of any status, oldest first. Without `siteIds`, of every station. */
export function periodsOfSites(
  db: Db,
  tableId: number,
  siteIds?: Iterable<number>,
  asOf?: Epoch,
): Promise<(PeriodRow & { stationId: string })[]> {
  const query = db
    .selectFrom('outlierPeriod')
    .innerJoin('site', 'site.id', 'outlierPeriod.siteId')
    .selectAll('outlierPeriod')
    .select('site.stationId')
    .where('tableId', '=', tableId)
    .where(isCurrent('outlierPeriod', 'recordedAt', asOf))
    .where('removed', '=', false)
    .orderBy('fromEpoch')
    .orderBy('outlierPeriod.id');
  return (siteIds ? query.where(isAmong('siteId', siteIds)) : query).execute();
}

export function periodVersion(db: Db, id: string, version: number): Promise<PeriodRow> {
  return db
    .selectFrom('outlierPeriod')
    .selectAll()
    .where('id', '=', id)
    .where('version', '=', version)
    .executeTakeFirstOrThrow();
}

export async function insertPeriod(db: Db, period: PeriodRow): Promise<void> {
  const times = {
    fromEpoch: at(period.fromEpoch),
    toEpoch: at(period.toEpoch),
    recordedAt: at(period.recordedAt),
    supersededAt: null,
  };
  await db
    .insertInto('outlierPeriod')
    .values({ ...period, ...times })
    .execute();
}
