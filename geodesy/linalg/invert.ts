// Cholesky factorisation, and the inverses and solutions that follow from it, for symmetric positive definite matrices.

import { backend } from './backend.js';
import { copy, diagonal, type Matrix, mirrorUpper, zeros } from './matrix.js';
import { TINY_ROWS, tiny } from './tiny.js';

export class NotPositiveDefinite extends Error {
  /** @param row The first row, from 0, that depends on those before it. */
  constructor(readonly row: number) {
    super(`The matrix is not positive definite at row ${row + 1}`);
  }
}

/** The upper triangle becomes U, with UᵀU = A. A pivot under `tolerance` times its diagonal element counts as zero. */
export function choleskyInPlace(a: Matrix, tolerance = 0): Matrix {
  const n = a.rows;
  const before = diagonal(a);
  const bad = (n <= TINY_ROWS ? tiny : backend()).potrf(a.data, n);
  if (bad !== 0) throw new NotPositiveDefinite(bad - 1);
  for (let i = 0; i < n; i++) {
    if (!(a.data[i * (n + 1)] ** 2 > tolerance * before[i])) throw new NotPositiveDefinite(i);
  }
  return a;
}

export function cholesky(a: Matrix, tolerance = 0): Matrix {
  return choleskyInPlace(copy(a), tolerance);
}

/** Reads the upper triangle, and writes the whole inverse over it. */
export function invertInPlace(a: Matrix, tolerance = 0): Matrix {
  choleskyInPlace(a, tolerance);
  (a.rows <= TINY_ROWS ? tiny : backend()).potri(a.data, a.rows);
  return mirrorUpper(a);
}

/** The inverse of a symmetric positive definite matrix. */
export function invert(a: Matrix, tolerance = 0): Matrix {
  return invertInPlace(copy(a), tolerance);
}

/**
 * Inverts a sequence of matrices of the given sizes. `fill` writes matrix k into the storage that it is given. `take`
 * receives the inverse, and must copy whatever it keeps, because the storage may be reused.
 */
export type Inverter = (
  sizes: readonly number[],
  fill: (k: number, storage: Matrix) => void,
  take: (k: number, inverse: Matrix) => void,
) => void;

/** Inverts the matrices one after another, on this thread. */
export const invertInTurn: Inverter = (sizes, fill, take) => {
  for (const [k, size] of sizes.entries()) {
    const storage = zeros(size);
    fill(k, storage);
    take(k, invertInPlace(storage));
  }
};

/** Overwrites B with U⁻ᵀB, where U is the Cholesky factor of A. The new BᵀB equals the old BᵀA⁻¹B. */
export function whiten(u: Matrix, b: Matrix): Matrix {
  if (b.data.length > 0) backend().trsm(u.data, u.rows, b.data, b.cols);
  return b;
}

/** A⁻¹b, from A's Cholesky factor. */
export function solveFactored({ rows: n, data }: Matrix, b: Float64Array): Float64Array {
  const x = b.slice();
  for (let i = 0; i < n; i++) {
    x[i] /= data[i * (n + 1)];
    for (let j = i + 1; j < n; j++) x[j] -= data[i * n + j] * x[i];
  }
  for (let i = n - 1; i >= 0; i--) {
    let rest = x[i];
    for (let j = i + 1; j < n; j++) rest -= data[i * n + j] * x[j];
    x[i] = rest / data[i * (n + 1)];
  }
  return x;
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

/**
 * Enlarges a normal matrix's diagonal by a fraction of itself, so that nearly dependent columns do not make its
 * factorisation fail.
 */
export function dampInPlace(a: Matrix, share = 1e-13): Matrix {
  for (let j = 0; j < a.rows; j++) a.data[j * (a.rows + 1)] *= 1 + share;
  return a;
}
