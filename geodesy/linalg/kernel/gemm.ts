// Panels of A (MC x KC) and B (KC x NC) are packed in strips of four, so that the inner loop reads memory in order.
const MC: i32 = 96;
const KC: i32 = 256;
const NC: i32 = 128;
const TILE: usize = 1024;
const PACKED_A: usize = 2048;
const PACKED_B: usize = PACKED_A + MC * KC * 8;

/** The caller's matrices go at or after this address. */
export const WORKSPACE_END: usize = PACKED_B + KC * NC * 8;

/** Packs `count` lines of `depth` elements, padding the last strip with zeros. */
function pack(to: usize, from: usize, count: i32, depth: i32, lineStride: usize, depthStride: usize): void {
  // Where the lines are adjacent in memory, whole strips are copied in memory order. Copying one strip after another
  // would miss the cache on every load.
  const whole = lineStride === 8 ? count & ~3 : 0;
  for (let p = 0; p < depth; p += 8) {
    const steps = min(8, depth - p);
    for (let line = 0; line < whole; line += 4) {
      let source = from + p * depthStride + line * 8;
      let target = to + line * depth * 8 + p * 32;
      for (let step = 0; step < steps; step++, source += depthStride, target += 32) {
        v128.store(target, v128.load(source));
        v128.store(target, v128.load(source, 16), 16);
      }
    }
  }
  for (let line = whole; line < count; line += 4) {
    for (let p = 0; p < depth; p++) {
      const source = from + line * lineStride + p * depthStride;
      const target = to + line * depth * 8 + p * 32;
      for (let i = 0; i < 4; i++) store<f64>(target + i * 8, line + i < count ? load<f64>(source + i * lineStride) : 0);
    }
  }
}

function addRow(c: usize, scale: v128, left: v128, right: v128): void {
  v128.store(c, f64x2.add(v128.load(c), f64x2.mul(scale, left)));
  v128.store(c, f64x2.add(v128.load(c, 16), f64x2.mul(scale, right)), 16);
}

/** C (4 x 4) += alpha * strip of A * strip of B, in eight registers. */
function tile(depth: i32, alpha: f64, a: usize, b: usize, c: usize, ldc: usize): void {
  let c00 = f64x2.splat(0);
  let c01 = c00;
  let c10 = c00;
  let c11 = c00;
  let c20 = c00;
  let c21 = c00;
  let c30 = c00;
  let c31 = c00;
  const end = a + depth * 32;
  do {
    const b0 = v128.load(b);
    const b1 = v128.load(b, 16);
    let x = v128.load64_splat(a);
    c00 = f64x2.add(c00, f64x2.mul(x, b0));
    c01 = f64x2.add(c01, f64x2.mul(x, b1));
    x = v128.load64_splat(a, 8);
    c10 = f64x2.add(c10, f64x2.mul(x, b0));
    c11 = f64x2.add(c11, f64x2.mul(x, b1));
    x = v128.load64_splat(a, 16);
    c20 = f64x2.add(c20, f64x2.mul(x, b0));
    c21 = f64x2.add(c21, f64x2.mul(x, b1));
    x = v128.load64_splat(a, 24);
    c30 = f64x2.add(c30, f64x2.mul(x, b0));
    c31 = f64x2.add(c31, f64x2.mul(x, b1));
    a += 32;
    b += 32;
  } while (a < end);
  const scale = f64x2.splat(alpha);
  addRow(c, scale, c00, c01);
  addRow(c + ldc, scale, c10, c11);
  addRow(c + 2 * ldc, scale, c20, c21);
  addRow(c + 3 * ldc, scale, c30, c31);
}

function multiplyPanels(m: i32, n: i32, depth: i32, alpha: f64, c: usize, ldc: usize): void {
  for (let j = 0; j < n; j += 4) {
    for (let i = 0; i < m; i += 4) {
      const a = PACKED_A + i * depth * 8;
      const b = PACKED_B + j * depth * 8;
      const corner = c + i * ldc + j * 8;
      if (i + 4 <= m && j + 4 <= n) {
        tile(depth, alpha, a, b, corner, ldc);
        continue;
      }
      memory.fill(TILE, 0, 128);
      tile(depth, alpha, a, b, TILE, 32);
      for (let r = 0; r < min(4, m - i); r++) {
        for (let s = 0; s < min(4, n - j); s++) {
          const at = corner + r * ldc + s * 8;
          store<f64>(at, load<f64>(at) + load<f64>(TILE + r * 32 + s * 8));
        }
      }
    }
  }
}

/** C (m x n) += alpha A (m x k) B (k x n). A and B have a stride for rows and one for columns: swap them to transpose. */
export function gemm(
  m: i32,
  n: i32,
  k: i32,
  alpha: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  bCol: usize,
  c: usize,
  ldc: usize,
): void {
  for (let j = 0; j < n; j += NC) {
    const cols = min(NC, n - j);
    for (let p = 0; p < k; p += KC) {
      const depth = min(KC, k - p);
      pack(PACKED_B, b + p * bRow + j * bCol, cols, depth, bCol, bRow);
      for (let i = 0; i < m; i += MC) {
        const rows = min(MC, m - i);
        pack(PACKED_A, a + i * aRow + p * aCol, rows, depth, aRow, aCol);
        multiplyPanels(rows, cols, depth, alpha, c + i * ldc + j * 8, ldc);
      }
    }
  }
}

/** The upper triangle of C (n x n) += alpha AᵀA, for A of k x n. Below the diagonal, C is left undefined. */
export function syrk(n: i32, k: i32, alpha: f64, a: usize, c: usize): void {
  const ld: usize = n * 8;
  for (let j = 0; j < n; j += NC) {
    const cols = min(NC, n - j);
    gemm(j + cols, cols, k, alpha, a, 8, ld, a + j * 8, ld, 8, c + j * 8, ld);
  }
}
