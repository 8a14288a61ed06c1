// Rejects outlying positions by their residuals in the preliminary fit.

import { groupBy } from '../numerics/group-by.js';
import { sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import { termCount } from '../trajectory/model.js';
import type { PreliminaryFit } from './preliminary-fit.js';
import type { PreliminaryStationFit } from './preliminary-station-fit.js';

/** The rejection limit, in robust sigmas of the station's own residuals, or of the network's if those are larger. */
const THRESHOLD = 5;
/** Metres. A smaller residual is never an outlier. */
const SMALLEST_OUTLIER = 0.001;
/** With less redundancy than this, a station's residuals do not say which position is wrong. */
const FEWEST_DEGREES_OF_FREEDOM = 5;
/**
 * A blunder also enlarges the other residuals of its solution and of its station. So each round rejects only the
 * residuals that are comparable to the worst in their group of n points: at least `share` times the worst, or
 * `leak` / n times the worst if that is less.
 */
const NEAR_WORST = { share: 0.7, leak: 20 };
const MOST_ROUNDS = 30;

interface SuspectedOutlier {
  readonly stationFit: PreliminaryStationFit;
  readonly point: number;
  /** Its largest normalised residual, in robust sigmas of the whole network. */
  readonly size: number;
}

function normalisedSize(
  { count, residuals, inverseSigmas }: PreliminaryStationFit,
  point: number,
  scatter: Vec3,
): number {
  let largest = 0;
  for (let axis = 0; axis < 3; axis++) {
    const size = Math.abs(residuals[axis * count + point]);
    if (size >= SMALLEST_OUTLIER)
      largest = Math.max(largest, (size * inverseSigmas[axis * count + point]) / scatter[axis]);
  }
  return largest;
}

/** The points whose residuals are over the threshold, whether or not they are in use. */
function suspectedOutliers(fit: PreliminaryFit): SuspectedOutlier[] {
  const stationFits = fit.stationFits.filter(
    ({ count, model }) => count - termCount(model) >= FEWEST_DEGREES_OF_FREEDOM,
  );
  if (stationFits.length === 0) return [];
  const networkScatter = vec3((axis) => fit.scatter(stationFits, axis));
  const found: SuspectedOutlier[] = [];
  for (const stationFit of stationFits) {
    let stationScatter: Vec3 | undefined;
    for (let point = 0; point < stationFit.count; point++) {
      const size = normalisedSize(stationFit, point, networkScatter);
      if (!(size > THRESHOLD)) continue;
      stationScatter ??= vec3((axis) => Math.max(networkScatter[axis], fit.scatter([stationFit], axis)));
      if (normalisedSize(stationFit, point, stationScatter) > THRESHOLD) found.push({ stationFit, point, size });
    }
  }
  return found;
}

/**
 * Selects the suspected outliers that are comparable to the worst in their group. It stops where rejecting more would
 * leave the group fewer than `keep` points.
 */
function worstInGroups<Key>(
  suspects: readonly SuspectedOutlier[],
  groupOf: (suspect: SuspectedOutlier) => Key,
  usedIn: (key: Key) => number,
  keep: number,
): SuspectedOutlier[] {
  return [...groupBy(suspects, groupOf)].flatMap(([key, group]) => {
    const used = usedIn(key);
    const [worst] = group.sort((a, b) => b.size - a.size);
    const least = worst.size * Math.min(NEAR_WORST.share, NEAR_WORST.leak / used);
    return group.filter(({ size }, rank) => rank < used - keep && size >= least);
  });
}

/** Rejects the points that misfit their station's trajectory, and leaves `fit` converged without them. */
export function rejectOutliers(fit: PreliminaryFit): void {
  const inSolution = new Int32Array(fit.input.solutions.length);
  for (const { count, solutions, used } of fit.stationFits)
    for (let point = 0; point < count; point++) inSolution[solutions[point]] += used[point];
  const usedFlags = new Map(
    fit.stationFits.flatMap(({ segmentRanges, used }) =>
      segmentRanges.map((range) => [range, used.subarray(range.start, range.end)]),
    ),
  );
  const usedFlagsOfSegment = ({ stationFit, point }: SuspectedOutlier): Uint8Array =>
    usedFlags.get(stationFit.segmentRanges[stationFit.segmentRanges.findIndex(({ end }) => point < end)]) as Uint8Array;

  let found = suspectedOutliers(fit);
  let isConverged = true;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const inUse = found.filter(({ stationFit, point }) => stationFit.used[point]);
    const bySolution = worstInGroups(
      inUse,
      ({ stationFit, point }) => stationFit.solutions[point],
      (solution) => (fit.input.solutions[solution].standsInFrame ? Infinity : inSolution[solution]),
      3,
    );
    const rejected = worstInGroups(bySolution, usedFlagsOfSegment, sum, 2);
    if (rejected.length === 0) break;
    for (const { stationFit, point } of rejected) {
      stationFit.setUsed(point, false);
      inSolution[stationFit.solutions[point]]--;
    }
    isConverged = fit.converge(true);
    found = suspectedOutliers(fit);
  }
  // A point that was rejected only because of another point's error fits again at this stage, and is put back in use.
  const confirmed = groupBy(found, ({ stationFit }) => stationFit);
  let isAnyRestored = false;
  for (const stationFit of fit.stationFits) {
    const points = new Set(confirmed.get(stationFit)?.map(({ point }) => point));
    for (let point = stationFit.used.indexOf(0); point >= 0; point = stationFit.used.indexOf(0, point + 1)) {
      if (points.has(point)) continue;
      stationFit.setUsed(point, true);
      isAnyRestored = true;
    }
  }
  if (isAnyRestored || !isConverged) fit.converge();
}
