// Real STACOV files hold correlations that no covariance can have. A station that was derived from another by a local
// tie, for example, is written with all nine correlations between the two set to one.
import { choleskyInPlace, dampInPlace, NotPositiveDefinite } from '../../geodesy/linalg/invert.js';
import { copy, type Matrix, range } from '../../geodesy/linalg/matrix.js';

/** A matrix under minimum constraints is singular, and rounding can leave it this far from positive definite. */
const ROUNDING = 1e-7;

/**
 * The index of the first station whose correlations contradict one another, or those of the stations before it. The
 * matrix has an XYZ block for each station.
 */
export function firstContradiction(correlations: Matrix): number | undefined {
  try {
    choleskyInPlace(dampInPlace(copy(correlations), ROUNDING));
    return undefined;
  } catch (error) {
    if (error instanceof NotPositiveDefinite) return Math.floor(error.row / 3);
    throw error;
  }
}

/**
 * Makes the matrix valid by setting the correlations between each contradicting station and all other stations to zero.
 * Each station keeps its own 3x3 block, which must be valid. Returns the indices of the contradicting stations.
 */
export function isolateContradictions(correlations: Matrix): number[] {
  const { rows: n, data } = correlations;
  const isolated: number[] = [];
  for (let at = firstContradiction(correlations); at !== undefined; at = firstContradiction(correlations)) {
    for (const other of range(n).filter((row) => Math.floor(row / 3) !== at)) {
      for (let row = 3 * at; row < 3 * at + 3; row++) data[row * n + other] = data[other * n + row] = 0;
    }
    isolated.push(at);
  }
  return isolated;
}
