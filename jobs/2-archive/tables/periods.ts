import type { PeriodRow } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { ownedEntries } from './owners.js';

export type AcceptedPeriod = Pick<PeriodRow, 'networkId' | 'fromEpoch' | 'toEpoch'> & { readonly stationId: string };

/** Without `recordIds`, of every station. */
export async function acceptedPeriods(
  db: Db,
  tableId: number,
  recordIds?: Iterable<number>,
): Promise<AcceptedPeriod[]> {
  const owned = await ownedEntries(db, 'outlierPeriod', { tableId, recordIds });
  return owned.flatMap(({ entry: { status, networkId, fromEpoch, toEpoch }, stations }) =>
    status === 'ACCEPTED' ? stations.map(({ id }) => ({ stationId: id, networkId, fromEpoch, toEpoch })) : [],
  );
}

/** Tells whether a station's point of a network lies in one of the periods. */
export function outlierTest(
  periods: readonly AcceptedPeriod[],
): (point: { stationId: string; epoch: Epoch }, networkId: number) => boolean {
  const byStation = groupBy(periods, ({ stationId }) => stationId);
  return ({ stationId, epoch }, networkId) =>
    byStation
      .get(stationId)
      ?.some(
        (period) =>
          period.fromEpoch <= epoch && epoch <= period.toEpoch && (period.networkId ?? networkId) === networkId,
      ) ?? false;
}
