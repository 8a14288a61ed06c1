// Rejects outlying positions by their residuals in the preliminary fit.

import { groupBy } from '../numerics/group-by.js';
import { sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import { termCount } from '../trajectory/model.js';
import type { RoughFit } from './rough-fit.js';
import type { RoughTrack } from './rough-track.js';

/** The rejection limit, in robust sigmas of the station's own residuals, or of the network's if those are larger. */
const THRESHOLD = 5;
/** Metres. A smaller residual is never an outlier. */
const SMALLEST_OUTLIER = 0.001;
/** With less redundancy than this, a station's residuals do not say which position is wrong. */
const FEWEST_DEGREES_OF_FREEDOM = 5;
/**
 * A blunder also enlarges the other residuals of its solution and of its station. So each round rejects only the
 * residuals that are comparable to the worst in their group of n points: at least `share` times the worst, or `leak` /
 * n times the worst if that is less.
 */
const NEAR_WORST = { share: 0.7, leak: 20 };
const MOST_ROUNDS = 30;

interface Suspect {
  readonly track: RoughTrack;
  readonly point: number;
  /** Its largest normalised residual, in robust sigmas of the whole network. */
  readonly size: number;
}

function sizeOf({ count, residuals, inverseSigmas }: RoughTrack, point: number, scatter: Vec3): number {
  let largest = 0;
  for (let axis = 0; axis < 3; axis++) {
    const size = Math.abs(residuals[axis * count + point]);
    if (size >= SMALLEST_OUTLIER)
      largest = Math.max(largest, (size * inverseSigmas[axis * count + point]) / scatter[axis]);
  }
  return largest;
}

/** The points whose residuals are over the threshold, whether or not they are in use. */
function suspects(fit: RoughFit): Suspect[] {
  const tracks = fit.tracks.filter(({ count, model }) => count - termCount(model) >= FEWEST_DEGREES_OF_FREEDOM);
  if (tracks.length === 0) return [];
  const network = vec3((axis) => fit.scatter(tracks, axis));
  const found: Suspect[] = [];
  for (const track of tracks) {
    let own: Vec3 | undefined;
    for (let point = 0; point < track.count; point++) {
      const size = sizeOf(track, point, network);
      if (!(size > THRESHOLD)) continue;
      own ??= vec3((axis) => Math.max(network[axis], fit.scatter([track], axis)));
      if (sizeOf(track, point, own) > THRESHOLD) found.push({ track, point, size });
    }
  }
  return found;
}

/**
 * Keeps the suspected outliers that are comparable to the worst in their group, but no more than would leave the group
 * `keep` points.
 */
function narrow<Key>(
  candidates: readonly Suspect[],
  groupOf: (one: Suspect) => Key,
  usedIn: (key: Key) => number,
  keep: number,
): Suspect[] {
  return [...groupBy(candidates, groupOf)].flatMap(([key, group]) => {
    const used = usedIn(key);
    const [worst] = group.sort((a, b) => b.size - a.size);
    const least = worst.size * Math.min(NEAR_WORST.share, NEAR_WORST.leak / used);
    return group.filter(({ size }, rank) => rank < used - keep && size >= least);
  });
}

/** Rejects the points that misfit their station's trajectory, and leaves `fit` converged without them. */
export function rejectOutliers(fit: RoughFit): void {
  const inSolution = new Int32Array(fit.input.solutions.length);
  for (const { count, solutions, used } of fit.tracks)
    for (let point = 0; point < count; point++) inSolution[solutions[point]] += used[point];
  const stretches = new Map(
    fit.tracks.flatMap(({ pieces, used }) => pieces.map((piece) => [piece, used.subarray(piece.start, piece.end)])),
  );
  const stretchOf = ({ track, point }: Suspect): Uint8Array =>
    stretches.get(track.pieces[track.pieces.findIndex(({ end }) => point < end)]) as Uint8Array;

  let found = suspects(fit);
  let isConverged = true;
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const open = found.filter(({ track, point }) => track.used[point]);
    const bySolution = narrow(
      open,
      ({ track, point }) => track.solutions[point],
      (solution) => (fit.input.solutions[solution].standsInFrame ? Infinity : inSolution[solution]),
      3,
    );
    const taken = narrow(bySolution, stretchOf, sum, 2);
    if (taken.length === 0) break;
    for (const { track, point } of taken) {
      track.setUsed(point, false);
      inSolution[track.solutions[point]]--;
    }
    isConverged = fit.converge(true);
    found = suspects(fit);
  }
  // A point that was rejected only because of another point's error fits again by now, and is put back in use.
  const guilty = groupBy(found, ({ track }) => track);
  let returned = false;
  for (const track of fit.tracks) {
    const points = new Set(guilty.get(track)?.map(({ point }) => point));
    for (let point = track.used.indexOf(0); point >= 0; point = track.used.indexOf(0, point + 1)) {
      if (points.has(point)) continue;
      track.setUsed(point, true);
      returned = true;
    }
  }
  if (returned || !isConverged) fit.converge();
}
