// Leaves out the positions whose data spans an earthquake. Such a position holds only part of the step, and would be
// mistaken for afterslip.

import { DAY, type Epoch, WEEK } from '../coordinates/epoch.js';
import { median } from '../numerics/statistics.js';
import type { Observations } from './observations.js';

/** The time that a solution's data spans. A station series gives no such span for each of its positions. */
export interface DatasetSpan {
  readonly id: number;
  readonly kind: 'solution' | 'series';
  readonly dataStart: Epoch;
  readonly dataEnd: Epoch;
}

/** Makes a filter for one station's rows, which keeps those whose data spans none of the given earthquakes. */
export function rowsClearOfEarthquakes(
  { dataEpoch, solution }: Observations,
  solutions: readonly DatasetSpan[],
): (rows: Int32Array, earthquakes: readonly Epoch[]) => Int32Array {
  const byId = new Map(solutions.map((one) => [one.id, one]));
  return (rows, earthquakes) => {
    if (earthquakes.length === 0) return rows;
    // In a station series, each point's data is taken to be as long as the median spacing of the points, up to a week.
    const epochs = Float64Array.from(rows, (row) => dataEpoch[row]).sort();
    const spacing = median(Array.from(epochs.subarray(1), (epoch, i) => epoch - epochs[i]));
    const reach = Math.min(WEEK, spacing || DAY) / 2;
    return rows.filter((row) => {
      const { kind, dataStart, dataEnd } = byId.get(solution[row]) as DatasetSpan;
      return !earthquakes.some((epoch) =>
        kind === 'series' ? Math.abs(dataEpoch[row] - epoch) < reach : dataStart < epoch && epoch < dataEnd,
      );
    });
  };
}
