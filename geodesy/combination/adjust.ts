// Least squares for x_i = X + A θ_i + e_i, with a covariance f_i Q_i for each input, and the f_i from the residuals.
import { denseOf, rowsOf } from '../coordinates/covariance.js';
import { datumDirections } from '../coordinates/helmert.js';
import { type Inverter, invertInPlace } from '../linalg/invert.js';
import { addProduct, apply, diagonal, type Matrix, packUpper, range, zeros } from '../linalg/matrix.js';
import { replaceAlongInPlace } from '../linalg/project.js';
import { median, sum } from '../numerics/statistics.js';
import { flatten, shifted, subtract, type Vec3 } from '../numerics/vector.js';
import type { Contribution } from './contribution.js';

/**
 * Degrees of freedom for the view that all inputs are equally precise. Without it, two inputs cannot be told apart, and
 * among few stations the best one's factor can run to zero.
 */
const PRIOR_FREEDOM = 1;
/** Over the median input's factor. A blunder that the check could not blame would otherwise raise every input's. */
const WORST_POOLED = 4;
const SETTLED = 0.002;
const MOST_ROUNDS = 50;

interface Reduced {
  readonly rows: Int32Array;
  /** Q⁻¹ with the input's seven parameters reduced out: the pseudo-inverse of Q without its datum. Its upper triangle, row by row. */
  readonly weights: Float64Array;
  readonly rank: number;
  /** x_i less the a priori positions. */
  readonly observed: Float64Array;
  /** The weights times those. */
  readonly pulled: Float64Array;
}

export interface Adjusted {
  readonly xyz: readonly Vec3[];
  /** Its part along the seven parameters is arbitrary. */
  readonly covariance: Matrix;
  readonly factors: readonly number[];
  /** Each input's degrees of freedom. */
  readonly redundancies: readonly number[];
}

function reduce(
  contributions: readonly Contribution[],
  typicalVariances: readonly number[],
  apriori: readonly Vec3[],
  inverter: Inverter,
): Reduced[] {
  const points = contributions.map(({ stations }) => stations.map((station) => apriori[station]));
  const directions = points.map((own) => datumDirections(own));
  const reduced: Reduced[] = [];
  const fill = (k: number, room: Matrix): void => {
    room.data.set(denseOf(contributions[k].covariance).data);
    replaceAlongInPlace(room, directions[k], typicalVariances[k]);
  };
  const take = (k: number, inverse: Matrix): void => {
    const [{ stations, xyz }, g] = [contributions[k], directions[k]];
    const weights = addProduct(inverse, -1 / typicalVariances[k], g, g, 'ABt');
    const observed = flatten(xyz.map((point, i) => subtract(point, points[k][i])));
    reduced[k] = {
      rows: Int32Array.from(rowsOf(stations)),
      weights: packUpper(weights, range(g.rows), 1),
      rank: g.rows - g.cols,
      observed,
      pulled: apply(weights, observed),
    };
  };
  inverter(
    directions.map(({ rows }) => rows),
    fill,
    take,
  );
  return reduced;
}

/** Each weight goes to one side of the diagonal, whichever the order of the input's stations makes it. */
function addWeights({ cols: n, data }: Matrix, { rows, weights }: Reduced, scale: number): void {
  for (let i = 0, at = 0; i < rows.length; i++)
    for (let j = i, start = rows[i] * n; j < rows.length; j++) data[start + rows[j]] += scale * weights[at++];
}

function foldSides({ cols: n, data }: Matrix): void {
  for (let i = 0; i < n; i++) for (let j = i + 1; j < n; j++) data[i * n + j] += data[j * n + i];
}

function solve(inputs: readonly Reduced[], factors: readonly number[], g: Matrix): { dx: Float64Array; q: Matrix } {
  const [normal, vector] = [zeros(g.rows), new Float64Array(g.rows)];
  for (const [k, input] of inputs.entries()) {
    addWeights(normal, input, 1 / factors[k]);
    for (const [i, row] of input.rows.entries()) vector[row] += input.pulled[i] / factors[k];
  }
  foldSides(normal);
  const q = invertInPlace(addProduct(normal, median(diagonal(normal)), g, g, 'ABt'));
  return { dx: apply(q, vector), q };
}

/** vᵀPv for a factor of 1, and the rank less tr(Q_X P) / f. */
function fitOf(
  { rows, weights, rank, observed }: Reduced,
  factor: number,
  dx: Float64Array,
  { cols: n, data }: Matrix,
): { squares: number; freedom: number } {
  const residuals = observed.map((value, i) => value - dx[rows[i]]);
  let squares = 0;
  let trace = 0;
  for (let i = 0, at = 0; i < rows.length; i++) {
    const start = rows[i] * n;
    let pull = 0.5 * weights[at] * residuals[i];
    let share = 0.5 * weights[at++] * data[start + rows[i]];
    for (let j = i + 1; j < rows.length; j++, at++) {
      pull += weights[at] * residuals[j];
      share += weights[at] * data[start + rows[j]];
    }
    squares += 2 * pull * residuals[i];
    trace += 2 * share;
  }
  return { squares, freedom: Math.max(0, rank - trace / factor) };
}

/** Σ vᵀPv over the degrees of freedom. An input that is far worse than the median one counts as no worse than a bound. */
function pooledFactor(fits: readonly { squares: number; freedom: number }[]): number {
  const typical = median(fits.filter(({ freedom }) => freedom >= 1).map(({ squares, freedom }) => squares / freedom));
  const most = WORST_POOLED * typical || Infinity;
  return (
    sum(fits.map(({ squares, freedom }) => Math.min(squares, most * freedom || squares))) /
    sum(fits.map(({ freedom }) => freedom))
  );
}

/** The inputs' stations index `apriori`. Inputs that check nothing, or agree to the last digit, keep their stated covariances. */
export function adjust(
  contributions: readonly Contribution[],
  typicalVariances: readonly number[],
  apriori: readonly Vec3[],
  inverter: Inverter,
): Adjusted {
  const inputs = reduce(contributions, typicalVariances, apriori, inverter);
  const g = datumDirections(apriori);
  const level = median(typicalVariances);
  const equal = typicalVariances.map((variance) => level / variance);
  let [factors, isLast] = [equal, false];
  for (let round = 1; ; round++) {
    const { dx, q } = solve(inputs, factors, g);
    const fits = inputs.map((input, k) => fitOf(input, factors[k], dx, q));
    const freedom = sum(fits.map((fit) => fit.freedom));
    const pooled = pooledFactor(fits.map((fit, k) => ({ ...fit, squares: fit.squares / equal[k] })));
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
