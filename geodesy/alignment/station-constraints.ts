// The algebra of the alignment methods that constrain each reference station to its target: TIGHT_CONSTRAINTS,
// WEIGHTED_CONSTRAINTS and FIXED. The other stations follow through their covariance with the reference stations.
//
// x and Q are the solution's coordinates and covariance, and X_g and Q_g are the target's. The subscript c selects the
// stations that are common to both, and a dot selects all stations.

import { type ConstrainedMatrices, underWeights } from '../constraints/constrained.js';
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

/** A Cholesky pivot below this fraction of its diagonal element is rounding error: the matrix is singular. */
const SINGULAR_PIVOT = 1e-13;

/** The constraints on the common stations c. */
export interface StationConstraints {
  /** The indices of the common stations in the solution. */
  readonly stations: readonly number[];
  /** d = X_g − x_c */
  readonly misclosure: Float64Array;
  /** Q_g */
  readonly covariance: Covariance;
}

/** What the constraints do to a solution: the shift of its coordinates, and its new covariance. */
export interface ConstraintUpdate {
  readonly shift: Float64Array;
  blocks(): Mat3[];
  matrices(): ConstrainedMatrices;
}

/** Q_g⁻¹ at the rows and columns of the common stations, in a `size` x `size` matrix that is otherwise zero. */
function weightsOf({ stations, covariance }: StationConstraints, size: number): Matrix {
  const rows = rowsOf(stations);
  return spreadRows(transpose(spreadRows(invert(denseOf(covariance)), rows, size)), rows, size);
}

/** Q_cc and Q_·c */
function commonParts(covariance: Covariance, { stations }: StationConstraints): { common: Matrix; columns: Matrix } {
  const [q, rows] = [denseOf(covariance), rowsOf(stations)];
  return { common: submatrix(q, rows), columns: submatrix(q, range(q.rows), rows) };
}

/**
 * Each station's block of Q − WᵀW, where W = U⁻ᵀQ_c· and U is a Cholesky factor. If the datum is loose, this form has
 * less rounding error than one with an explicit inverse.
 */
function remainingBlocks(covariance: Covariance, w: Matrix): Mat3[] {
  const wT = transpose(w);
  return blocksPlusProduct(stationBlocks(covariance), -1, wT, wT);
}

/**
 * Adds the target coordinates as observations: x + Q_·c (Q_cc + Q_g)⁻¹ d. This is the same as adding Q_g⁻¹ to the
 * normal equation, but it allows Q_g to be singular.
 */
export function addObservations(covariance: Covariance, constraints: StationConstraints): ConstraintUpdate {
  const { common, columns } = commonParts(covariance, constraints);
  const u = cholesky(plus(common, denseOf(constraints.covariance)), SINGULAR_PIVOT);
  return {
    shift: apply(columns, solveFactored(u, constraints.misclosure)),
    blocks: () => remainingBlocks(covariance, whiten(u, transpose(columns))),
    matrices: () => underWeights(covariance, weightsOf(constraints, columns.rows)),
  };
}

/**
 * Fixes the common stations and back-substitutes for the others. The coordinates become x + K d and the covariance
 * f (Q − K Q_c·) + K Q_g Kᵀ, where K = Q_·c Q_cc⁻¹ and f is `factor`. At the common stations, K is the identity, so
 * their values are copied from the target and not computed.
 */
export function backSubstitute(
  covariance: Covariance,
  constraints: StationConstraints,
  factor: number,
): ConstraintUpdate {
  const { common, columns } = commonParts(covariance, constraints);
  const u = cholesky(common, SINGULAR_PIVOT);
  const shift = apply(columns, solveFactored(u, constraints.misclosure));
  for (const [i, row] of rowsOf(constraints.stations).entries()) shift[row] = constraints.misclosure[i];
  const factors = (): { w: Matrix; kT: Matrix } => {
    const w = whiten(u, transpose(columns));
    return { w, kT: multiply(whiten(u, diagonalMatrix(new Array(u.rows).fill(1))), w, 'AtB') };
  };
  const blocks = (): Mat3[] => {
    const { w, kT } = factors();
    const scaledBlocks = remainingBlocks(covariance, w).map((block) => block.map((value) => factor * value));
    const all = blocksPlusProduct(scaledBlocks, 1, transpose(kT), transpose(times(constraints.covariance, kT)));
    for (const [i, block] of stationBlocks(constraints.covariance).entries()) all[constraints.stations[i]] = block;
    return all;
  };
  const matrices = (): ConstrainedMatrices => {
    const { w, kT } = factors();
    const q = addProduct(scaled(denseOf(covariance), factor), -factor, w, w, 'AtB');
    addProduct(q, 1, kT, times(constraints.covariance, kT), 'AtB');
    const [rows, { data }] = [rowsOf(constraints.stations), denseOf(constraints.covariance)];
    for (let at = 0; at < data.length; at++)
      q.data[rows[Math.floor(at / rows.length)] * q.cols + rows[at % rows.length]] = data[at];
    return { covariance: q, weights: weightsOf(constraints, q.rows) };
  };
  return { shift, blocks, matrices };
}

/**
 * The factor f that scales the solution's covariance to the target's. It is the median, over the common stations, of
 * the target's variance divided by the solution's, with the datum removed from both. It is 1 if there are so few
 * stations that nothing is left once the datum is removed.
 */
export function agreementFactor(xyz: readonly Vec3[], covariance: Covariance, constraints: StationConstraints): number {
  const g = datumDirections(constraints.stations.map((i) => xyz[i]));
  if (g.cols === g.rows) return 1;
  const [solutionVariances, targetVariances] = [
    selectStations(covariance, constraints.stations),
    constraints.covariance,
  ].map((q) => blocksInDatum(stationBlocks(q), g, g, times(q, g)).map((block) => block[0] + block[4] + block[8]));
  const factor = median(targetVariances.map((variance, i) => variance / solutionVariances[i]));
  return factor > 0 && Number.isFinite(factor) ? factor : 1;
}
