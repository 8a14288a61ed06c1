// Finds the reference stations that do not fit a Helmert transformation, even if several of them mask one another. As
// in least trimmed squares, it looks for the half of the stations that fit one another best, and then takes back every
// station that agrees with that half.

import { enuRotation } from '../coordinates/ellipsoid.js';
import {
  geometryFault,
  type HelmertParameter,
  helmertBasis,
  partials,
  stationsNeeded,
} from '../coordinates/helmert.js';
import { ifDefinite } from '../linalg/invert.js';
import { range } from '../linalg/matrix.js';
import { seededRandom } from '../numerics/random.js';
import { robustSigma, sum } from '../numerics/statistics.js';
import { dot3, flatten, invert3, type Mat3, norm, rotate, type Vec3 } from '../numerics/vector.js';
import { SubsetFit } from './subset-fit.js';

/** The smallest sigmas to assume for a healthy station's misfit, in the unit of the differences. */
export interface HealthyScatter {
  readonly horizontal: number;
  readonly vertical: number;
}

/** Metres. */
export const POSITION_SCATTER: HealthyScatter = { horizontal: 0.002, vertical: 0.005 };

/** A station is rejected if its east, north or up residual exceeds this many sigmas. */
const THRESHOLD = 4;
/**
 * With up to `all` stations, every half is tried. With more, the half comes from `removeWorst`. In a network of up to
 * `sampled` stations, bad stations can mask one another and mislead `removeWorst`, so `samples` random halves are tried
 * as well.
 */
const SEARCH = { all: 8, sampled: 40, samples: 50 };

/** The Helmert fit in east, north and up, with each row divided by the scatter of a healthy station. */
interface OutlierProblem {
  readonly points: readonly Vec3[];
  readonly parameters: readonly HelmertParameter[];
  readonly fit: SubsetFit;
}

function poseProblem(
  points: readonly Vec3[],
  differences: readonly Vec3[],
  parameters: readonly HelmertParameter[],
  scatter: HealthyScatter,
): OutlierProblem {
  const a = partials(helmertBasis(points, parameters), points);
  const y = flatten(differences);
  const whiten = (rotation: Mat3, values: Float64Array, at: number, step: number): void => {
    const enu = rotate(rotation, [values[at], values[at + step], values[at + 2 * step]]);
    values[at] = enu[0] / scatter.horizontal;
    values[at + step] = enu[1] / scatter.horizontal;
    values[at + 2 * step] = enu[2] / scatter.vertical;
  };
  for (let i = 0; i < points.length; i++) {
    const rotation = enuRotation(points[i]);
    whiten(rotation, y, 3 * i, 1);
    for (let j = 0; j < a.cols; j++) whiten(rotation, a.data, 3 * i * a.cols + j, a.cols);
  }
  return { points, parameters, fit: new SubsetFit(a, y) };
}

/**
 * vᵀ(I − H)⁻¹v, where H is the station's leverage: how much the sum of squares would fall without the station. The
 * residual v alone would hide a bad station at the network's edge, which draws the fit towards itself.
 */
function influence(residual: Vec3, h: Mat3): number {
  const dampedOne = 1 + 1e-6;
  const inverse = invert3([
    dampedOne - h[0],
    -h[1],
    -h[2],
    -h[3],
    dampedOne - h[4],
    -h[5],
    -h[6],
    -h[7],
    dampedOne - h[8],
  ]);
  return inverse ? dot3(residual, rotate(inverse, residual)) : 0;
}

function determinesParameters({ points, parameters }: OutlierProblem, kept: readonly number[]): boolean {
  return !geometryFault(
    kept.map((i) => points[i]),
    parameters,
  );
}

/** Removes the stations of the greatest influence, fitting again each time, until `size` are left. */
function removeWorst(problem: OutlierProblem, size: number): number[] {
  let kept = range(problem.points.length);
  const scores = new Float64Array(kept.length);
  while (kept.length > size) {
    const fit = problem.fit.fitTo(kept);
    for (const i of kept) scores[i] = influence(fit.residual(i), fit.leverage(i));
    const ranked = kept.toSorted((p, q) => scores[q] - scores[p]);
    // Remove one station at a time, or about a tenth of them if there are so many that no single station matters.
    const step = Math.min(kept.length - size, Math.max(1, Math.floor((kept.length - 20) / 10)));
    const next = ranked.slice(step);
    if (!determinesParameters(problem, next)) break;
    kept = next;
  }
  return kept;
}

function subsets(items: readonly number[], size: number): number[][] {
  return size === 0
    ? [[]]
    : items.flatMap((item, i) => subsets(items.slice(i + 1), size - 1).map((rest) => [item, ...rest]));
}

/**
 * The subsets of `size` stations that are worth trying. A random one is made by fitting the fewest stations that
 * determine the parameters, and taking the stations with the smallest residuals from that fit.
 */
function trialHalves(problem: OutlierProblem, size: number): number[][] {
  const all = range(problem.points.length);
  if (all.length <= SEARCH.all) return subsets(all, size);
  const random = seededRandom('halves');
  const sampled = range(all.length <= SEARCH.sampled ? SEARCH.samples : 0).flatMap(() => {
    const pool = [...all];
    const seed = range(stationsNeeded(problem.parameters)).flatMap(() =>
      pool.splice(Math.floor(random.uniform(0, pool.length)), 1),
    );
    const fit = ifDefinite(() => problem.fit.fitTo(seed));
    const distances = fit && all.map((i) => norm(fit.residual(i)));
    return distances ? [all.toSorted((p, q) => distances[p] - distances[q]).slice(0, size)] : [];
  });
  return [removeWorst(problem, size), ...sampled];
}

/**
 * The subset of just over half the stations that has the smallest sum of squares. Bad stations cannot have distorted
 * its fit.
 */
function bestHalf(problem: OutlierProblem): number[] {
  const all = range(problem.points.length);
  const size = Math.max(stationsNeeded(problem.parameters), 2, Math.floor(all.length / 2) + 1);
  const scored = trialHalves(problem, size).flatMap((kept) => {
    const fit = ifDefinite(() => problem.fit.fitTo(kept));
    return fit ? [{ kept, squares: sum(kept.map((i) => norm(fit.residual(i)) ** 2)) }] : [];
  });
  return (
    scored.sort((p, q) => p.squares - q.squares).find(({ kept }) => determinesParameters(problem, kept))?.kept ?? all
  );
}

/**
 * Every station's residuals from a fit to `kept`, divided by their sigmas. With leverage h, the variance is 1 − h for a
 * station in the fit, and 1 + h for a station outside it.
 */
function standardize(problem: OutlierProblem, kept: readonly number[]): Vec3[] {
  const fit = problem.fit.fitTo(kept);
  const signs = problem.points.map(() => 1);
  for (const i of kept) signs[i] = -1;
  return signs.map((sign, i) => {
    const residual = fit.residual(i);
    const leverage = fit.leverage(i);
    const along = (axis: number): number => residual[axis] / Math.sqrt(Math.max(0.05, 1 + sign * leverage[4 * axis]));
    return [along(0), along(1), along(2)];
  });
}

/** The stations whose residuals from a fit to `kept` are within the threshold. */
function agreeingStations(problem: OutlierProblem, kept: readonly number[]): number[] {
  const standardized = standardize(problem, kept);
  const horizontal = Math.max(1, robustSigma(standardized.flatMap((enu) => enu.slice(0, 2))));
  const vertical = Math.max(1, horizontal / 2, robustSigma(standardized.map(([, , up]) => up)));
  const sizes = standardized.map(([east, north, up]) =>
    Math.max(Math.abs(east) / horizontal, Math.abs(north) / horizontal, Math.abs(up) / vertical),
  );
  return range(sizes.length).filter((i) => sizes[i] <= THRESHOLD);
}

/**
 * The indices of the stations whose `differences` are not explained by one common Helmert transformation. Up to half of
 * the stations can be bad, by any amount. `points` must determine the parameters, and the stations that are not
 * returned always do so too.
 */
export function findMisfits(
  points: readonly Vec3[],
  differences: readonly Vec3[],
  parameters: readonly HelmertParameter[],
  scatter: HealthyScatter,
): Set<number> {
  // One station more than the minimum shows that something is wrong. With translations alone, it takes two more to show
  // which station is wrong.
  if (points.length <= Math.max(2, stationsNeeded(parameters))) return new Set();
  const problem = poseProblem(points, differences, parameters, scatter);
  // In most solutions every residual is well within the threshold, and no search is needed.
  if (standardize(problem, range(points.length)).every((enu) => enu.every((value) => Math.abs(value) < THRESHOLD - 1)))
    return new Set();
  let kept = bestHalf(problem);
  for (let round = 0; round < 10; round++) {
    const next = agreeingStations(problem, kept);
    if (!determinesParameters(problem, next) || next.join() === kept.join()) break;
    kept = next;
  }
  const inliers = new Set(kept);
  return new Set(range(points.length).filter((i) => !inliers.has(i)));
}
