import { rowsOf } from '../coordinates/covariance.js';
import { cholesky, invert, NotPositiveDefinite } from '../linalg/invert.js';
import { dot, type Matrix, plus, zeros } from '../linalg/matrix.js';
import type { ObservationCursor, TrialValues } from './observation-cursor.js';
import { addPriors } from './priors.js';
import { notTiedError, SINGULAR } from './solver.js';

/**
 * One diagonal block of the normal matrix in the block solver: the unknowns of one station, or of stations that share a
 * velocity. With uncorrelated positions, no observation involves the unknowns of two such blocks.
 */
export class StationBlock {
  /** The indices of its unknowns among all of the stack's. They are consecutive. */
  readonly rows: readonly number[];
  readonly choleskyFactor: Matrix;
  readonly inverse: Matrix;
  /** For each network k, tr(N_k N⁻¹): how many of the block's unknowns that network determines. */
  readonly shares: readonly number[];
  private readonly first: number;
  /** The priors' contribution to the right-hand side. */
  private readonly priorRightHandSide: Float64Array;

  constructor(
    private readonly cursor: ObservationCursor,
    private readonly stationIndices: readonly number[],
    private readonly varianceFactors: readonly number[],
  ) {
    const { unknowns, input, layout } = cursor.plan;
    this.rows = rowsOf(
      [...new Set(stationIndices.flatMap((stationIndex) => unknowns.termBlocks[stationIndex]))].sort((a, b) => a - b),
    );
    this.first = this.rows[0];
    const n = this.rows.length;
    const byNetwork: (Matrix | undefined)[] = varianceFactors.map(() => undefined);
    this.eachPosition({}, () => {
      const { xyzBlocks, coefficients: f, weight } = cursor;
      const { network } = input.solutions[cursor.solution];
      byNetwork[network] ??= zeros(n);
      const { data } = byNetwork[network];
      for (let p = 0; p < xyzBlocks.length; p++) {
        for (let q = 0; q < xyzBlocks.length; q++) {
          const product = f[p] * f[q];
          for (
            let axis = 0, at = (3 * xyzBlocks[p] - this.first) * n + 3 * xyzBlocks[q] - this.first;
            axis < 3;
            axis++, at += n
          ) {
            data[at] += product * weight[3 * axis];
            data[at + 1] += product * weight[3 * axis + 1];
            data[at + 2] += product * weight[3 * axis + 2];
          }
        }
      }
    });
    const normal = byNetwork.reduce(
      (total: Matrix, networkNormal) => (networkNormal ? plus(total, networkNormal) : total),
      zeros(n),
    );
    this.priorRightHandSide = new Float64Array(n);
    for (const stationIndex of stationIndices)
      addPriors(cursor.plan, stationIndex, normal, this.priorRightHandSide, this.first);
    try {
      this.choleskyFactor = cholesky(normal, SINGULAR);
    } catch (error) {
      throw error instanceof NotPositiveDefinite
        ? notTiedError(layout.segmentedStations[stationIndices[0]].station.id)
        : error;
    }
    this.inverse = invert(normal);
    this.shares = byNetwork.map((networkNormal) => (networkNormal ? dot(networkNormal.data, this.inverse.data) : 0));
  }

  /**
   * The block's part of AᵀP l, priors included, after each solution's Helmert transformation has been subtracted from
   * l.
   */
  rightHandSide(trial: Pick<TrialValues, 'parameters'>): Float64Array {
    const result = this.priorRightHandSide.slice();
    this.eachPosition(trial, () => {
      const { xyzBlocks, coefficients, weightedResidual } = this.cursor;
      for (let p = 0; p < xyzBlocks.length; p++) {
        for (let axis = 0; axis < 3; axis++)
          result[3 * xyzBlocks[p] - this.first + axis] += coefficients[p] * weightedResidual[axis];
      }
    });
    return result;
  }

  /**
   * Writes the block's rows of C, the part of the normal matrix that couples it to the solutions' Helmert parameters.
   * `columnOf` has each solution's first column, or −1 if it has no parameters.
   */
  writeCoupling(columnOf: Int32Array, to: Matrix): Matrix {
    const { cursor } = this;
    const { width } = cursor;
    const pa = new Float64Array(3 * width);
    to.data.fill(0);
    this.eachPosition({}, () => {
      const column = columnOf[cursor.solution];
      if (column < 0) return;
      cursor.writeWeightedPartials(pa);
      for (let p = 0; p < cursor.xyzBlocks.length; p++) {
        for (let axis = 0; axis < 3; axis++) {
          const at = (3 * cursor.xyzBlocks[p] - this.first + axis) * to.cols + column;
          for (let j = 0; j < width; j++) to.data[at + j] += cursor.coefficients[p] * pa[axis * width + j];
        }
      }
    });
    return to;
  }

  private eachPosition(trial: TrialValues, visit: () => void): void {
    for (const stationIndex of this.stationIndices)
      this.cursor.run(stationIndex, { ...trial, varianceFactors: this.varianceFactors }, visit);
  }
}
