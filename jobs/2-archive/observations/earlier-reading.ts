import type { Dataset } from '../../../db/solutions/dataset.js';
import type { RecordCoverage } from '../../../db/solutions/observations.js';
import type { Observations } from '../../../geodesy/stack/observations.js';

/** What an earlier run has read, so that an update needs to read only what has changed. */
export interface EarlierReading {
  readonly datasetIds: readonly number[];
  /** The station records whose positions `observations` holds, from all of those datasets. */
  readonly recordIds: readonly number[];
  /** For each network, the coverage of all of its station records. */
  readonly coverages: readonly (readonly RecordCoverage[])[];
  readonly observations: Observations;
}

/** Splits the datasets into those that the earlier run has read (`old`) and those that it has not (`fresh`). */
export function splitByEarlierReading(
  datasets: readonly Dataset[],
  earlier?: EarlierReading,
): { old: Dataset[]; fresh: Dataset[] } {
  const known = new Set(earlier?.datasetIds);
  return { old: datasets.filter(({ id }) => known.has(id)), fresh: datasets.filter(({ id }) => !known.has(id)) };
}
