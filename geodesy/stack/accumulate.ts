// Builds the normal equations for the dense solver, one solution at a time. An update of a saved stack starts from the
// saved normal equations, and touches only the solutions that have changed.

import { type Matrix, range } from '../linalg/matrix.js';
import type { Equations } from './equations.js';
import { weighInFrame, withDatumVariance } from './frame-weights.js';
import { type StackSolution, solutionIndices } from './input.js';
import { NetworkNormals, type PackedNormals } from './normals.js';
import { groupRows } from './observations.js';
import type { StackPlan } from './plan.js';
import { makeInvertible, reduceSolution, writeBlockWeights } from './reduce.js';

/** The observation equations of a saved stack, and the normal equations that they gave. */
export interface EarlierStack {
  readonly equations: Equations;
  readonly solutions: readonly StackSolution[];
  /** One for each network. */
  readonly normals: readonly PackedNormals[];
}

/** One solution that is to be added to the normal equations (`sign` 1) or subtracted from them (`sign` −1). */
export interface NormalsUpdate {
  readonly solution: StackSolution;
  readonly equations: Equations;
  /** The solution's rows in reverse order of entry, so that its stored lower triangle reads as an upper triangle. */
  readonly rows: Int32Array;
  readonly sign: 1 | -1;
}

function updatesFor(
  equations: Equations,
  solutions: readonly StackSolution[],
  rowsOfSolution: readonly Int32Array[],
  sign: 1 | -1,
): NormalsUpdate[] {
  const { entry } = equations.observations;
  return solutions.flatMap((solution, i) => {
    const rows = rowsOfSolution[i].toReversed();
    if (rows.some((row, j) => j > 0 && entry[row] > entry[rows[j - 1]])) rows.sort((a, b) => entry[b] - entry[a]);
    return rows.length > 0 ? [{ solution, equations, rows, sign }] : [];
  });
}

/**
 * The updates that turn the earlier normal equations into the new ones. A solution whose observation equations have
 * changed is subtracted with the old equations, and added again with the new ones.
 */
function changesSince({ equations, solutions }: EarlierStack, additions: readonly NormalsUpdate[]): NormalsUpdate[] {
  const { observations, segmentOf } = equations;
  const solutionOf = solutionIndices(observations, solutions);
  const rowsOfSolution = groupRows(segmentOf.length, solutions.length, (row) =>
    segmentOf[row] < 0 ? -1 : solutionOf[row],
  );
  const outgoing = new Map(
    updatesFor(equations, solutions, rowsOfSolution, -1).map((update) => [update.solution.id, update]),
  );
  const earlierIndexOf = new Map(equations.segments.map((segment, i) => [JSON.stringify(segment), i]));
  const current = additions[0].equations;
  const earlierIndices = current.segments.map((segment) => earlierIndexOf.get(JSON.stringify(segment)));
  const incoming = additions.filter(({ solution, rows }) => {
    const before = outgoing.get(solution.id)?.rows;
    const isSame =
      before?.length === rows.length &&
      rows.every(
        (row, i) =>
          current.observations.entry[row] === observations.entry[before[i]] &&
          earlierIndices[current.segmentOf[row]] === segmentOf[before[i]],
      );
    if (isSame) outgoing.delete(solution.id);
    return !isSame;
  });
  return [...outgoing.values(), ...incoming];
}

/** Builds each network's normal equations: from zero, or from an earlier stack's if that takes fewer updates. */
export class Accumulator {
  /** The caller passes each of these to either `applyUncorrelated` or `applyWeighted`. */
  readonly updates: readonly NormalsUpdate[];
  readonly networks: readonly NetworkNormals[];
  private storage = new Float64Array();

  constructor(
    private readonly plan: StackPlan,
    networkCount: number,
    earlier?: EarlierStack,
  ) {
    const { equations, input, layout } = plan;
    const additions = updatesFor(equations, input.solutions, layout.rowsOfSolution, 1);
    const changes = earlier && changesSince(earlier, additions);
    const start = changes && changes.length < additions.length ? earlier : undefined;
    this.updates = start && changes ? changes : additions;
    this.networks = range(networkCount).map((network) => {
      const touched = new Uint8Array(equations.segments.length);
      for (const { solution, rows } of additions)
        if (solution.network === network) for (const row of rows) touched[equations.segmentOf[row]] = 1;
      const keys = equations.segments.flatMap((segment, i) => (touched[i] ? segment.keys : []));
      return new NetworkNormals(keys, start?.normals[network]);
    });
  }

  /** Applies an update whose stations are taken as uncorrelated, so that no covariance matrix is needed. */
  applyUncorrelated(update: NormalsUpdate): void {
    const { solution, equations, rows, sign } = update;
    const { weighting } = this.plan.input;
    if (solution.standsInFrame) {
      this.networks[solution.network].addSeries(equations, rows, weighting, sign);
      return;
    }
    const n = 3 * rows.length;
    if (this.storage.length < n * n) this.storage = new Float64Array(Math.ceil(1.1 * n * n));
    const weights = { rows: n, cols: n, data: this.storage.subarray(0, n * n) };
    writeBlockWeights(equations, rows, weighting, weights);
    this.networks[solution.network].add(
      equations,
      rows,
      reduceSolution(equations, rows, this.plan.input, weights),
      sign,
    );
  }

  /** Changes a solution's covariance over the update's rows, in place, so that it can be inverted into weights. */
  invertible({ solution, equations, rows }: NormalsUpdate, covariance: Matrix): Matrix {
    return solution.standsInFrame
      ? withDatumVariance(equations, rows, covariance)
      : makeInvertible(equations, rows, this.plan.input, covariance);
  }

  /** Applies an update whose `weights` is the inverse of what `invertible` returned. `weights` is overwritten. */
  applyWeighted({ solution, equations, rows, sign }: NormalsUpdate, weights: Matrix): void {
    const reduced = solution.standsInFrame
      ? weighInFrame(equations, rows, weights)
      : reduceSolution(equations, rows, this.plan.input, weights);
    this.networks[solution.network].add(equations, rows, reduced, sign);
  }
}
