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
import { type Constraints, minimumConstraints } from './constraints.js';
import type { StackPlan } from './plan.js';
import { type NetworkFit, notTied, SINGULAR, type Solved, type Solver } from './solver.js';
import { StationBlock } from './station-blocks.js';
import { Sweep } from './sweep.js';

/** How many rows of the stations' unknowns go into one large matrix product. */
const BATCH_ROWS = 1536;

class BlockSolution implements Solved {
  readonly x: Float64Array;
  readonly fits: readonly NetworkFit[];
  private readonly blocks: readonly StationBlock[];
  /** R, and R (GᵀR)⁻¹. */
  private readonly r: Matrix;
  private readonly gain: Matrix;
  /** RᵀC */
  private readonly leak: Matrix;

  /**
   * `columnOf` has each solution's first column in S, or −1 if it has no Helmert parameters. `choleskyFactor` is
   * storage of the size of S, and is overwritten with the Cholesky factor of S.
   */
  constructor(
    private readonly sweep: Sweep,
    private readonly constraints: Constraints,
    private readonly columnOf: Int32Array,
    private readonly root: Matrix,
    private readonly factors: readonly number[],
    progress: Progress,
  ) {
    const { g } = constraints;
    this.blocks = sweep.plan.unknowns.groups.map((tracks) => new StationBlock(sweep, tracks, factors));
    this.r = zeros(g.rows, g.cols);
    for (const { rows, inverse } of this.blocks)
      this.r.data.set(multiply(inverse, this.part(g, rows)).data, rows[0] * g.cols);
    const stiffness = invert(multiply(g, this.r, 'AtB'));
    this.gain = multiply(this.r, stiffness);
    this.leak = zeros(g.cols, root.cols);
    if (root.rows > 0) this.factorize(stiffness, during(progress, 0.05, 0.9));

    const parameters = new Float64Array(columnOf.length * sweep.width);
    let x = this.stationsGiven(parameters);
    // The first round's misclosures can be metres. The second round removes the rounding error that this leaves.
    for (let round = 0; round < 2 && root.rows > 0; round++) {
      const { pulls } = sweep.bySolution({ x, parameters, factors }, false);
      const hasColumn = (i: number): boolean => columnOf[Math.floor(i / sweep.width)] >= 0;
      const step = solveFactored(
        root,
        pulls.filter((_, i) => hasColumn(i)),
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
      const spread = whiten(this.root, this.responses(batch.flat(), blockOf));
      const every = range(spread.rows);
      let first = 0;
      return batch.map((rows) => {
        const own =
          batch.length === 1
            ? spread
            : submatrix(
                spread,
                every,
                rows.map((_, i) => first + i),
              );
        first += rows.length;
        const q = mirrorUpper(addGram(zeros(rows.length), 1, own));
        for (const [i, row] of rows.entries()) {
          const { rows: near, inverse } = blockOf[row];
          for (let j = 0; j < rows.length; j++) {
            if (blockOf[rows[j]] === blockOf[row])
              q.data[i * q.cols + j] += inverse.data[(row - near[0]) * inverse.cols + rows[j] - near[0]];
          }
        }
        return addProduct(q, -1, this.part(this.gain, rows), this.part(this.r, rows), 'ABt');
      });
    });
  }

  packed(threes: readonly number[], factor: number, progress: Progress): Float64Array {
    return packUpper(this.cofactors([threes], progress)[0], range(3 * threes.length), factor);
  }

  private part(matrix: Matrix, rows: readonly number[]): Matrix {
    return submatrix(matrix, rows, range(matrix.cols));
  }

  /** Builds S and factorises it. `constraintWeights` is (GᵀR)⁻¹. */
  private factorize(stiffness: Matrix, progress: Progress): void {
    const { root, sweep, columnOf, leak } = this;
    const { width } = sweep;
    const { normals } = sweep.bySolution({ factors: this.factors }, true);
    root.data.fill(0);
    for (const [i, at] of columnOf.entries()) {
      for (let p = 0; at >= 0 && p < width; p++)
        root.data.set(
          normals.subarray((i * width + p) * width, (i * width + p + 1) * width),
          (at + p) * root.cols + at,
        );
    }
    const batches = inBatches(this.blocks, BATCH_ROWS, ({ rows }) => rows.length);
    const room = zeros(Math.max(...batches.map((batch) => sum(batch.map(({ rows }) => rows.length)))), root.cols);
    for (const [done, batch] of batches.entries()) {
      progress((0.9 * done) / batches.length);
      let filled = 0;
      for (const block of batch) {
        const coupling = block.writeCoupling(
          columnOf,
          topRows({ ...room, data: room.data.subarray(filled * room.cols) }, block.rows.length),
        );
        const own = this.part(this.r, block.rows);
        if (own.data.some(Boolean)) addProduct(leak, 1, own, coupling, 'AtB');
        whiten(block.root, coupling);
        filled += block.rows.length;
      }
      addGram(root, -1, topRows(room, filled));
    }
    addProduct(root, 1, leak, multiply(stiffness, leak), 'AtB');
    try {
      choleskyInPlace(root, SINGULAR);
    } catch (error) {
      if (!(error instanceof NotPositiveDefinite)) throw error;
      const { layout, equations, unknowns } = sweep.plan;
      const [row] = layout.members[columnOf.indexOf(error.row - (error.row % width))];
      const three = unknowns.keys.indexOf(equations.slots[equations.slotOf[row]].keys[0]);
      throw notTied(layout.tracks[unknowns.owners[three]].station.id);
    }
  }

  /** The stations' unknowns under the minimum constraints, for given Helmert parameters. */
  private stationsGiven(parameters: Float64Array): Float64Array {
    const { g, target } = this.constraints;
    const x = new Float64Array(g.rows);
    for (const block of this.blocks) x.set(apply(block.inverse, block.pull({ parameters })), block.rows[0]);
    const missing = addProduct(column(target.slice()), -1, g, column(x), 'AtB');
    return addProduct(column(x), 1, this.gain, missing).data;
  }

  /** The transpose of some rows of ÑC. */
  private responses(rows: readonly number[], blockOf: readonly StationBlock[]): Matrix {
    const { cols } = this.root;
    const result = zeros(cols, rows.length);
    let last: { block: StationBlock; response: Matrix } | undefined;
    for (let i = 0; cols > 0 && i < rows.length; i++) {
      const block = blockOf[rows[i]];
      if (last?.block !== block)
        last = {
          block,
          response: multiply(block.inverse, block.writeCoupling(this.columnOf, zeros(block.rows.length, cols))),
        };
      const { data } = last.response;
      for (let j = 0, at = (rows[i] - block.rows[0]) * cols; j < cols; j++)
        result.data[j * rows.length + i] = data[at + j];
    }
    return addProduct(result, -1, this.leak, transpose(this.part(this.gain, rows)), 'AtB');
  }

  /**
   * Each network's square sum and redundancy. Its share of the unknowns is taken from the stations' own blocks,
   * ignoring their coupling through θ. That is off by a few degrees of freedom out of many thousands.
   */
  private fitsAt(parameters: Float64Array): NetworkFit[] {
    const { sweep, columnOf } = this;
    const { input, layout } = sweep.plan;
    const squareSums = this.factors.map(() => 0);
    const visit = (): void => {
      squareSums[input.solutions[sweep.solution].network] += dot(sweep.residual, sweep.pull);
    };
    for (let t = 0; t < layout.tracks.length; t++) sweep.run(t, { x: this.x, parameters }, visit);
    const constraints = this.constraints.g.cols;
    const determined = sum(this.blocks.flatMap(({ shares }) => shares));
    return squareSums.map((squareSum, k) => {
      const own = input.solutions.map(({ network }, i) =>
        network === k ? 3 * layout.members[i].length - (columnOf[i] < 0 ? 0 : sweep.width) : 0,
      );
      const share = sum(this.blocks.map(({ shares }) => shares[k]));
      return { squareSum, redundancy: sum(own) - share * (1 - constraints / determined) };
    });
  }
}

export function blockSolver(plan: StackPlan): Solver {
  const sweep = new Sweep(plan);
  const constraints = minimumConstraints(plan);
  let count = 0;
  const columnOf = Int32Array.from(plan.input.solutions, ({ standsInFrame }, i) =>
    standsInFrame || plan.layout.members[i].length === 0 ? -1 : sweep.width * count++,
  );
  const room = zeros(sweep.width * count);
  return (factors, progress) => new BlockSolution(sweep, constraints, columnOf, room, factors, progress);
}
