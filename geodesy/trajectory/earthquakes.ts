// Which earthquakes have enough data for their post-seismic motion to be estimated, and which time constants that data
// can resolve.

import { DAY, type Epoch, YEAR, yearsBetween } from '../coordinates/epoch.js';

/** The data that must follow an earthquake for its relaxation to be estimated. */
const ENOUGH_DATA = { points: 12, span: 120 * DAY };
/** An earthquake up to this long before the first point can still cause post-seismic motion within the data. */
export const AFTERMATH = 2 * YEAR;

function hasEnoughData(epochs: Float64Array, earthquake: Epoch, next = Infinity): boolean {
  const after = epochs.filter((epoch) => epoch > earthquake && epoch < next);
  return after.length >= ENOUGH_DATA.points && after[after.length - 1] - after[0] >= ENOUGH_DATA.span;
}

/**
 * The earthquakes, during the data or shortly before it, that are followed by enough points. Earthquakes with too
 * little data between them to separate their motions, such as a main shock and its aftershocks, form one sequence.
 */
export function earthquakeSequences(epochs: Float64Array, earthquakes: readonly Epoch[]): Epoch[][] {
  const sequences: Epoch[][] = [];
  for (const earthquake of earthquakes.filter(
    (epoch) => epoch > epochs[0] - AFTERMATH && hasEnoughData(epochs, epoch),
  )) {
    const last = sequences.at(-1);
    if (last && !hasEnoughData(epochs, last[0], earthquake)) last.push(earthquake);
    else sequences.push([earthquake]);
  }
  return sequences;
}

/** Whether there is a year of data before an earthquake, which determines the velocity. */
export function isAnchored(epochs: Float64Array, earthquake: Epoch): boolean {
  return earthquake - epochs[0] >= YEAR;
}

/**
 * The shortest and longest time constants that the data can resolve, in years. The shortest is the time from the
 * earthquake to the second point after it: a faster curve looks like a step. The longest is the span of the data after
 * the earthquake: a slower curve looks like a velocity. If there is less than a year of data before the earthquake to
 * determine the velocity, the longest is a third of that span.
 */
export function timeConstantRange(epochs: Float64Array, earthquake: Epoch): [number, number] {
  const after = epochs.filter((epoch) => epoch > earthquake);
  const longest = yearsBetween(earthquake, after[after.length - 1]) / (isAnchored(epochs, earthquake) ? 1 : 3);
  return [Math.min(longest / 10, yearsBetween(earthquake, Math.max(after[1] ?? after[0], earthquake + DAY))), longest];
}
