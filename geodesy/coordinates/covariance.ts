import { addProduct, copy, type Matrix, multiply, range, submatrix, zeros } from '../linalg/matrix.js';
import type { Mat3, Vec3 } from '../numerics/vector.js';

/**
 * A symmetric matrix with three rows for each station. It is either full, or block-diagonal with a 3x3 block for each
 * station.
 */
export type Covariance =
  { readonly kind: 'full'; readonly matrix: Matrix } | { readonly kind: 'blocks'; readonly blocks: readonly Mat3[] };

/** Station positions in metres, with their covariance in m². */
export interface Coordinates {
  readonly xyz: readonly Vec3[];
  readonly covariance: Covariance;
}

/** The X, Y and Z rows of these stations. */
export function rowsOf(stations: readonly number[]): number[] {
  const rows: number[] = [];
  for (const i of stations) rows.push(3 * i, 3 * i + 1, 3 * i + 2);
  return rows;
}

export function stationBlocks(covariance: Covariance): readonly Mat3[] {
  if (covariance.kind === 'blocks') return covariance.blocks;
  const { rows: n, data } = covariance.matrix;
  return range(n / 3).map((i) => {
    const [x, y, z] = [3 * i * (n + 1), 3 * i * (n + 1) + n, 3 * i * (n + 1) + 2 * n];
    return [data[x], data[x + 1], data[x + 2], data[y], data[y + 1], data[y + 2], data[z], data[z + 1], data[z + 2]];
  });
}

/** The covariance of these stations alone, in the order given. The other stations are marginalised. */
export function selectStations(covariance: Covariance, stations: readonly number[]): Covariance {
  return covariance.kind === 'full'
    ? { kind: 'full', matrix: submatrix(covariance.matrix, rowsOf(stations)) }
    : { kind: 'blocks', blocks: stations.map((i) => covariance.blocks[i]) };
}

/** The product Q M. */
export function times(covariance: Covariance, m: Matrix): Matrix {
  if (covariance.kind === 'full') return multiply(covariance.matrix, m);
  const result = zeros(m.rows, m.cols);
  for (let row = 0; row < m.rows; row++) {
    const first = row - (row % 3);
    const block = covariance.blocks[first / 3];
    for (let p = 0; p < 3; p++) {
      const factor = block[3 * (row % 3) + p];
      for (let j = 0; j < m.cols; j++) result.data[row * m.cols + j] += factor * m.data[(first + p) * m.cols + j];
    }
  }
  return result;
}

function dense(blocks: readonly Mat3[]): Matrix {
  const result = zeros(3 * blocks.length);
  for (const [i, block] of blocks.entries()) {
    for (let k = 0; k < 9; k++) result.data[(3 * i + Math.floor(k / 3)) * result.cols + 3 * i + (k % 3)] = block[k];
  }
  return result;
}

/** The covariance as a full matrix. The result may be the covariance's own matrix, so it must not be modified. */
export function denseOf(covariance: Covariance): Matrix {
  return covariance.kind === 'full' ? covariance.matrix : dense(covariance.blocks);
}

/** Q − U Vᵀ */
export function minusProduct(covariance: Covariance, u: Matrix, v: Matrix): Matrix {
  return addProduct(covariance.kind === 'full' ? copy(covariance.matrix) : dense(covariance.blocks), -1, u, v, 'ABt');
}

/** Each station's 3x3 block of Q + factor U Vᵀ, without forming the blocks between stations. */
export function blocksPlusProduct(blocks: readonly Mat3[], factor: number, u: Matrix, v: Matrix): Mat3[] {
  const k = u.cols;
  return blocks.map((block, i) =>
    block.map((value, at) => {
      const row = (3 * i + Math.floor(at / 3)) * k;
      const col = (3 * i + (at % 3)) * k;
      let product = 0;
      for (let p = 0; p < k; p++) product += u.data[row + p] * v.data[col + p];
      return value + factor * product;
    }),
  );
}
