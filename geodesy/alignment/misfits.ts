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

/** What a healthy station's misfit is at the least, in the unit of the differences. */
export interface Scatter {
  readonly horizontal: number;
  readonly vertical: number;
}

export const POSITION_SCATTER: Scatter = { horizontal: 0.002, vertical: 0.005 };

/** In sigmas, for any one of east, north and up. */
const THRESHOLD = 4;
/** Up to `all` stations every half is tried. Up to `sampled`, bad stations can still mask one another from peeling. */
const SEARCH = { all: 8, sampled: 40, samples: 50 };

/** The fit in east, north and up, each row divided by its healthy scatter. */
interface Problem {
  readonly points: readonly Vec3[];
  readonly parameters: readonly HelmertParameter[];
  readonly fit: SubsetFit;
}

function pose(
  points: readonly Vec3[],
  differences: readonly Vec3[],
  parameters: readonly HelmertParameter[],
  scatter: Scatter,
): Problem {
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

/** vᵀ(I − H)⁻¹v: how far the square sum falls without the station. Raw residuals hide a bad station at the network's edge. */
function influence(residual: Vec3, h: Mat3): number {
  const one = 1 + 1e-6;
  const inverse = invert3([one - h[0], -h[1], -h[2], -h[3], one - h[4], -h[5], -h[6], -h[7], one - h[8]]);
  return inverse ? dot3(residual, rotate(inverse, residual)) : 0;
}

function determines({ points, parameters }: Problem, kept: readonly number[]): boolean {
  return !geometryFault(
    kept.map((i) => points[i]),
    parameters,
  );
}

/** Peels the worst stations off until `size` are left. */
function peel(problem: Problem, size: number): number[] {
  let kept = range(problem.points.length);
  const scores = new Float64Array(kept.length);
  while (kept.length > size) {
    const fit = problem.fit.to(kept);
    for (const i of kept) scores[i] = influence(fit.residual(i), fit.leverage(i));
    const ranked = kept.toSorted((p, q) => scores[q] - scores[p]);
    // One at a time, or a tenth at a time where there are so many that no one station matters.
    const step = Math.min(kept.length - size, Math.max(1, Math.floor((kept.length - 20) / 10)));
    const next = ranked.slice(step);
    if (!determines(problem, next)) break;
    kept = next;
  }
  return kept;
}

function subsets(items: readonly number[], size: number): number[][] {
  return size === 0
    ? [[]]
    : items.flatMap((item, i) => subsets(items.slice(i + 1), size - 1).map((rest) => [item, ...rest]));
}

/** The halves worth trying. A sampled one is the stations nearest to a fit through the fewest that make one. */
function halves(problem: Problem, size: number): number[][] {
  const all = range(problem.points.length);
  if (all.length <= SEARCH.all) return subsets(all, size);
  const random = seededRandom('halves');
  const sampled = range(all.length <= SEARCH.sampled ? SEARCH.samples : 0).flatMap(() => {
    const pool = [...all];
    const seed = range(stationsNeeded(problem.parameters)).flatMap(() =>
      pool.splice(Math.floor(random.uniform(0, pool.length)), 1),
    );
    const fit = ifDefinite(() => problem.fit.to(seed));
    const gaps = fit && all.map((i) => norm(fit.residual(i)));
    return gaps ? [all.toSorted((p, q) => gaps[p] - gaps[q]).slice(0, size)] : [];
  });
  return [peel(problem, size), ...sampled];
}

/** Just over half of the stations, that fit one another best: a core that bad stations cannot have bent. */
function soundCore(problem: Problem): number[] {
  const all = range(problem.points.length);
  const size = Math.max(stationsNeeded(problem.parameters), 2, Math.floor(all.length / 2) + 1);
  const scored = halves(problem, size).flatMap((kept) => {
    const fit = ifDefinite(() => problem.fit.to(kept));
    return fit ? [{ kept, squares: sum(kept.map((i) => norm(fit.residual(i)) ** 2)) }] : [];
  });
  return scored.sort((p, q) => p.squares - q.squares).find(({ kept }) => determines(problem, kept))?.kept ?? all;
}

/** Residuals over their own healthy sigma, which is smaller for a station inside the fit and larger for one outside. */
function standardize(problem: Problem, kept: readonly number[]): Vec3[] {
  const fit = problem.fit.to(kept);
  const signs = problem.points.map(() => 1);
  for (const i of kept) signs[i] = -1;
  return signs.map((sign, i) => {
    const residual = fit.residual(i);
    const leverage = fit.leverage(i);
    const along = (axis: number): number => residual[axis] / Math.sqrt(Math.max(0.05, 1 + sign * leverage[4 * axis]));
    return [along(0), along(1), along(2)];
  });
}

/** The stations within the threshold of a fit to `kept`. */
function agreeing(problem: Problem, kept: readonly number[]): number[] {
  const standardized = standardize(problem, kept);
  const horizontal = Math.max(1, robustSigma(standardized.flatMap((enu) => enu.slice(0, 2))));
  const vertical = Math.max(1, horizontal / 2, robustSigma(standardized.map(([, , up]) => up)));
  const sizes = standardized.map(([east, north, up]) =>
    Math.max(Math.abs(east) / horizontal, Math.abs(north) / horizontal, Math.abs(up) / vertical),
  );
  return range(sizes.length).filter((i) => sizes[i] <= THRESHOLD);
}

/**
 * The stations whose `differences` no common Helmert transformation explains. Up to half can be bad, by any amount.
 * The rest always determine the parameters, as all of `points` must.
 */
export function findMisfits(
  points: readonly Vec3[],
  differences: readonly Vec3[],
  parameters: readonly HelmertParameter[],
  scatter: Scatter,
): Set<number> {
  // One station beyond the minimum shows that something is wrong; for translations it takes two to say where.
  if (points.length <= Math.max(2, stationsNeeded(parameters))) return new Set();
  const problem = pose(points, differences, parameters, scatter);
  // Most weeks are plainly healthy, and need no search.
  if (standardize(problem, range(points.length)).every((enu) => enu.every((value) => Math.abs(value) < THRESHOLD - 1)))
    return new Set();
  let kept = soundCore(problem);
  for (let round = 0; round < 10; round++) {
    const next = agreeing(problem, kept);
    if (!determines(problem, next) || next.join() === kept.join()) break;
    kept = next;
  }
  const sound = new Set(kept);
  return new Set(range(points.length).filter((i) => !sound.has(i)));
}
