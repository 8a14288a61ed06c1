import { rowsOf } from '../coordinates/covariance.js';
import { cholesky, invert, NotPositiveDefinite } from '../linalg/invert.js';
import { dot, type Matrix, plus, zeros } from '../linalg/matrix.js';
import { addPriors } from './priors.js';
import { notTied, SINGULAR } from './solver.js';
import type { Sweep, Trial } from './sweep.js';

/**
 * One diagonal block of the normal matrix in the block solver: the unknowns of one station, or of stations that share a
 * velocity. With uncorrelated positions, no observation involves the unknowns of two such blocks.
 */
export class StationBlock {
  /** The indices of its unknowns among all of the stack's. They are consecutive. */
  readonly rows: readonly number[];
  readonly root: Matrix;
  readonly inverse: Matrix;
  /** For each network k, tr(N_k N⁻¹): how many of the block's unknowns that network determines. */
  readonly shares: readonly number[];
  private readonly first: number;
  /** The priors' contribution to the right-hand side. */
  private readonly priorPull: Float64Array;

  constructor(
    private readonly sweep: Sweep,
    private readonly tracks: readonly number[],
    private readonly factors: readonly number[],
  ) {
    const { unknowns, input, layout } = sweep.plan;
    this.rows = rowsOf([...new Set(tracks.flatMap((track) => unknowns.terms[track]))].sort((a, b) => a - b));
    this.first = this.rows[0];
    const n = this.rows.length;
    const byNetwork: (Matrix | undefined)[] = factors.map(() => undefined);
    this.each({}, () => {
      const { threes, factors: f, weight } = sweep;
      const { network } = input.solutions[sweep.solution];
      byNetwork[network] ??= zeros(n);
      const { data } = byNetwork[network];
      for (let p = 0; p < threes.length; p++) {
        for (let q = 0; q < threes.length; q++) {
          const product = f[p] * f[q];
          for (
            let axis = 0, at = (3 * threes[p] - this.first) * n + 3 * threes[q] - this.first;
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
    const normal = byNetwork.reduce((total: Matrix, own) => (own ? plus(total, own) : total), zeros(n));
    this.priorPull = new Float64Array(n);
    for (const track of tracks) addPriors(sweep.plan, track, normal, this.priorPull, this.first);
    try {
      this.root = cholesky(normal, SINGULAR);
    } catch (error) {
      throw error instanceof NotPositiveDefinite ? notTied(layout.tracks[tracks[0]].station.id) : error;
    }
    this.inverse = invert(normal);
    this.shares = byNetwork.map((own) => (own ? dot(own.data, this.inverse.data) : 0));
  }

  /**
   * The block's part of AᵀP l, priors included, after each solution's Helmert transformation has been subtracted from
   * l.
   */
  pull(trial: Pick<Trial, 'parameters'>): Float64Array {
    const result = this.priorPull.slice();
    this.each(trial, () => {
      const { threes, factors, pull } = this.sweep;
      for (let p = 0; p < threes.length; p++) {
        for (let axis = 0; axis < 3; axis++) result[3 * threes[p] - this.first + axis] += factors[p] * pull[axis];
      }
    });
    return result;
  }

  /**
   * Writes the block's rows of C, the part of the normal matrix that couples it to the solutions' Helmert parameters.
   * `columnOf` has each solution's first column, or −1 if it has no parameters.
   */
  writeCoupling(columnOf: Int32Array, to: Matrix): Matrix {
    const { sweep } = this;
    const { width } = sweep;
    const pa = new Float64Array(3 * width);
    to.data.fill(0);
    this.each({}, () => {
      const column = columnOf[sweep.solution];
      if (column < 0) return;
      sweep.writeWeightedPartials(pa);
      for (let p = 0; p < sweep.threes.length; p++) {
        for (let axis = 0; axis < 3; axis++) {
          const at = (3 * sweep.threes[p] - this.first + axis) * to.cols + column;
          for (let j = 0; j < width; j++) to.data[at + j] += sweep.factors[p] * pa[axis * width + j];
        }
      }
    });
    return to;
  }

  private each(trial: Trial, visit: () => void): void {
    for (const track of this.tracks) this.sweep.run(track, { ...trial, factors: this.factors }, visit);
  }
}
