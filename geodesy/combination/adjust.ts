// The adjustment of a combination. Input i is modelled as x_i = X + A θ_i + e_i, where X are the combined coordinates,
// θ_i are the input's seven Helmert parameters, and e_i has the covariance f_i Q_i. The variance factors f_i are
// estimated from the residuals, by iteration. See docs/methods/combination.md.

import { denseOf, rowsOf } from '../coordinates/covariance.js';
import { datumDirections } from '../coordinates/helmert.js';
import { type Inverter, invertInPlace } from '../linalg/invert.js';
import { addProduct, apply, diagonal, type Matrix, packUpper, range, zeros } from '../linalg/matrix.js';
import { replaceAlongInPlace } from '../linalg/project.js';
import { median, sum } from '../numerics/statistics.js';
import { flatten, shifted, subtract, type Vec3 } from '../numerics/vector.js';
import type { Contribution } from './contribution.js';

/**
 * The weight, in degrees of freedom, of the prior that all inputs are equally precise. Without this prior, the variance
 * factors of two inputs cannot be separated, and with few stations the best input's factor can run to zero.
 */
const PRIOR_DEGREES_OF_FREEDOM = 1;
/**
 * In the pooled variance factor, no input counts with more than this multiple of the median input's factor. Otherwise a
 * blunder that screening.ts could not attribute to one input would raise the factor of every input.
 */
const LARGEST_POOLED_RATIO = 4;
/** The iteration ends when no variance factor changes by this fraction of itself. */
const CONVERGENCE = 0.002;
const MOST_ITERATIONS = 50;

/** One input's normal equation, with its Helmert parameters eliminated. */
interface ReducedInput {
  /** For each of the input's coordinates, its row in the combined normal equation. */
  readonly rows: Int32Array;
  /**
   * The weight matrix P, packed as its upper triangle, row by row. P is Q⁻¹ with the seven parameters eliminated, which
   * is the pseudo-inverse of Q with its datum removed.
   */
  readonly weights: Float64Array;
  readonly rank: number;
  /** x_i minus the a priori positions. */
  readonly misclosure: Float64Array;
  /** P times the misclosure. */
  readonly weightedMisclosure: Float64Array;
}

export interface CombinationAdjustment {
  readonly xyz: readonly Vec3[];
  /** The covariance of `xyz`. Its part in the directions of the seven parameters is arbitrary. */
  readonly covariance: Matrix;
  /** Each input's variance factor. */
  readonly factors: readonly number[];
  /** Each input's degrees of freedom. */
  readonly redundancies: readonly number[];
}

function reduceInputs(
  contributions: readonly Contribution[],
  typicalVariances: readonly number[],
  apriori: readonly Vec3[],
  inverter: Inverter,
): ReducedInput[] {
  const points = contributions.map(({ stations }) => stations.map((station) => apriori[station]));
  const directions = points.map((positions) => datumDirections(positions));
  const reduced: ReducedInput[] = [];
  const fill = (k: number, workspace: Matrix): void => {
    workspace.data.set(denseOf(contributions[k].covariance).data);
    replaceAlongInPlace(workspace, directions[k], typicalVariances[k]);
  };
  const take = (k: number, inverse: Matrix): void => {
    const [{ stations, xyz }, g] = [contributions[k], directions[k]];
    const weights = addProduct(inverse, -1 / typicalVariances[k], g, g, 'ABt');
    const misclosure = flatten(xyz.map((point, i) => subtract(point, points[k][i])));
    reduced[k] = {
      rows: Int32Array.from(rowsOf(stations)),
      weights: packUpper(weights, range(g.rows), 1),
      rank: g.rows - g.cols,
      misclosure,
      weightedMisclosure: apply(weights, misclosure),
    };
  };
  inverter(
    directions.map(({ rows }) => rows),
    fill,
    take,
  );
  return reduced;
}

/**
 * Adds `scale` times an input's weights to the normal matrix. Each weight is added on only one side of the diagonal,
 * and the order of the input's stations decides which side. `foldIntoUpper` then adds the two sides together.
 */
function addWeights({ cols: n, data }: Matrix, { rows, weights }: ReducedInput, scale: number): void {
  for (let i = 0, at = 0; i < rows.length; i++)
    for (let j = i, start = rows[i] * n; j < rows.length; j++) data[start + rows[j]] += scale * weights[at++];
}

function foldIntoUpper({ cols: n, data }: Matrix): void {
  for (let i = 0; i < n; i++) for (let j = i + 1; j < n; j++) data[i * n + j] += data[j * n + i];
}

/**
 * The corrections dx to the a priori positions, and their covariance q. Inner constraints along the datum directions
 * `g` make the system regular.
 */
function solve(
  inputs: readonly ReducedInput[],
  factors: readonly number[],
  g: Matrix,
): { dx: Float64Array; q: Matrix } {
  const [normal, vector] = [zeros(g.rows), new Float64Array(g.rows)];
  for (const [k, input] of inputs.entries()) {
    addWeights(normal, input, 1 / factors[k]);
    for (const [i, row] of input.rows.entries()) vector[row] += input.weightedMisclosure[i] / factors[k];
  }
  foldIntoUpper(normal);
  const q = invertInPlace(addProduct(normal, median(diagonal(normal)), g, g, 'ABt'));
  return { dx: apply(q, vector), q };
}

/**
 * An input's weighted sum of squared residuals vᵀPv, for a variance factor of 1, and the input's redundancy, which is
 * rank − tr(Q_X P) / f.
 */
function residualStatistics(
  { rows, weights, rank, misclosure }: ReducedInput,
  factor: number,
  dx: Float64Array,
  { cols: n, data }: Matrix,
): { squares: number; redundancy: number } {
  const residuals = misclosure.map((value, i) => value - dx[rows[i]]);
  let squares = 0;
  let trace = 0;
  for (let i = 0, at = 0; i < rows.length; i++) {
    const start = rows[i] * n;
    let weightedResidual = 0.5 * weights[at] * residuals[i];
    let rowTrace = 0.5 * weights[at++] * data[start + rows[i]];
    for (let j = i + 1; j < rows.length; j++, at++) {
      weightedResidual += weights[at] * residuals[j];
      rowTrace += weights[at] * data[start + rows[j]];
    }
    squares += 2 * weightedResidual * residuals[i];
    trace += 2 * rowTrace;
  }
  return { squares, redundancy: Math.max(0, rank - trace / factor) };
}

/**
 * The variance factor of all inputs together: Σ vᵀPv divided by the total redundancy. An input that is far worse than
 * the median input is capped at LARGEST_POOLED_RATIO.
 */
function pooledFactor(fits: readonly { squares: number; redundancy: number }[]): number {
  const typical = median(
    fits.filter(({ redundancy }) => redundancy >= 1).map(({ squares, redundancy }) => squares / redundancy),
  );
  const largest = LARGEST_POOLED_RATIO * typical || Infinity;
  return (
    sum(fits.map(({ squares, redundancy }) => Math.min(squares, largest * redundancy || squares))) /
    sum(fits.map(({ redundancy }) => redundancy))
  );
}

/**
 * The inputs' station numbers are indices into `apriori`. If the inputs have no redundancy, or agree to the last digit,
 * their variance factors stay at 1.
 */
export function adjust(
  contributions: readonly Contribution[],
  typicalVariances: readonly number[],
  apriori: readonly Vec3[],
  inverter: Inverter,
): CombinationAdjustment {
  const inputs = reduceInputs(contributions, typicalVariances, apriori, inverter);
  const g = datumDirections(apriori);
  const medianVariance = median(typicalVariances);
  // These factors would give a typical station of every input the same variance.
  const equalizingFactors = typicalVariances.map((variance) => medianVariance / variance);
  let [factors, isLast] = [equalizingFactors, false];
  for (let iteration = 1; ; iteration++) {
    const { dx, q } = solve(inputs, factors, g);
    const fits = inputs.map((input, k) => residualStatistics(input, factors[k], dx, q));
    const redundancy = sum(fits.map((fit) => fit.redundancy));
    const pooled = pooledFactor(fits.map((fit, k) => ({ ...fit, squares: fit.squares / equalizingFactors[k] })));
    const isUndetermined: boolean = redundancy < 1 || !(pooled > 1e-6);
    const next = fits.map((fit, k) =>
      isUndetermined
        ? 1
        : (fit.squares + PRIOR_DEGREES_OF_FREEDOM * pooled * equalizingFactors[k]) /
          (fit.redundancy + PRIOR_DEGREES_OF_FREEDOM),
    );
    if (
      isLast ||
      iteration === MOST_ITERATIONS ||
      next.every((factor, k) => Math.abs(factor / factors[k] - 1) < CONVERGENCE)
    ) {
      return { xyz: shifted(apriori, dx), covariance: q, factors, redundancies: fits.map((fit) => fit.redundancy) };
    }
    [factors, isLast] = [next, isUndetermined];
  }
}
