import { robustSigma, sum } from '../statistics.js';
import { AXES, type Vec3, vec3 } from '../vector.js';
import type { Observation } from './layout.js';
import type { Point, RoughFit, RoughTrack } from './rough-fit.js';

/** In robust sigmas of the station's own residuals, or of the network's if those are larger. */
const THRESHOLD = 5;
/** Metres. */
const SMALLEST_OUTLIER = 0.001;
/** With less redundancy than this, a station's residuals do not say which position is wrong. */
const FEWEST_DEGREES_OF_FREEDOM = 5;
/** A blunder leaks into its solution's and its station's other residuals, so a round takes only those near the worst. */
const SHARE_OF_WORST = 0.7;
const MOST_ROUNDS = 30;

function scatterOf(points: readonly Point[]): Vec3 {
  const used = points.filter((point) => point.used);
  return vec3((axis) => robustSigma(used.map(({ residual, sigma }) => residual[axis] / sigma[axis])));
}

function size({ residual, sigma }: Point, scatter: Vec3): number {
  return Math.max(
    ...AXES.map((axis) =>
      Math.abs(residual[axis]) < SMALLEST_OUTLIER ? 0 : Math.abs(residual[axis]) / sigma[axis] / scatter[axis],
    ),
  );
}

function isTestable({ legs, points }: RoughTrack): boolean {
  return points.length - sum(legs.map(({ stretches }) => stretches.length + 1)) >= FEWEST_DEGREES_OF_FREEDOM;
}

/** The points over the threshold, used or not, each with its size against the whole network's scatter. */
function suspects(fit: RoughFit): Map<Point, number> {
  const tracks = fit.tracks.filter(isTestable);
  const network = scatterOf(tracks.flatMap(({ points }) => points));
  const found = new Map<Point, number>();
  for (const { points } of tracks) {
    const own = scatterOf(points);
    const scatter = vec3((axis) => Math.max(own[axis], network[axis]));
    for (const point of points) if (size(point, scatter) > THRESHOLD) found.set(point, size(point, network));
  }
  return found;
}

/** Drops from `candidates` those well under their group's worst, and those that would leave it under `keep` points. */
function narrow(
  candidates: Set<Point>,
  groups: readonly (readonly Point[])[],
  sizes: ReadonlyMap<Point, number>,
  keep: number,
): void {
  const sizeOf = (point: Point): number => sizes.get(point) ?? 0;
  for (const group of groups) {
    const ranked = group.filter((point) => candidates.has(point)).sort((a, b) => sizeOf(b) - sizeOf(a));
    const spare = group.filter(({ used }) => used).length - keep;
    for (const [rank, point] of ranked.entries()) {
      if (rank >= spare || sizeOf(point) < SHARE_OF_WORST * sizeOf(ranked[0])) candidates.delete(point);
    }
  }
}

/** The observations that misfit their station's trajectory. Leaves `fit` fitted without them. */
export function findOutliers(fit: RoughFit): Set<Observation> {
  const stretches = fit.tracks.flatMap(({ legs }) => legs.flatMap((leg) => leg.stretches.map(({ points }) => points)));
  let sizes = suspects(fit);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const candidates = new Set([...sizes.keys()].filter(({ used }) => used));
    narrow(candidates, fit.solutions, sizes, 3);
    narrow(candidates, stretches, sizes, 2);
    if (candidates.size === 0) break;
    for (const point of candidates) point.used = false;
    fit.converge();
    sizes = suspects(fit);
  }
  // One that was taken for another's fault is no suspect by now, and returns.
  return new Set([...sizes.keys()].filter(({ used }) => !used).map(({ observation }) => observation));
}
