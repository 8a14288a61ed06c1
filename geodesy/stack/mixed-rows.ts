// A position whose data lies on both sides of an earthquake holds part of the step, and would pass for afterslip.
import { DAY, type Epoch, WEEK } from '../coordinates/epoch.js';
import { median } from '../numerics/statistics.js';
import type { Observations } from './observations.js';

/** What a solution's data spans. A series, which holds many positions of a station, does not say that of each. */
export interface SolutionSpan {
  readonly id: number;
  readonly span: string;
  readonly dataStart: Epoch;
  readonly dataEnd: Epoch;
}

/** A function that takes, of one station's rows, those whose data spans none of the earthquakes. */
export function unmixedRows(
  { dataEpoch, solution }: Observations,
  solutions: readonly SolutionSpan[],
): (rows: Int32Array, earthquakes: readonly Epoch[]) => Int32Array {
  const byId = new Map(solutions.map((one) => [one.id, one]));
  return (rows, earthquakes) => {
    if (earthquakes.length === 0) return rows;
    // In a series, the spacing of the points stands for their length, up to a week.
    const epochs = Float64Array.from(rows, (row) => dataEpoch[row]).sort();
    const spacing = median(Array.from(epochs.subarray(1), (epoch, i) => epoch - epochs[i]));
    const reach = Math.min(WEEK, spacing || DAY) / 2;
    return rows.filter((row) => {
      const { span, dataStart, dataEnd } = byId.get(solution[row]) as SolutionSpan;
      return !earthquakes.some((epoch) =>
        span === 'SERIES' ? Math.abs(dataEpoch[row] - epoch) < reach : dataStart < epoch && epoch < dataEnd,
      );
    });
  };
}
