import { randomUUID } from 'node:crypto';
import type { Db } from '../../db/connect.js';
import { closeVersion, editTables, ensureTable } from '../../db/curation-tables.js';
import { insertPeriod, type PeriodRow, periodsOfSites, periodVersion } from '../../db/outlier-periods.js';
import type { Epoch } from '../../geodesy/epoch.js';
import { groupBy } from '../../geodesy/group-by.js';
import { requireNetwork } from '../lookup.js';
import { requireStations } from '../station-refs.js';
import { requireOrdered, validName, validNote } from '../user-text.js';

export type PeriodChange = Partial<Pick<PeriodRow, 'fromEpoch' | 'toEpoch' | 'status' | 'note' | 'removed'>>;

export interface NewPeriod {
  readonly station: string;
  readonly from: Epoch;
  readonly to: Epoch;
  readonly network?: string;
  readonly note?: string;
  readonly table: string;
}

export function addPeriod(db: Db, author: string, input: NewPeriod): Promise<PeriodRow> {
  requireOrdered(input.from, input.to);
  return editTables(db, async (transaction, recordedAt) => {
    const networkId = input.network === undefined ? null : (await requireNetwork(transaction, input.network)).id;
    const [station] = await requireStations(transaction, [input.station], networkId === null ? [] : [networkId]);
    const table = await ensureTable(transaction, validName('table', input.table));
    const period: PeriodRow = {
      id: randomUUID(),
      version: 1,
      status: 'ACCEPTED',
      removed: false,
      author,
      recordedAt,
      supersededAt: null,
      tableId: table.id,
      siteId: station.siteIds[0],
      networkId,
      fromEpoch: input.from,
      toEpoch: input.to,
      note: validNote(input.note),
    };
    await insertPeriod(transaction, period);
    return period;
  });
}

export function changePeriod(
  db: Db,
  author: string,
  id: string,
  version: number,
  change: PeriodChange,
): Promise<PeriodRow> {
  return editTables(db, async (transaction, recordedAt) => {
    await closeVersion(transaction, 'outlierPeriod', id, version, recordedAt);
    const period = {
      ...(await periodVersion(transaction, id, version)),
      ...change,
      version: version + 1,
      author,
      recordedAt,
      supersededAt: null,
    };
    requireOrdered(period.fromEpoch, period.toEpoch);
    validNote(period.note);
    await insertPeriod(transaction, period);
    return period;
  });
}

export type AcceptedPeriod = Pick<PeriodRow, 'networkId' | 'fromEpoch' | 'toEpoch'> & { readonly stationId: string };

export async function acceptedPeriods(db: Db, tableId: number, siteIds?: Iterable<number>): Promise<AcceptedPeriod[]> {
  const rows = await periodsOfSites(db, tableId, siteIds);
  return rows
    .filter(({ status }) => status === 'ACCEPTED')
    .map(({ stationId, networkId, fromEpoch, toEpoch }) => ({ stationId, networkId, fromEpoch, toEpoch }));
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
