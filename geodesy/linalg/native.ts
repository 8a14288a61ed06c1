import { createRequire } from 'node:module';
import type { Lapack } from './lapack.js';

type Koffi = typeof import('koffi');
type Library = ReturnType<Koffi['load']>;

const LIBRARIES: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  linux: ['libopenblas.so.0', 'libopenblas.so'],
  darwin: ['/System/Library/Frameworks/Accelerate.framework/Accelerate'],
  win32: ['libopenblas.dll', 'openblas.dll'],
};

const ROW_MAJOR = 101;
const AS_IS = 111;
const TRANSPOSED = 112;
const UPPER = 121;
const NON_UNIT = 131;
const LEFT = 141;

function bind(library: Library, path: string): Lapack {
  // Fortran passes everything by reference, and a string's length last. Its lower triangle is our row-major upper one.
  const [potrf, potri] = ['dpotrf_', 'dpotri_'].map((symbol) => {
    const routine = library.func(symbol, 'void', ['str', 'int *', 'double *', 'int *', 'int *', 'size_t']);
    return (a: Float64Array, n: number): number => {
      const size = Int32Array.of(n);
      const info = new Int32Array(1);
      routine('L', size, a, size, info, 1);
      return info[0];
    };
  });
  const gemm = library.func(
    'void cblas_dgemm(int, int, int, int, int, int, double, double *, int, double *, int, double, double *, int)',
  );
  const syrk = library.func('void cblas_dsyrk(int, int, int, int, int, double, double *, int, double, double *, int)');
  const trsm = library.func(
    'void cblas_dtrsm(int, int, int, int, int, int, int, double, double *, int, double *, int)',
  );
  const isOpenBlas = path.includes('openblas');
  // Densify's worker threads already use every core, so OpenBLAS gets one thread.
  if (isOpenBlas && !process.env.OPENBLAS_NUM_THREADS) library.func('void openblas_set_num_threads(int)')(1);
  return {
    name: isOpenBlas ? `OpenBLAS (${library.func('const char *openblas_get_corename()')()})` : 'Accelerate',
    potrf,
    potri,
    syrk: (c, n, alpha, a, k) => syrk(ROW_MAJOR, UPPER, TRANSPOSED, n, k, alpha, a, n, 1, c, n),
    trsm: (u, n, b, cols) => trsm(ROW_MAJOR, LEFT, UPPER, TRANSPOSED, NON_UNIT, n, cols, 1, u, n, b, cols),
    gemm({ m, n, k, alpha, a, transposeA, b, transposeB, c }) {
      const [opA, opB] = [transposeA ? TRANSPOSED : AS_IS, transposeB ? TRANSPOSED : AS_IS];
      gemm(ROW_MAJOR, opA, opB, m, n, k, alpha, a, transposeA ? m : k, b, transposeB ? k : n, 1, c, n);
    },
  };
}

/**
 * Tests the library, because old builds compute wrong results on some new processors. The matrix with the elements
 * min(i, j) has a tridiagonal inverse with the rows −1, 2, −1.
 */
function computesCorrectly(lapack: Lapack): boolean {
  const n = 200;
  const a = new Float64Array(n * n);
  for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) a[i * n + j] = Math.min(i, j) + 1;
  if (lapack.potrf(a, n) !== 0) return false;
  lapack.potri(a, n);
  for (let i = 0; i < n - 1; i++) {
    for (let j = i; j < n; j++) if (!(Math.abs(a[i * n + j] - ([2, -1][j - i] ?? 0)) < 1e-9)) return false;
  }
  return true;
}

/** The system's OpenBLAS or Accelerate, if there is one that works. */
export function loadNative(): Lapack | undefined {
  for (const path of LIBRARIES[process.platform] ?? []) {
    try {
      const koffi: Koffi = createRequire(import.meta.url)('koffi');
      const lapack = bind(koffi.load(path), path);
      if (computesCorrectly(lapack)) return lapack;
    } catch {
      // Not installed under this name.
    }
  }
  return undefined;
}
