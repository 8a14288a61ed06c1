// Blewitt, Kreemer, Hammond and Gazeaux (2016), MIDAS robust trend estimator for accurate GPS station velocities
// without step detection, J. Geophys. Res. Solid Earth 121.
import { DAY, type Epoch, YEAR } from '../coordinates/epoch.js';
import { range } from '../linalg/matrix.js';
import { groupBy } from '../numerics/group-by.js';
import { median, robustSigma } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';

export interface Midas {
  /** m/yr, in the components given. */
  readonly velocity: Vec3;
  readonly sigma: Vec3;
  readonly pairCount: number;
  /** How far the time between a pair's points may differ from a year and still count as a year, in milliseconds. */
  readonly tolerance: number;
  /** The fraction of the slopes that were trimmed, because they lay more than two sigmas from the median. */
  readonly trimmed: Vec3;
}

/** The tolerance of the original MIDAS, which suits daily data. */
const DAILY_TOLERANCE = 0.001 * YEAR;
const FEWEST_PAIRS = 10;

/**
 * Pairs each time with the one a year later. If that is missing, the pair takes the next later time that has not yet
 * served as a substitute.
 */
function pairUp(times: readonly number[], tolerance: number): [number, number][] {
  const pairs: [number, number][] = [];
  let [yearLater, substitute] = [0, 0];
  for (const [i, time] of times.entries()) {
    while (times[yearLater] < time + YEAR - tolerance) yearLater++;
    if (yearLater === times.length) break;
    substitute = substitute < times.length ? Math.max(substitute, yearLater) : yearLater;
    pairs.push([i, times[yearLater] < time + YEAR + tolerance ? yearLater : substitute++]);
  }
  return pairs;
}

/**
 * The velocity as the median of the slopes between points a year apart. No pair spans a jump. Undefined if there are
 * too few pairs.
 */
export function midas(epochs: readonly Epoch[], values: readonly Vec3[], jumps: readonly Epoch[]): Midas | undefined {
  // 52 weeks are 1.25 days short of a year, so with the daily tolerance no pair of weekly points would count as a year
  // apart.
  const spacing = median(epochs.slice(1).map((epoch, i) => epoch - epochs[i]));
  const tolerance = spacing < 2 * DAY ? DAILY_TOLERANCE : Math.min(spacing / 2, YEAR / 24);
  const positionSegments = groupBy(range(epochs.length), (i) => jumps.filter((jump) => jump <= epochs[i]).length);
  const pairs = [...positionSegments.values()].flatMap((points) =>
    [1, -1].flatMap((direction) => {
      const inOrder = direction > 0 ? points : points.toReversed();
      const times = inOrder.map((i) => direction * epochs[i]);
      return pairUp(times, tolerance).map(([i, j]) => [inOrder[i], inOrder[j]]);
    }),
  );
  if (pairs.length < FEWEST_PAIRS) return undefined;
  const axes = range(3).map((axis) => {
    const slopes = pairs.map(([i, j]) => ((values[j][axis] - values[i][axis]) * YEAR) / (epochs[j] - epochs[i]));
    const first = median(slopes);
    const limit = 2 * robustSigma(slopes.map((slope) => slope - first));
    const kept = slopes.filter((slope) => Math.abs(slope - first) <= limit);
    const velocity = median(kept);
    // This is the standard error of a median, allowing for each point's being used four times, with the paper's factor
    // of three for coloured noise.
    const scatter = robustSigma(kept.map((slope) => slope - velocity));
    const sigma = (3 * Math.sqrt(Math.PI / 2) * scatter) / Math.sqrt(kept.length / 4);
    return { velocity, sigma, trimmed: 1 - kept.length / slopes.length };
  });
  return {
    velocity: vec3((axis) => axes[axis].velocity),
    sigma: vec3((axis) => axes[axis].sigma),
    trimmed: vec3((axis) => axes[axis].trimmed),
    pairCount: pairs.length,
    tolerance,
  };
}
