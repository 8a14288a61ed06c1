// Least squares for x_i = X + A θ_i + e_i, with a covariance f_i Q_i for each input, and the f_i from the residuals.
import { denseOf, rowsOf } from '../covariance.js';
import { datumDirections } from '../helmert.js';
import { invertInPlace } from '../linalg/invert.js';
import { addProduct, apply, diagonal, dot, type Matrix, zeros } from '../linalg/matrix.js';
import { replaceAlong } from '../linalg/project.js';
import { median, sum } from '../statistics.js';
import { flatten, shifted, subtract, type Vec3 } from '../vector.js';
import { type Contribution, innerVariances } from './contribution.js';

/**
 * Degrees of freedom for the view that all inputs are equally precise. Without it, two inputs cannot be told apart, and
 * among few stations the best one's factor can run to zero.
 */
const PRIOR_FREEDOM = 1;
const SETTLED = 0.002;
const MOST_ROUNDS = 50;

interface Reduced {
  readonly rows: Int32Array;
  /** Q⁻¹ with the input's seven parameters reduced out: the pseudo-inverse of Q without its datum. */
  readonly weights: Matrix;
  readonly rank: number;
  /** x_i less the a priori positions. */
  readonly observed: Float64Array;
  /** The weights times those. */
  readonly pulled: Float64Array;
  /** m², within the network. */
  readonly typicalVariance: number;
}

export interface Adjusted {
  readonly xyz: readonly Vec3[];
  /** Its part along the seven parameters is arbitrary. */
  readonly covariance: Matrix;
  readonly factors: readonly number[];
  /** Each input's degrees of freedom. */
  readonly redundancies: readonly number[];
}

function reduce({ stations, xyz, covariance }: Contribution, apriori: readonly Vec3[]): Reduced {
  const points = stations.map((station) => apriori[station]);
  const g = datumDirections(points);
  const typicalVariance = median(innerVariances({ xyz: points, covariance }));
  const inverse = invertInPlace(replaceAlong(denseOf(covariance), g, typicalVariance));
  const weights = addProduct(inverse, -1 / typicalVariance, g, g, 'ABt');
  const observed = flatten(xyz.map((point, i) => subtract(point, points[i])));
  return {
    rows: Int32Array.from(rowsOf(stations)),
    weights,
    rank: g.rows - g.cols,
    observed,
    pulled: apply(weights, observed),
    typicalVariance,
  };
}

function solve(inputs: readonly Reduced[], factors: readonly number[], g: Matrix): { dx: Float64Array; q: Matrix } {
  const n = g.rows;
  const [normal, vector] = [zeros(n), new Float64Array(n)];
  for (const [k, { rows, weights, pulled }] of inputs.entries()) {
    const scale = 1 / factors[k];
    for (let i = 0, at = 0; i < rows.length; i++) {
      vector[rows[i]] += scale * pulled[i];
      for (let j = 0, start = rows[i] * n; j < rows.length; j++)
        normal.data[start + rows[j]] += scale * weights.data[at++];
    }
  }
  const q = invertInPlace(addProduct(normal, median(diagonal(normal)), g, g, 'ABt'));
  return { dx: apply(q, vector), q };
}

/** vᵀPv for a factor of 1, and the rank less tr(Q_X P) / f. */
function fitOf(
  { rows, weights, rank, observed }: Reduced,
  factor: number,
  dx: Float64Array,
  q: Matrix,
): { squares: number; freedom: number } {
  const residuals = observed.map((value, i) => value - dx[rows[i]]);
  let trace = 0;
  for (let i = 0, at = 0; i < rows.length; i++)
    for (let j = 0, start = rows[i] * q.cols; j < rows.length; j++)
      trace += q.data[start + rows[j]] * weights.data[at++];
  return { squares: dot(residuals, apply(weights, residuals)), freedom: Math.max(0, rank - trace / factor) };
}

/** The inputs' stations index `apriori`. Inputs that check nothing, or agree to the last digit, keep their stated covariances. */
export function adjust(contributions: readonly Contribution[], apriori: readonly Vec3[]): Adjusted {
  const inputs = contributions.map((input) => reduce(input, apriori));
  const g = datumDirections(apriori);
  const level = median(inputs.map(({ typicalVariance }) => typicalVariance));
  const equal = inputs.map(({ typicalVariance }) => level / typicalVariance);
  let [factors, isLast] = [equal, false];
  for (let round = 1; ; round++) {
    const { dx, q } = solve(inputs, factors, g);
    const fits = inputs.map((input, k) => fitOf(input, factors[k], dx, q));
    const freedom = sum(fits.map((fit) => fit.freedom));
    const pooled = sum(fits.map(({ squares }, k) => squares / equal[k])) / freedom;
    const isBlind: boolean = freedom < 1 || !(pooled > 1e-6);
    const next = fits.map((fit, k) =>
      isBlind ? 1 : (fit.squares + PRIOR_FREEDOM * pooled * equal[k]) / (fit.freedom + PRIOR_FREEDOM),
    );
    if (isLast || round === MOST_ROUNDS || next.every((factor, k) => Math.abs(factor / factors[k] - 1) < SETTLED)) {
      return { xyz: shifted(apriori, dx), covariance: q, factors, redundancies: fits.map((fit) => fit.freedom) };
    }
    [factors, isLast] = [next, isBlind];
  }
}
