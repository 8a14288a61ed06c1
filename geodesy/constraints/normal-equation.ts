import { invert } from '../linalg/invert.js';
import { addProduct, apply, dot, type Matrix, multiply, plus, range, submatrix } from '../linalg/matrix.js';

/** N (x − x0) = b */
export interface NormalEquation {
  readonly apriori: Float64Array;
  readonly matrix: Matrix;
  readonly vector: Float64Array;
  /** The part of bᵀN⁻¹b that belongs to the parameters that have already been marginalised. */
  readonly reducedSquareSum: number;
}

/**
 * Removes the constraints from a solution x that was constrained to x0: N = Q⁻¹ − Nc and b = Q⁻¹ (x − x0). `weights` is
 * Q⁻¹, the inverse of the constrained covariance, and `constraints` is Nc.
 */
export function unconstrain(
  estimate: Float64Array,
  apriori: Float64Array,
  weights: Matrix,
  constraints: Matrix,
): NormalEquation {
  const vector = apply(
    weights,
    estimate.map((x, i) => x - apriori[i]),
  );
  return { apriori, matrix: plus(weights, constraints, -1), vector, reducedSquareSum: 0 };
}

/** Keeps the first `count` parameters, and eliminates the others by the Schur complement. */
export function marginalize(equation: NormalEquation, count: number): NormalEquation {
  const { apriori, matrix, vector } = equation;
  if (count === matrix.rows) return equation;
  const kept = range(count);
  // A parameter that nothing observes has an empty row, and no effect.
  const others = range(matrix.rows).filter((i) => i >= count && matrix.data[i * (matrix.cols + 1)] !== 0);
  const coupling = submatrix(matrix, kept, others);
  const inverse = invert(submatrix(matrix, others));
  const otherVector = others.map((i) => vector[i]);
  const otherSolution = apply(inverse, otherVector);
  const correction = apply(coupling, otherSolution);
  return {
    apriori: apriori.slice(0, count),
    matrix: addProduct(submatrix(matrix, kept), -1, multiply(coupling, inverse), coupling, 'ABt'),
    vector: correction.map((value, i) => vector[i] - value),
    reducedSquareSum: equation.reducedSquareSum + dot(otherVector, otherSolution),
  };
}
