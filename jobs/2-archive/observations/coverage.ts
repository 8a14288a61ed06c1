// Finds which stations an observation source has, with the time span and number of their positions, before any position
// is read.

import type { Dataset } from '../../../db/solutions/dataset.js';
import { coverageIn, type RecordCoverage } from '../../../db/solutions/observations.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Station, stationsByRecord } from '../../../db/stations/stations.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { extent, sum } from '../../../geodesy/numerics/statistics.js';
import { type EarlierReading, splitByEarlierReading } from './earlier-reading.js';
import type { ObservationSource } from './source.js';

/** A station, with the time span and the number of its positions in a source. */
export interface ObservedStation extends Omit<RecordCoverage, 'recordId'> {
  readonly station: Station;
}

/** Joins the coverages of several records, or of one record in several sets of datasets. */
function mergeCoverages(parts: readonly Omit<RecordCoverage, 'recordId'>[]): Omit<RecordCoverage, 'recordId'> {
  const { min, max } = extent(parts.flatMap(({ from, to }) => [from, to]));
  return { from: min, to: max, count: sum(parts.map(({ count }) => count)) };
}

/** For each network, the time span and the number of positions of each of its station records. */
export async function coveragesOf(
  db: Db,
  { networks, datasets, from, to }: ObservationSource,
  earlier?: EarlierReading,
): Promise<RecordCoverage[][]> {
  const current = new Set(datasets.map(({ id }) => id));
  const droppedIds = earlier?.datasetIds.filter((id) => !current.has(id)) ?? [];
  const dropped = await datasetsById(db, droppedIds);
  return Promise.all(
    networks.map(async ({ id }, k) => {
      const inNetwork = (candidates: readonly Dataset[]): Dataset[] =>
        candidates.filter(({ networkId }) => networkId === id);
      const { old, fresh } = splitByEarlierReading(inNetwork(datasets), earlier);
      const added = await coverageIn(db, { datasets: fresh, from, to });
      const lost = groupBy(
        await coverageIn(db, { datasets: inNetwork(dropped), from, to }),
        ({ recordId }) => recordId,
      );
      // If a dataset that is no longer current had a record's first or last position, the record's coverage must be
      // read again. For any other record, only the count falls.
      const before = earlier?.coverages[k] ?? [];
      const hasLostAnEnd = (coverage: RecordCoverage): boolean =>
        lost.get(coverage.recordId)?.some((part) => part.from <= coverage.from || part.to >= coverage.to) ?? false;
      const reread = await coverageIn(db, {
        datasets: old,
        from,
        to,
        recordIds: before.filter(hasLostAnEnd).map(({ recordId }) => recordId),
      });
      const kept = before
        .filter((coverage) => !hasLostAnEnd(coverage))
        .map((coverage) => ({
          ...coverage,
          count: coverage.count - mergeCoverages(lost.get(coverage.recordId) ?? []).count,
        }));
      return [...groupBy([...kept, ...reread, ...added], ({ recordId }) => recordId)].map(([recordId, parts]) => ({
        recordId,
        ...mergeCoverages(parts),
      }));
    }),
  );
}

/** The stations of all the networks together, and of each network alone. Each list is ordered by station id. */
export async function observedStations(
  db: Db,
  coverages: readonly (readonly RecordCoverage[])[],
): Promise<{ all: ObservedStation[]; byNetwork: ObservedStation[][] }> {
  const byRecord = await stationsByRecord(
    db,
    coverages.flat().map(({ recordId }) => recordId),
  );
  const byStation = (coverage: readonly RecordCoverage[]): ObservedStation[] =>
    [...groupBy(coverage, ({ recordId }) => byRecord.get(recordId)?.id).values()]
      .map((records) => ({ station: byRecord.get(records[0].recordId) as Station, ...mergeCoverages(records) }))
      .sort((a, b) => (a.station.id < b.station.id ? -1 : 1));
  return { all: byStation(coverages.flat()), byNetwork: coverages.map(byStation) };
}

export function positionCount(stations: readonly ObservedStation[]): number {
  return sum(stations.map(({ count }) => count));
}
