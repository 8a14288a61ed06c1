// Solves the normal equation that is left when a solution's constraints have been removed. Its datum can be singular,
// and the rounding of the file then decides which eigenvalues count as zero.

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
  /** The number of datum directions that were singular. Loose inner constraints are applied in those directions. */
  readonly datumDefects: number;
  /**
   * Metres: roughly the largest error, within the network, that the rounding of the constrained estimates causes at any
   * station.
   */
  readonly roundingError: number;
  /** bᵀN⁻¹b */
  readonly squareSum: number;
}

/** The constrained solution from which N was derived. Its rounding decides what counts as zero in N. */
export interface ConstrainedSource {
  /** The inverse of its covariance. */
  readonly weights: Matrix;
  /** The diagonal of its covariance. */
  readonly variances: Float64Array;
  /**
   * Metres: the unit of the last digit of its coordinates. Removing a constraint magnifies this by the ratio of the
   * constrained weight to the free weight.
   */
  readonly lastDigit: number;
}

/** About ten times the relative rounding error of the 14 digits that SINEX matrices have. */
const ROUNDING = 1e-13;
/**
 * A negative eigenvalue that exceeds this fraction of the constrained weight cannot be rounding error, even in a file
 * with half as many digits.
 */
const INDEFINITE = 1e-6;
/**
 * These two are ratios of the datum's variance to a typical station's. If the stations have sigmas of 1 mm, a datum
 * with a sigma over 10 m counts as singular, and is constrained with a sigma of 1 m.
 */
const SINGULAR_VARIANCE_RATIO = 1e8;
const LOOSE_VARIANCE_RATIO = 1e6;
/**
 * Metres. If a datum direction has almost no weight and would move the network further than this, the shift comes from
 * rounding.
 */
const LARGEST_CREDIBLE_SHIFT = 10;
/** In 1/m² and metres. A damaged file can exceed these bounds, and an overflow would break the eigenvalue routine. */
const [LARGEST_WEIGHT, LARGEST_COORDINATE] = [1e100, 1e20];

/**
 * The singular datum directions of N, as orthonormal rows. `stationWeight` is the median diagonal element of N, divided
 * by the number of stations.
 */
function singularDirections(
  { apriori, matrix, vector }: NormalEquation,
  stationWeight: number,
  source?: ConstrainedSource,
): Matrix {
  const count = apriori.length / 3;
  if (!apriori.every((value) => Math.abs(value) < LARGEST_COORDINATE)) throw new NotPositiveDefinite(0);
  const datum = datumDirections(range(count).map((i) => vectorAt(apriori, i)));
  const weights = source?.weights ?? matrix;
  const weightDiagonal = diagonal(weights);
  const weighted = multiply(weights, datum);
  const inDatum = multiply(datum, multiply(matrix, datum), 'AtB');
  if (!inDatum.data.every((value) => Math.abs(value) < LARGEST_WEIGHT)) throw new NotPositiveDefinite(0);
  const singular = eigenPairs(inDatum).flatMap(({ value, vector: coefficients }) => {
    const g = apply(datum, coefficients);
    const weightedDirection = apply(weighted, coefficients);
    const size = Math.max(dot(g, weightedDirection), sum(g.map((v, i) => v * v * weightDiagonal[i])));
    // A rounding error δQ in the covariance becomes P δQ P in its inverse P.
    const roundingLevel =
      ROUNDING * (size + (source ? sum(weightedDirection.map((v, i) => v * v * source.variances[i])) : 0));
    if (value < -Math.max(100 * roundingLevel, INDEFINITE * size)) throw new NotPositiveDefinite(0);
    const shift = Math.abs(dot(g, vector) / value) / Math.sqrt(count);
    const isRounding = value < INDEFINITE * size && shift > LARGEST_CREDIBLE_SHIFT;
    return isRounding || value < Math.max(roundingLevel, stationWeight / SINGULAR_VARIANCE_RATIO) ? [g] : [];
  });
  return fromRows(singular, apriori.length);
}

/**
 * Solves x0 + N⁻¹b for the station coordinates. In each singular datum direction, N and b hold only rounding error, so
 * it is projected out and replaced by a loose inner constraint. Throws NotPositiveDefinite if N is indefinite, or is
 * singular in any direction other than the datum's.
 */
export function solveFree(equation: NormalEquation, source?: ConstrainedSource): FreeSolution {
  const count = equation.apriori.length / 3;
  const stationWeight = median(diagonal(equation.matrix)) / count;
  const g = transpose(singularDirections(equation, stationWeight, source));

  const matrix = replaceAlong(equation.matrix, g, stationWeight / LOOSE_VARIANCE_RATIO);
  const b = column(equation.vector);
  const vector = addProduct(copy(b), -1, g, multiply(g, b, 'AtB')).data;

  const freeWeights = diagonal(matrix);
  const magnification = (source ? diagonal(source.weights) : freeWeights).map((weight, i) => weight / freeWeights[i]);
  const covariance = invertInPlace(matrix, ROUNDING);
  const correction = apply(covariance, vector);
  const x = correction.map((dx, i) => equation.apriori[i] + dx);
  return {
    xyz: range(count).map((i) => vectorAt(x, i)),
    covariance,
    datumDefects: g.cols,
    roundingError: (source?.lastDigit ?? 0) * (extent(magnification).max - 1),
    squareSum: equation.reducedSquareSum + dot(vector, correction),
  };
}
