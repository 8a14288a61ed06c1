// Cholesky factorisation and inversion of very small matrices, in plain JavaScript.

import type { Lapack } from './lapack.js';

/**
 * Up to this size, a call to a back end costs more than the arithmetic. A stack factorises thousands of such matrices.
 */
export const TINY_ROWS = 7;

export const tiny: Pick<Lapack, 'potrf' | 'potri'> = {
  potrf(a, n) {
    for (let i = 0; i < n; i++) {
      for (let j = i; j < n; j++) {
        let rest = a[i * n + j];
        for (let k = 0; k < i; k++) rest -= a[k * n + i] * a[k * n + j];
        if (j === i && !(rest > 0)) return i + 1;
        a[i * n + j] = j === i ? Math.sqrt(rest) : rest / a[i * n + i];
      }
    }
    return 0;
  },
  potri(u, n) {
    // First U⁻¹, a column at a time, and then U⁻¹U⁻ᵀ, a row at a time. In that order, both can be computed in place.
    for (let j = 0; j < n; j++) {
      const pivot = 1 / u[j * n + j];
      for (let i = 0; i < j; i++) {
        let sum = 0;
        for (let k = i; k < j; k++) sum += u[i * n + k] * u[k * n + j];
        u[i * n + j] = -sum * pivot;
      }
      u[j * n + j] = pivot;
    }
    for (let i = 0; i < n; i++) {
      for (let j = i; j < n; j++) {
        let sum = 0;
        for (let k = j; k < n; k++) sum += u[i * n + k] * u[j * n + k];
        u[i * n + j] = sum;
      }
    }
  },
};
