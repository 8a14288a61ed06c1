// Which stations a source holds, and when. This is known before any position is read.
import type { Dataset } from '../../../db/solutions/dataset.js';
import { type Coverage, coverageIn } from '../../../db/solutions/observations.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Station, stationsByRecord } from '../../../db/stations/stations.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { extent, sum } from '../../../geodesy/numerics/statistics.js';
import { type EarlierReading, splitByAge } from './earlier.js';
import type { ObservationSource } from './source.js';

/** A station, with the time span and the number of its positions in a source. */
export interface ObservedStation extends Omit<Coverage, 'recordId'> {
  readonly station: Station;
}

/** Joins the coverages of several records, or of one record in several sets of datasets. */
function together(parts: readonly Omit<Coverage, 'recordId'>[]): Omit<Coverage, 'recordId'> {
  const { min, max } = extent(parts.flatMap(({ from, to }) => [from, to]));
  return { from: min, to: max, count: sum(parts.map(({ count }) => count)) };
}

/** For each network, the time span and the number of positions of each of its station records. */
export async function coveragesOf(
  db: Db,
  { networks, datasets, from, to }: ObservationSource,
  earlier?: EarlierReading,
): Promise<Coverage[][]> {
  const current = new Set(datasets.map(({ id }) => id));
  const goneIds = earlier?.datasetIds.filter((id) => !current.has(id)) ?? [];
  const gone = await datasetsById(db, goneIds);
  return Promise.all(
    networks.map(async ({ id }, k) => {
      const own = (some: readonly Dataset[]): Dataset[] => some.filter(({ networkId }) => networkId === id);
      const { old, fresh } = splitByAge(own(datasets), earlier);
      const added = await coverageIn(db, { datasets: fresh, from, to });
      const lost = groupBy(await coverageIn(db, { datasets: own(gone), from, to }), ({ recordId }) => recordId);
      // A record that has lost its first or last position has to be looked up again. Any other only has fewer.
      const before = earlier?.coverages[k] ?? [];
      const isCut = (one: Coverage): boolean =>
        lost.get(one.recordId)?.some((part) => part.from <= one.from || part.to >= one.to) ?? false;
      const again = await coverageIn(db, {
        datasets: old,
        from,
        to,
        recordIds: before.filter(isCut).map(({ recordId }) => recordId),
      });
      const kept = before
        .filter((one) => !isCut(one))
        .map((one) => ({ ...one, count: one.count - together(lost.get(one.recordId) ?? []).count }));
      return [...groupBy([...kept, ...again, ...added], ({ recordId }) => recordId)].map(([recordId, parts]) => ({
        recordId,
        ...together(parts),
      }));
    }),
  );
}

/** The stations of all the networks together, and of each network alone. Each list is ordered by station id. */
export async function observedStations(
  db: Db,
  coverages: readonly (readonly Coverage[])[],
): Promise<{ all: ObservedStation[]; byNetwork: ObservedStation[][] }> {
  const byRecord = await stationsByRecord(
    db,
    coverages.flat().map(({ recordId }) => recordId),
  );
  const byStation = (coverage: readonly Coverage[]): ObservedStation[] =>
    [...groupBy(coverage, ({ recordId }) => byRecord.get(recordId)?.id).values()]
      .map((records) => ({ station: byRecord.get(records[0].recordId) as Station, ...together(records) }))
      .sort((a, b) => (a.station.id < b.station.id ? -1 : 1));
  return { all: byStation(coverages.flat()), byNetwork: coverages.map(byStation) };
}

export function positionCount(stations: readonly ObservedStation[]): number {
  return sum(stations.map(({ count }) => count));
}
