// Chooses the back end for large matrices: the system's BLAS and LAPACK, or the built-in WebAssembly kernel.

import { DensifyError } from '../../errors/densify-error.js';
import { loadBuiltin } from './builtin.js';
import type { Lapack } from './lapack.js';
import { loadNative } from './native.js';

export const BACKEND_CHOICES = ['auto', 'native', 'builtin'] as const;
export type BackendChoice = (typeof BACKEND_CHOICES)[number];

let current: Lapack | undefined;

/** Chooses this thread's large-matrix back end, and returns its name. */
export function useBackend(choice: BackendChoice): string {
  const native = choice === 'builtin' ? undefined : loadNative();
  if (choice === 'native' && !native) {
    throw new DensifyError(
      'BAD_CONFIGURATION',
      'No working OpenBLAS or Accelerate was found. Install one, or use the built-in kernel.',
    );
  }
  current = native ?? loadBuiltin();
  return current.name;
}

export function backend(): Lapack {
  current ??= loadNative() ?? loadBuiltin();
  return current;
}
