// Reads a source's positions in bulk, corrected, as the columns that a stack works on.
import type { Dataset } from '../../../db/solutions/dataset.js';
import { readObservations } from '../../../db/solutions/observations.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Progress } from '../../../geodesy/numerics/progress.js';
import {
  copyRows,
  emptyObservations,
  groupRows,
  type Observations,
  xyzAt,
} from '../../../geodesy/stack/observations.js';
import { type Corrections, corrected, isCorrected } from './corrections.js';
import { type ObservedStation, positionCount } from './coverage.js';
import { type EarlierReading, splitByEarlierReading } from './earlier-reading.js';
import type { ObservationSource } from './source.js';

/** Corrects the rows from `first` up to `end`, in place. */
function correctRows(corrections: Corrections, table: Observations, first: number, end: number): void {
  for (let row = first; corrections.inFrame.size > 0 && row < end; row++) {
    const id = table.solution[row];
    if (isCorrected(corrections, id))
      table.xyz.set(corrected(corrections, id, { xyz: xyzAt(table, row) }, table.epoch[row]).xyz, 3 * row);
  }
}

/**
 * Datasets that stand in a frame are read as published. The others are read with their constraints removed. Positions
 * that `earlier` already has are copied from it.
 */
export async function observationsOf(
  db: Db,
  { datasets, corrections, from, to }: ObservationSource,
  stations: readonly ObservedStation[],
  progress: Progress,
  earlier?: EarlierReading,
): Promise<Observations> {
  const [recordIds, count] = [stations.flatMap(({ station }) => station.recordIds), positionCount(stations)];
  const table = emptyObservations(count);
  const { old, fresh } = splitByEarlierReading(datasets, earlier);
  const onRows = (done: number): void => progress(done / count);
  let next = 0;
  const read = async (datasetsToRead: readonly Dataset[], records: readonly number[]): Promise<void> => {
    const first = next;
    for (const variant of ['published', 'inner'] as const) {
      const ofVariant = datasetsToRead.filter(({ id }) => corrections.inFrame.has(id) === (variant === 'published'));
      next = await readObservations(
        db,
        { datasets: ofVariant, from, to, recordIds: records },
        variant,
        table,
        next,
        onRows,
      );
    }
    correctRows(corrections, table, first, next);
  };
  if (earlier) {
    const { observations } = earlier;
    const [records, ids, earlierRecords] = [recordIds, old.map(({ id }) => id), earlier.recordIds].map(
      (values) => new Set(values),
    );
    const [rows] = groupRows(observations.record.length, 1, (row) =>
      records.has(observations.record[row]) && ids.has(observations.solution[row]) ? 0 : -1,
    );
    copyRows(observations, rows, table);
    next = rows.length;
    await read(
      old,
      recordIds.filter((id) => !earlierRecords.has(id)),
    );
  }
  await read(fresh, recordIds);
  if (next !== count) throw new Error(`The solutions have ${next} positions, and ${count} were counted`);
  return table;
}
