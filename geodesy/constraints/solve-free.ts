import { datumDirections } from '../coordinates/helmert.js';
import { eigenPairs } from '../linalg/eigen.js';
import { invertInPlace, NotPositiveDefinite } from '../linalg/invert.js';
import {
  addProduct,
  apply,
  column,
  copy,
  diagonal,
  dot,
  fromRows,
  type Matrix,
  multiply,
  range,
  transpose,
} from '../linalg/matrix.js';
import { replaceAlong } from '../linalg/project.js';
import { extent, median, sum } from '../numerics/statistics.js';
import { type Vec3, vectorAt } from '../numerics/vector.js';
import type { NormalEquation } from './normal-equation.js';

export interface FreeSolution {
  readonly xyz: readonly Vec3[];
  readonly covariance: Matrix;
  /** How many datum directions were singular, and are held by loose inner constraints. */
  readonly datumDefects: number;
  /** Metres: about how far the rounding of the constrained estimate has moved the worst station within the network. */
  readonly roundingError: number;
  /** bᵀN⁻¹b */
  readonly squareSum: number;
}

/** The constrained solution from which N came. Its rounding decides what counts as zero in N. */
export interface Provenance {
  readonly weights: Matrix;
  readonly variances: Float64Array;
  /** Metres: the last digit of its coordinates. Releasing a constraint magnifies that by the ratio of the weights. */
  readonly lastDigit: number;
}

/** Some ten times the rounding of the 14 digits that SINEX matrices have. */
const ROUNDING = 1e-13;
/** A negative eigenvalue beyond this share of the constrained weight is no rounding, even with half the digits. */
const INDEFINITE = 1e-6;
/** Datum variances over a typical station's: with stations at 1 mm, a datum looser than 10 m is singular and gets 1 m. */
const SINGULAR_VARIANCE_RATIO = 1e8;
const LOOSE_VARIANCE_RATIO = 1e6;
/** Metres. A direction that has almost no weight and moves the network this far is driven by rounding. */
const LARGEST_CREDIBLE_SHIFT = 10;
/** In 1/m² and metres. A damaged file can go beyond these, and an overflow breaks the eigenvalue routine. */
const [LARGEST_WEIGHT, FARTHEST] = [1e100, 1e20];

/** The singular datum directions of N, as orthonormal rows. `stationWeight` is a typical diagonal element over the station count. */
function singularDirections(
  { apriori, matrix, vector }: NormalEquation,
  stationWeight: number,
  provenance?: Provenance,
): Matrix {
  const count = apriori.length / 3;
  if (!apriori.every((value) => Math.abs(value) < FARTHEST)) throw new NotPositiveDefinite(0);
  const datum = datumDirections(range(count).map((i) => vectorAt(apriori, i)));
  const weights = provenance?.weights ?? matrix;
  const weightDiagonal = diagonal(weights);
  const weighted = multiply(weights, datum);
  const inDatum = multiply(datum, multiply(matrix, datum), 'AtB');
  if (!inDatum.data.every((value) => Math.abs(value) < LARGEST_WEIGHT)) throw new NotPositiveDefinite(0);
  const singular = eigenPairs(inDatum).flatMap(({ value, vector: mix }) => {
    const g = apply(datum, mix);
    const pulled = apply(weighted, mix);
    const size = Math.max(dot(g, pulled), sum(g.map((v, i) => v * v * weightDiagonal[i])));
    // Rounding δQ in the covariance becomes P δQ P in its inverse P.
    const noise = ROUNDING * (size + (provenance ? sum(pulled.map((v, i) => v * v * provenance.variances[i])) : 0));
    if (value < -Math.max(100 * noise, INDEFINITE * size)) throw new NotPositiveDefinite(0);
    const shift = Math.abs(dot(g, vector) / value) / Math.sqrt(count);
    const isNoise = value < INDEFINITE * size && shift > LARGEST_CREDIBLE_SHIFT;
    return isNoise || value < Math.max(noise, stationWeight / SINGULAR_VARIANCE_RATIO) ? [g] : [];
  });
  return fromRows(singular, apriori.length);
}

/**
 * x0 + N⁻¹b over station coordinates. Where the datum is singular, the rounding there is projected out of N and b and a
 * loose inner constraint takes its place. Throws NotPositiveDefinite if N is indefinite, or singular in any other way.
 */
export function solveFree(equation: NormalEquation, provenance?: Provenance): FreeSolution {
  const count = equation.apriori.length / 3;
  const stationWeight = median(diagonal(equation.matrix)) / count;
  const g = transpose(singularDirections(equation, stationWeight, provenance));

  const matrix = replaceAlong(equation.matrix, g, stationWeight / LOOSE_VARIANCE_RATIO);
  const b = column(equation.vector);
  const vector = addProduct(copy(b), -1, g, multiply(g, b, 'AtB')).data;

  const own = diagonal(matrix);
  const magnification = (provenance ? diagonal(provenance.weights) : own).map((weight, i) => weight / own[i]);
  const covariance = invertInPlace(matrix, ROUNDING);
  const correction = apply(covariance, vector);
  const x = correction.map((dx, i) => equation.apriori[i] + dx);
  return {
    xyz: range(count).map((i) => vectorAt(x, i)),
    covariance,
    datumDefects: g.cols,
    roundingError: (provenance?.lastDigit ?? 0) * (extent(magnification).max - 1),
    squareSum: equation.reducedSquareSum + dot(vector, correction),
  };
}
