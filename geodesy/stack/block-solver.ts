// Solves a stack whose positions are uncorrelated between stations. The stations' normal matrix N is then block
// diagonal, so the stations can be eliminated instead of the solutions' Helmert parameters θ. With C the part of the
// normal matrix that couples the stations to θ, D the normal matrix of θ, and G the minimum constraints,
//
//     Ñ = N⁻¹ − R (GᵀR)⁻¹ Rᵀ,  R = N⁻¹G        S = D − CᵀÑC        Q = Ñ + ÑC S⁻¹ CᵀÑ
//
// The only dense matrix, S, has seven rows for each solution, however many stations there are.

import { rowsOf } from '../coordinates/covariance.js';
import { choleskyInPlace, invert, NotPositiveDefinite, solveFactored, whiten } from '../linalg/invert.js';
import {
  addGram,
  addProduct,
  apply,
  column,
  dot,
  type Matrix,
  mirrorUpper,
  multiply,
  packUpper,
  range,
  submatrix,
  topRows,
  transpose,
  zeros,
} from '../linalg/matrix.js';
import { inBatches } from '../numerics/batches.js';
import { during, type Progress } from '../numerics/progress.js';
import { sum } from '../numerics/statistics.js';
import { type DatumConstraints, minimumConstraints } from './constraints.js';
import { ObservationCursor } from './observation-cursor.js';
import type { StackPlan } from './plan.js';
import { type NetworkFit, notTiedError, SINGULAR, type Solver, type SolverResult } from './solver.js';
import { StationBlock } from './station-blocks.js';

/** How many rows of the stations' unknowns go into one large matrix product. */
const BATCH_ROWS = 1536;

class BlockSolution implements SolverResult {
  readonly x: Float64Array;
  readonly fits: readonly NetworkFit[];
  private readonly blocks: readonly StationBlock[];
  /** R, and R (GᵀR)⁻¹. */
  private readonly r: Matrix;
  private readonly gain: Matrix;
  /** RᵀC */
  private readonly constraintCoupling: Matrix;

  /**
   * `columnOf` has each solution's first column in S, or −1 if it has no Helmert parameters. `choleskyFactor` is
   * storage of the size of S, and is overwritten with the Cholesky factor of S.
   */
  constructor(
    private readonly cursor: ObservationCursor,
    private readonly constraints: DatumConstraints,
    private readonly columnOf: Int32Array,
    private readonly choleskyFactor: Matrix,
    private readonly varianceFactors: readonly number[],
    progress: Progress,
  ) {
    const { g } = constraints;
    this.blocks = cursor.plan.unknowns.colocatedGroups.map(
      (stationIndices) => new StationBlock(cursor, stationIndices, varianceFactors),
    );
    this.r = zeros(g.rows, g.cols);
    for (const { rows, inverse } of this.blocks)
      this.r.data.set(multiply(inverse, this.selectRows(g, rows)).data, rows[0] * g.cols);
    const constraintWeights = invert(multiply(g, this.r, 'AtB'));
    this.gain = multiply(this.r, constraintWeights);
    this.constraintCoupling = zeros(g.cols, choleskyFactor.cols);
    if (choleskyFactor.rows > 0) this.factorize(constraintWeights, during(progress, 0.05, 0.9));

    const parameters = new Float64Array(columnOf.length * cursor.width);
    let x = this.stationsGiven(parameters);
    // The first round's misclosures can be metres. The second round removes the rounding error that this leaves.
    for (let round = 0; round < 2 && choleskyFactor.rows > 0; round++) {
      const { rightHandSides } = cursor.bySolution({ x, parameters, varianceFactors }, false);
      const hasColumn = (i: number): boolean => columnOf[Math.floor(i / cursor.width)] >= 0;
      const step = solveFactored(
        choleskyFactor,
        rightHandSides.filter((_, i) => hasColumn(i)),
      );
      for (let i = 0, at = 0; i < parameters.length; i++) if (hasColumn(i)) parameters[i] += step[at++];
      x = this.stationsGiven(parameters);
    }
    this.x = x;
    this.fits = this.fitsAt(parameters);
  }

  cofactors(lists: readonly (readonly number[])[], progress: Progress): Matrix[] {
    const blockOf: StationBlock[] = [];
    for (const block of this.blocks) for (const row of block.rows) blockOf[row] = block;
    const batches = inBatches(lists.map(rowsOf), BATCH_ROWS, ({ length }) => length);
    return batches.flatMap((batch, done) => {
      progress(done / batches.length);
      const whitened = whiten(this.choleskyFactor, this.sensitivities(batch.flat(), blockOf));
      const allRows = range(whitened.rows);
      let first = 0;
      return batch.map((rows) => {
        const ofList =
          batch.length === 1
            ? whitened
            : submatrix(
                whitened,
                allRows,
                rows.map((_, i) => first + i),
              );
        first += rows.length;
        const q = mirrorUpper(addGram(zeros(rows.length), 1, ofList));
        for (const [i, row] of rows.entries()) {
          const { rows: blockRows, inverse } = blockOf[row];
          for (let j = 0; j < rows.length; j++) {
            if (blockOf[rows[j]] === blockOf[row])
              q.data[i * q.cols + j] += inverse.data[(row - blockRows[0]) * inverse.cols + rows[j] - blockRows[0]];
          }
        }
        return addProduct(q, -1, this.selectRows(this.gain, rows), this.selectRows(this.r, rows), 'ABt');
      });
    });
  }

  packed(xyzBlocks: readonly number[], factor: number, progress: Progress): Float64Array {
    return packUpper(this.cofactors([xyzBlocks], progress)[0], range(3 * xyzBlocks.length), factor);
  }

  private selectRows(matrix: Matrix, rows: readonly number[]): Matrix {
    return submatrix(matrix, rows, range(matrix.cols));
  }

  /** Builds S and factorises it. `constraintWeights` is (GᵀR)⁻¹. */
  private factorize(constraintWeights: Matrix, progress: Progress): void {
    const { choleskyFactor, cursor, columnOf, constraintCoupling } = this;
    const { width } = cursor;
    const { normals } = cursor.bySolution({ varianceFactors: this.varianceFactors }, true);
    choleskyFactor.data.fill(0);
    for (const [i, at] of columnOf.entries()) {
      for (let p = 0; at >= 0 && p < width; p++)
        choleskyFactor.data.set(
          normals.subarray((i * width + p) * width, (i * width + p + 1) * width),
          (at + p) * choleskyFactor.cols + at,
        );
    }
    const batches = inBatches(this.blocks, BATCH_ROWS, ({ rows }) => rows.length);
    const storage = zeros(
      Math.max(...batches.map((batch) => sum(batch.map(({ rows }) => rows.length)))),
      choleskyFactor.cols,
    );
    for (const [done, batch] of batches.entries()) {
      progress((0.9 * done) / batches.length);
      let filled = 0;
      for (const block of batch) {
        const coupling = block.writeCoupling(
          columnOf,
          topRows({ ...storage, data: storage.data.subarray(filled * storage.cols) }, block.rows.length),
        );
        const blockOfR = this.selectRows(this.r, block.rows);
        if (blockOfR.data.some(Boolean)) addProduct(constraintCoupling, 1, blockOfR, coupling, 'AtB');
        whiten(block.choleskyFactor, coupling);
        filled += block.rows.length;
      }
      addGram(choleskyFactor, -1, topRows(storage, filled));
    }
    addProduct(choleskyFactor, 1, constraintCoupling, multiply(constraintWeights, constraintCoupling), 'AtB');
    try {
      choleskyInPlace(choleskyFactor, SINGULAR);
    } catch (error) {
      if (!(error instanceof NotPositiveDefinite)) throw error;
      const { layout, equations, unknowns } = cursor.plan;
      const [row] = layout.rowsOfSolution[columnOf.indexOf(error.row - (error.row % width))];
      const xyzBlock = unknowns.keys.indexOf(equations.segments[equations.segmentOf[row]].keys[0]);
      throw notTiedError(layout.segmentedStations[unknowns.stationOfBlock[xyzBlock]].station.id);
    }
  }

  /** The stations' unknowns under the minimum constraints, for given Helmert parameters. */
  private stationsGiven(parameters: Float64Array): Float64Array {
    const { g, target } = this.constraints;
    const x = new Float64Array(g.rows);
    for (const block of this.blocks) x.set(apply(block.inverse, block.rightHandSide({ parameters })), block.rows[0]);
    const constraintMisclosure = addProduct(column(target.slice()), -1, g, column(x), 'AtB');
    return addProduct(column(x), 1, this.gain, constraintMisclosure).data;
  }

  /** The transpose of some rows of ÑC. */
  private sensitivities(rows: readonly number[], blockOf: readonly StationBlock[]): Matrix {
    const { cols } = this.choleskyFactor;
    const result = zeros(cols, rows.length);
    let last: { block: StationBlock; sensitivity: Matrix } | undefined;
    for (let i = 0; cols > 0 && i < rows.length; i++) {
      const block = blockOf[rows[i]];
      if (last?.block !== block)
        last = {
          block,
          sensitivity: multiply(block.inverse, block.writeCoupling(this.columnOf, zeros(block.rows.length, cols))),
        };
      const { data } = last.sensitivity;
      for (let j = 0, at = (rows[i] - block.rows[0]) * cols; j < cols; j++)
        result.data[j * rows.length + i] = data[at + j];
    }
    return addProduct(result, -1, this.constraintCoupling, transpose(this.selectRows(this.gain, rows)), 'AtB');
  }

  /**
   * Each network's square sum and redundancy. Its share of the unknowns is taken from the stations' own blocks,
   * ignoring their coupling through θ. That is off by a few degrees of freedom out of many thousands.
   */
  private fitsAt(parameters: Float64Array): NetworkFit[] {
    const { cursor, columnOf } = this;
    const { input, layout } = cursor.plan;
    const squareSums = this.varianceFactors.map(() => 0);
    const visit = (): void => {
      squareSums[input.solutions[cursor.solution].network] += dot(cursor.residual, cursor.weightedResidual);
    };
    for (let stationIndex = 0; stationIndex < layout.segmentedStations.length; stationIndex++)
      cursor.run(stationIndex, { x: this.x, parameters }, visit);
    const constraints = this.constraints.g.cols;
    const determined = sum(this.blocks.flatMap(({ shares }) => shares));
    return squareSums.map((squareSum, k) => {
      const redundancies = input.solutions.map(({ network }, i) =>
        network === k ? 3 * layout.rowsOfSolution[i].length - (columnOf[i] < 0 ? 0 : cursor.width) : 0,
      );
      const share = sum(this.blocks.map(({ shares }) => shares[k]));
      return { squareSum, redundancy: sum(redundancies) - share * (1 - constraints / determined) };
    });
  }
}

export function blockSolver(plan: StackPlan): Solver {
  const cursor = new ObservationCursor(plan);
  const constraints = minimumConstraints(plan);
  let count = 0;
  const columnOf = Int32Array.from(plan.input.solutions, ({ standsInFrame }, i) =>
    standsInFrame || plan.layout.rowsOfSolution[i].length === 0 ? -1 : cursor.width * count++,
  );
  const storage = zeros(cursor.width * count);
  return (varianceFactors, progress) =>
    new BlockSolution(cursor, constraints, columnOf, storage, varianceFactors, progress);
}
