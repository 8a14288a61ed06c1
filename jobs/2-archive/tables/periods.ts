// Reads the accepted outlier periods of a curation table, and tests whether a position lies in one of them.

import type { PeriodRow } from '../../../db/curation/entries.js';
import type { Network } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { entriesOfStations, ownedEntries, type TableState } from './owners.js';

export type AcceptedPeriod = Pick<PeriodRow, 'networkId' | 'fromEpoch' | 'toEpoch'> & { readonly stationId: string };

/** The accepted outlier periods of these station records or, without `recordIds`, of every station. */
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

/** Whether a network's position at this epoch lies in the period. A period without a network applies to every network. */
export function periodCovers(period: Omit<AcceptedPeriod, 'stationId'>, epoch: Epoch, networkId: number): boolean {
  return period.fromEpoch <= epoch && epoch <= period.toEpoch && (period.networkId ?? networkId) === networkId;
}

/** For each of the stations, by its id, the accepted periods that apply to any of the networks. */
export async function periodsOfStations(
  db: Db,
  tableId: number,
  stations: readonly Station[],
  networks: readonly Pick<Network, 'id'>[],
  state?: TableState,
): Promise<Map<string, PeriodRow[]>> {
  const { entries } = await entriesOfStations(db, 'outlierPeriod', tableId, stations, state);
  return applicablePeriods(entries, networks);
}

/** Of each station's periods, the accepted ones that apply to any of the networks. */
export function applicablePeriods(
  periods: ReadonlyMap<string, readonly PeriodRow[]>,
  networks: readonly Pick<Network, 'id'>[],
): Map<string, PeriodRow[]> {
  const applies = ({ status, networkId }: PeriodRow): boolean =>
    status === 'ACCEPTED' && (networkId === null || networks.some(({ id }) => id === networkId));
  return new Map([...periods].map(([stationId, stationPeriods]) => [stationId, stationPeriods.filter(applies)]));
}

/** Returns a function that tells whether a station's position in a network lies in one of the periods. */
export function outlierTest(
  periods: readonly AcceptedPeriod[],
): (point: { stationId: string; epoch: Epoch }, networkId: number) => boolean {
  const byStation = groupBy(periods, ({ stationId }) => stationId);
  return ({ stationId, epoch }, networkId) =>
    byStation.get(stationId)?.some((period) => periodCovers(period, epoch, networkId)) ?? false;
}
