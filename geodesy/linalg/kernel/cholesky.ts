import { gemm } from './gemm';

const PANEL: i32 = 64;
const LEAF: i32 = 8;

/** y -= factor * x */
function subtractRow(y: usize, x: usize, factor: f64, length: i32): void {
  const scale = f64x2.splat(factor);
  const pairs: usize = (length & ~1) * 8;
  for (let at: usize = 0; at < pairs; at += 16) {
    v128.store(y + at, f64x2.sub(v128.load(y + at), f64x2.mul(scale, v128.load(x + at))));
  }
  if (length & 1) store<f64>(y + pairs, load<f64>(y + pairs) - factor * load<f64>(x + pairs));
}

function scaleRow(y: usize, factor: f64, length: i32): void {
  for (let i = 0; i < length; i++) store<f64>(y + i * 8, load<f64>(y + i * 8) * factor);
}

/** B (n x cols) becomes U⁻ᵀ B, by substitution: multiplying by inverted blocks would lose digits on loose covariances. */
export function solveTransposed(u: usize, n: i32, ld: usize, b: usize, cols: i32, ldb: usize): void {
  if (n <= LEAF) {
    for (let i = 0; i < n; i++) {
      for (let p = 0; p < i; p++) subtractRow(b + i * ldb, b + p * ldb, load<f64>(u + p * ld + i * 8), cols);
      scaleRow(b + i * ldb, 1 / load<f64>(u + i * ld + i * 8), cols);
    }
    return;
  }
  const half = ((n >> 1) + 3) & ~3;
  solveTransposed(u, half, ld, b, cols, ldb);
  gemm(n - half, cols, half, -1, u + half * 8, 8, ld, b, ldb, 8, b + half * ldb, ldb);
  solveTransposed(u + half * ld + half * 8, n - half, ld, b + half * ldb, cols, ldb);
}

function factorDiagonalBlock(a: usize, n: i32, ld: usize): i32 {
  for (let i = 0; i < n; i++) {
    const row = a + i * ld + i * 8;
    const pivot = load<f64>(row);
    if (!(pivot > 0)) return i + 1;
    scaleRow(row, 1 / sqrt(pivot), n - i);
    for (let r = 1; r < n - i; r++) subtractRow(row + r * ld + r * 8, row + r * 8, load<f64>(row + r * 8), n - i - r);
  }
  return 0;
}

/** The upper triangle of A becomes U, with UᵀU = A. Returns 0, or the number (from 1) of the first bad pivot. */
export function cholesky(a: usize, n: i32): i32 {
  const ld: usize = n * 8;
  for (let j = 0; j < n; j += PANEL) {
    const rows = min(PANEL, n - j);
    const above = a + j * 8;
    const corner = above + j * ld;
    gemm(rows, n - j, j, -1, above, 8, ld, above, ld, 8, corner, ld);
    const bad = factorDiagonalBlock(corner, rows, ld);
    if (bad !== 0) return j + bad;
    solveTransposed(corner, rows, ld, corner + rows * 8, n - j - rows, ld);
  }
  return 0;
}

/** The upper triangle, holding U, becomes that of (UᵀU)⁻¹ = WᵀW, where W = U⁻ᵀ is built in `w` (n x n). */
export function invert(u: usize, n: i32, w: usize): void {
  const ld: usize = n * 8;
  memory.fill(w, 0, n * ld);
  for (let i = 0; i < n; i++) store<f64>(w + i * ld + i * 8, 1);
  for (let j = 0; j < n; j += PANEL) {
    const corner = j * ld + j * 8;
    solveTransposed(u + corner, n - j, ld, w + corner, min(PANEL, n - j), ld);
  }
  memory.fill(u, 0, n * ld);
  for (let j = 0; j < n; j += PANEL) {
    const cols = min(PANEL, n - j);
    // Columns j.. of W are zero above row j.
    gemm(j + cols, cols, n - j, 1, w + j * ld, 8, ld, w + j * ld + j * 8, ld, 8, u + j * 8, ld);
  }
}
