import { backend } from './backend.js';
import { copy, type Matrix, mirrorUpper } from './matrix.js';

export class NotPositiveDefinite extends Error {
  /** @param row The first row, from 0, that depends on those before it. */
  constructor(readonly row: number) {
    super(`The matrix is not positive definite at row ${row + 1}`);
  }
}

/** U, with UᵀU = A, in the upper triangle. A pivot under `tolerance` times its diagonal element counts as zero. */
export function cholesky(a: Matrix, tolerance = 0): Matrix {
  const u = copy(a);
  const n = a.rows;
  const bad = n === 0 ? 0 : backend().potrf(u.data, n);
  if (bad !== 0) throw new NotPositiveDefinite(bad - 1);
  for (let i = 0; i < n; i++) {
    if (!(u.data[i * (n + 1)] ** 2 > tolerance * a.data[i * (n + 1)])) throw new NotPositiveDefinite(i);
  }
  return u;
}

/** The inverse of a symmetric positive definite matrix. */
export function invert(a: Matrix, tolerance = 0): Matrix {
  const u = cholesky(a, tolerance);
  if (a.rows > 0) backend().potri(u.data, a.rows);
  return mirrorUpper(u);
}

/** What `work` returns, or undefined if it meets a matrix that is not positive definite. */
export function ifDefinite<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof NotPositiveDefinite) return undefined;
    throw error;
  }
}
