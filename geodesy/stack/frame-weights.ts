// The weights of a solution that stands in a frame, and so has no Helmert parameters to eliminate. Q is its covariance.

import { datumDirections } from '../coordinates/helmert.js';
import { eigenPairs } from '../linalg/eigen.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { addProduct, apply, diagonal, dot, fromRows, type Matrix, multiply } from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';
import { type Equations, SingularSolution, writeMisclosure } from './equations.js';
import type { ReducedSolution } from './reduce.js';

/**
 * If the variance of a datum direction is below this fraction of a typical coordinate's, it was constrained and not
 * observed.
 */
const CONSTRAINED = 0.01;
/**
 * With fewer stations, the datum directions make up most of the solution, and the test against CONSTRAINED means
 * nothing.
 */
const FEWEST_STATIONS = 5;

/** G, the orthonormal datum directions, and s, the median variance of the solution's coordinates. */
function datumOf({ observations, segments, segmentOf }: Equations, rows: Int32Array): { g: Matrix; variance: number } {
  const variances = [...rows].flatMap((row) => [0, 3, 5].map((cell) => observations.covariance[6 * row + cell]));
  return {
    g: datumDirections(Array.from(rows, (row) => segments[segmentOf[row]].anchor)),
    variance: median(variances),
  };
}

/** Q + s GGᵀ, which can be inverted even if minimum constraints have left Q singular. */
export function withDatumVariance(equations: Equations, rows: Int32Array, covariance: Matrix): Matrix {
  const { g, variance } = datumOf(equations, rows);
  return addProduct(covariance, variance, g, g, 'ABt');
}

/**
 * `weights` is P, the inverse of what `withDatumVariance` returned, and is overwritten with Q⁻¹. With M = (GᵀPG)⁻¹ and
 * B = M GᵀP,
 *
 *     Q⁻¹ = P − PG B + BᵀD⁻¹B
 *
 * where D = M − sI is the covariance of the solution's own datum. Minimum constraints make D nearly zero, which would
 * force every trajectory through the datum of that one solution. So a direction in which D is nearly zero gets a
 * typical coordinate's variance instead.
 */
export function weighInFrame(equations: Equations, rows: Int32Array, weights: Matrix): ReducedSolution {
  const { observations, segments, segmentOf } = equations;
  const { g, variance } = datumOf(equations, rows);
  const pg = multiply(weights, g);
  const m = ifDefinite(() => invert(multiply(g, pg, 'AtB')));
  if (!m) throw new SingularSolution(observations.solution[rows[0]]);
  const b = multiply(m, pg, 'ABt');
  addProduct(weights, -1, pg, b);

  const isTested = rows.length >= FEWEST_STATIONS;
  const typical = isTested ? 1 / median(diagonal(weights)) : variance;
  const scaled = eigenPairs(m).map(({ value, vector }) => {
    const datumVariance = value - variance;
    const kept = datumVariance > (isTested ? CONSTRAINED : 1e-9) * typical ? datumVariance : typical;
    return vector.map((part) => part / Math.sqrt(kept));
  });
  const scaledB = multiply(fromRows(scaled, m.cols), b);
  addProduct(weights, 1, scaledB, scaledB, 'AtB');

  const misclosure = new Float64Array(3 * rows.length);
  for (let i = 0; i < rows.length; i++)
    writeMisclosure(observations, rows[i], segments[segmentOf[rows[i]]], misclosure, 3 * i);
  const weightedMisclosure = apply(weights, misclosure);
  return { weights, weightedMisclosure, squareSum: dot(misclosure, weightedMisclosure), redundancy: misclosure.length };
}
