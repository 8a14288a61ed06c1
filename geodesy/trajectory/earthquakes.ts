import { DAY, type Epoch, YEAR, yearsBetween } from '../coordinates/epoch.js';

/** What must follow an earthquake for its relaxation to be estimated. */
const ENOUGH = { points: 12, span: 120 * DAY };
/** An earthquake this long before the data can still bend it. */
export const AFTERMATH = 2 * YEAR;

function hasEnoughData(epochs: Float64Array, earthquake: Epoch, next = Infinity): boolean {
  const after = epochs.filter((epoch) => epoch > earthquake && epoch < next);
  return after.length >= ENOUGH.points && after[after.length - 1] - after[0] >= ENOUGH.span;
}

/**
 * The earthquakes in or shortly before the data that enough points follow. Those without enough between them to tell
 * their motions apart, such as a main shock and its aftershocks, form one sequence.
 */
export function earthquakeSequences(epochs: Float64Array, earthquakes: readonly Epoch[]): Epoch[][] {
  const sequences: Epoch[][] = [];
  for (const earthquake of earthquakes.filter((one) => one > epochs[0] - AFTERMATH && hasEnoughData(epochs, one))) {
    const last = sequences.at(-1);
    if (last && !hasEnoughData(epochs, last[0], earthquake)) last.push(earthquake);
    else sequences.push([earthquake]);
  }
  return sequences;
}

/** Whether a year of data before an earthquake fixes the velocity. */
export function isAnchored(epochs: Float64Array, earthquake: Epoch): boolean {
  return earthquake - epochs[0] >= YEAR;
}

/**
 * In years: from the wait for the second point, under which the curve is a step, to the span, over which it is a
 * velocity. With under a year of data before the earthquake to fix that velocity, the longest is a third of the span.
 */
export function timeConstantRange(epochs: Float64Array, earthquake: Epoch): [number, number] {
  const after = epochs.filter((epoch) => epoch > earthquake);
  const longest = yearsBetween(earthquake, after[after.length - 1]) / (isAnchored(epochs, earthquake) ? 1 : 3);
  return [Math.min(longest / 10, yearsBetween(earthquake, Math.max(after[1] ?? after[0], earthquake + DAY))), longest];
}
