// The methods that pull each reference station to its target, and the others with them through the covariance.
import { type Matrices, underWeights } from '../constraints/constrained.js';
import {
  blocksPlusProduct,
  type Covariance,
  denseOf,
  rowsOf,
  selectStations,
  stationBlocks,
  times,
} from '../coordinates/covariance.js';
import { datumDirections } from '../coordinates/helmert.js';
import { blocksInDatum } from '../coordinates/weighting.js';
import { cholesky, invert, solveFactored, whiten } from '../linalg/invert.js';
import {
  addProduct,
  apply,
  diagonalMatrix,
  type Matrix,
  multiply,
  plus,
  range,
  scaled,
  spreadRows,
  submatrix,
  transpose,
} from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';
import type { Mat3, Vec3 } from '../numerics/vector.js';

/** A pivot under this share of its variance is rounding. */
const SINGULAR = 1e-13;

/** The common stations c. */
export interface Held {
  /** Their places in the solution. */
  readonly stations: readonly number[];
  /** d = X_g − x_c */
  readonly misfit: Float64Array;
  /** Q_g */
  readonly covariance: Covariance;
}

export interface Pull {
  readonly shift: Float64Array;
  blocks(): Mat3[];
  matrices(): Matrices;
}

/** Q_g⁻¹, in its place among `size` rows. */
function weightsOf({ stations, covariance }: Held, size: number): Matrix {
  const rows = rowsOf(stations);
  return spreadRows(transpose(spreadRows(invert(denseOf(covariance)), rows, size)), rows, size);
}

/** Q_cc and Q_·c */
function partsOf(covariance: Covariance, { stations }: Held): { common: Matrix; columns: Matrix } {
  const [q, rows] = [denseOf(covariance), rowsOf(stations)];
  return { common: submatrix(q, rows), columns: submatrix(q, range(q.rows), rows) };
}

/** The blocks of Q − WᵀW, with W = U⁻ᵀQ_c·. That rounds less than an inverse does where the datum is loose. */
function remainingBlocks(covariance: Covariance, w: Matrix): Mat3[] {
  const wT = transpose(w);
  return blocksPlusProduct(stationBlocks(covariance), -1, wT, wT);
}

/** x + Q_·c (Q_cc + Q_g)⁻¹ d: the same as adding Q_g⁻¹ to the normal equation, and Q_g may be singular. */
export function addObservations(covariance: Covariance, held: Held): Pull {
  const { common, columns } = partsOf(covariance, held);
  const u = cholesky(plus(common, denseOf(held.covariance)), SINGULAR);
  return {
    shift: apply(columns, solveFactored(u, held.misfit)),
    blocks: () => remainingBlocks(covariance, whiten(u, transpose(columns))),
    matrices: () => underWeights(covariance, weightsOf(held, columns.rows)),
  };
}

/** x + K d and f (Q − K Q_c·) + K Q_g Kᵀ, with K = Q_·c Q_cc⁻¹. The rows of K at c are those of the identity, so c is given the target's own numbers. */
export function backSubstitute(covariance: Covariance, held: Held, factor: number): Pull {
  const { common, columns } = partsOf(covariance, held);
  const u = cholesky(common, SINGULAR);
  const shift = apply(columns, solveFactored(u, held.misfit));
  for (const [i, row] of rowsOf(held.stations).entries()) shift[row] = held.misfit[i];
  const factors = (): { w: Matrix; kT: Matrix } => {
    const w = whiten(u, transpose(columns));
    return { w, kT: multiply(whiten(u, diagonalMatrix(new Array(u.rows).fill(1))), w, 'AtB') };
  };
  const blocks = (): Mat3[] => {
    const { w, kT } = factors();
    const own = remainingBlocks(covariance, w).map((block) => block.map((value) => factor * value));
    const all = blocksPlusProduct(own, 1, transpose(kT), transpose(times(held.covariance, kT)));
    for (const [i, block] of stationBlocks(held.covariance).entries()) all[held.stations[i]] = block;
    return all;
  };
  const matrices = (): Matrices => {
    const { w, kT } = factors();
    const q = addProduct(scaled(denseOf(covariance), factor), -factor, w, w, 'AtB');
    addProduct(q, 1, kT, times(held.covariance, kT), 'AtB');
    const [rows, { data }] = [rowsOf(held.stations), denseOf(held.covariance)];
    for (let at = 0; at < data.length; at++)
      q.data[rows[Math.floor(at / rows.length)] * q.cols + rows[at % rows.length]] = data[at];
    return { covariance: q, weights: weightsOf(held, q.rows) };
  };
  return { shift, blocks, matrices };
}

/** f: the median over the common stations of the target's variance over the solution's, both without their datum. 1 if the datum is all. */
export function agreementFactor(xyz: readonly Vec3[], covariance: Covariance, held: Held): number {
  const g = datumDirections(held.stations.map((i) => xyz[i]));
  if (g.cols === g.rows) return 1;
  const [own, theirs] = [selectStations(covariance, held.stations), held.covariance].map((q) =>
    blocksInDatum(stationBlocks(q), g, g, times(q, g)).map((block) => block[0] + block[4] + block[8]),
  );
  const factor = median(theirs.map((variance, i) => variance / own[i]));
  return factor > 0 && Number.isFinite(factor) ? factor : 1;
}
