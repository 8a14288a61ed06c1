import { productBlocks, rowsOf } from '../covariance.js';
import { enuRotation } from '../ellipsoid.js';
import { geometryFault, type HelmertParameter, helmertBasis, partials, stationsNeeded } from '../helmert.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { apply, column, dot, type Matrix, multiply, range, submatrix, zeros } from '../linalg/matrix.js';
import { seededRandom } from '../random.js';
import { extent, robustSigma, sum } from '../statistics.js';
import { AXES, flatten, invert3, type Mat3, norm, rotate, subtract, type Vec3, vec3, vectorAt } from '../vector.js';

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
  readonly a: Matrix;
  readonly y: Float64Array;
}

interface Fit {
  readonly residuals: readonly Vec3[];
  /** Each station's block of A (AᵀA)⁻¹ Aᵀ, for stations outside the fit too. */
  readonly leverages: readonly Mat3[];
}

function pose(
  points: readonly Vec3[],
  differences: readonly Vec3[],
  parameters: readonly HelmertParameter[],
  scatter: Scatter,
): Problem {
  const whiteners = points.map((point) =>
    enuRotation(point).map((v, at) => v / (at < 6 ? scatter.horizontal : scatter.vertical)),
  );
  const xyz = partials(helmertBasis(points, parameters), points);
  const a = zeros(xyz.rows, xyz.cols);
  for (const [i, whitener] of whiteners.entries()) {
    for (let j = 0; j < a.cols; j++) {
      const rotated = rotate(
        whitener,
        vec3((axis) => xyz.data[(3 * i + axis) * a.cols + j]),
      );
      for (const axis of AXES) a.data[(3 * i + axis) * a.cols + j] = rotated[axis];
    }
  }
  return { points, parameters, a, y: flatten(differences.map((difference, i) => rotate(whiteners[i], difference))) };
}

function residualsOf({ points, a, y }: Problem, kept: readonly number[]): { residuals: Vec3[]; cofactors: Matrix } {
  const rows = rowsOf(kept);
  const used = submatrix(a, rows, range(a.cols));
  const cofactors = invert(multiply(used, used, 'AtB'));
  const predicted = apply(
    a,
    apply(cofactors, multiply(used, column(Float64Array.from(rows, (row) => y[row])), 'AtB').data),
  );
  return { residuals: points.map((_, i) => subtract(vectorAt(y, i), vectorAt(predicted, i))), cofactors };
}

function fit(problem: Problem, kept: readonly number[]): Fit {
  const { residuals, cofactors } = residualsOf(problem, kept);
  return { residuals, leverages: productBlocks(multiply(problem.a, cofactors), problem.a) };
}

/** vᵀ(I − H)⁻¹v: how far the square sum falls without the station. Raw residuals hide a bad station at the network's edge. */
function influence(residual: Vec3, leverage: Mat3): number {
  const inverse = invert3(leverage.map((h, at) => (at % 4 === 0 ? 1 + 1e-6 : 0) - h));
  return inverse ? dot(residual, rotate(inverse, residual)) : 0;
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
  while (kept.length > size) {
    const { residuals, leverages } = fit(problem, kept);
    const scores = residuals.map((residual, i) => influence(residual, leverages[i]));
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
    const gaps = ifDefinite(() => residualsOf(problem, seed).residuals.map(norm));
    return gaps ? [all.toSorted((p, q) => gaps[p] - gaps[q]).slice(0, size)] : [];
  });
  return [peel(problem, size), ...sampled];
}

/** Just over half of the stations, that fit one another best: a core that bad stations cannot have bent. */
function soundCore(problem: Problem): number[] {
  const all = range(problem.points.length);
  const size = Math.max(stationsNeeded(problem.parameters), 2, Math.floor(all.length / 2) + 1);
  const scored = halves(problem, size).flatMap((kept) => {
    const residuals = ifDefinite(() => residualsOf(problem, kept).residuals);
    return residuals ? [{ kept, squares: sum(kept.map((i) => dot(residuals[i], residuals[i]))) }] : [];
  });
  return scored.sort((p, q) => p.squares - q.squares).find(({ kept }) => determines(problem, kept))?.kept ?? all;
}

/** Residuals over their own healthy sigma, which is smaller for a station inside the fit and larger for one outside. */
function standardize(problem: Problem, kept: readonly number[]): Vec3[] {
  const { residuals, leverages } = fit(problem, kept);
  const inside = new Set(kept);
  return residuals.map((residual, i) =>
    vec3((axis) => residual[axis] / Math.sqrt(Math.max(0.05, 1 + (inside.has(i) ? -1 : 1) * leverages[i][4 * axis]))),
  );
}

/** The stations within the threshold of a fit to `kept`. */
function agreeing(problem: Problem, kept: readonly number[]): number[] {
  const standardized = standardize(problem, kept);
  const horizontal = Math.max(1, robustSigma(standardized.flatMap((enu) => enu.slice(0, 2))));
  const vertical = Math.max(1, horizontal / 2, robustSigma(standardized.map(([, , up]) => up)));
  const sizes = standardized.map(
    ([east, north, up]) => extent([east / horizontal, north / horizontal, up / vertical].map(Math.abs)).max,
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
