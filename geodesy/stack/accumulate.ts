import { type Matrix, range } from '../linalg/matrix.js';
import type { Equations } from './equations.js';
import { weighInFrame, withDatumVariance } from './frame-weights.js';
import { type StackSolution, solutionIndices } from './input.js';
import { NetworkNormals, type PackedNormals } from './normals.js';
import { groupRows } from './observations.js';
import type { StackPlan } from './plan.js';
import { makeInvertible, reduceSolution, writeBlockWeights } from './reduce.js';

/** A stack that has been made before: its equations, and what they added up to. */
export interface EarlierStack {
  readonly equations: Equations;
  readonly solutions: readonly StackSolution[];
  /** For each network. */
  readonly normals: readonly PackedNormals[];
}

/** A solution to be added to the normal equations, or taken out of them. */
export interface Step {
  readonly solution: StackSolution;
  readonly equations: Equations;
  /** The last entry first: the stored lower triangle is then the upper one. */
  readonly rows: Int32Array;
  readonly sign: 1 | -1;
}

function stepsOf(
  equations: Equations,
  solutions: readonly StackSolution[],
  members: readonly Int32Array[],
  sign: 1 | -1,
): Step[] {
  const { entry } = equations.observations;
  return solutions.flatMap((solution, i) => {
    const rows = members[i].toReversed();
    if (rows.some((row, j) => j > 0 && entry[row] > entry[rows[j - 1]])) rows.sort((a, b) => entry[b] - entry[a]);
    return rows.length > 0 ? [{ solution, equations, rows, sign }] : [];
  });
}

/** What turns the earlier normal equations into the new ones: a solution whose equations differ goes out, and in again. */
function changesSince({ equations, solutions }: EarlierStack, fresh: readonly Step[]): Step[] {
  const { observations, slotOf } = equations;
  const solutionOf = solutionIndices(observations, solutions);
  const members = groupRows(slotOf.length, solutions.length, (row) => (slotOf[row] < 0 ? -1 : solutionOf[row]));
  const outgoing = new Map(stepsOf(equations, solutions, members, -1).map((step) => [step.solution.id, step]));
  const places = new Map(equations.slots.map((slot, i) => [JSON.stringify(slot), i]));
  const now = fresh[0].equations;
  const asBefore = now.slots.map((slot) => places.get(JSON.stringify(slot)));
  const incoming = fresh.filter(({ solution, rows }) => {
    const before = outgoing.get(solution.id)?.rows;
    const isSame =
      before?.length === rows.length &&
      rows.every(
        (row, i) =>
          now.observations.entry[row] === observations.entry[before[i]] &&
          asBefore[now.slotOf[row]] === slotOf[before[i]],
      );
    if (isSame) outgoing.delete(solution.id);
    return !isSame;
  });
  return [...outgoing.values(), ...incoming];
}

/** Builds the networks' normal equations: from nothing, or from an earlier stack's if that takes fewer steps. */
export class Accumulator {
  /** Give each to `take` or `takeWeighted`. */
  readonly steps: readonly Step[];
  readonly networks: readonly NetworkNormals[];
  private memory = new Float64Array();

  constructor(
    private readonly plan: StackPlan,
    networkCount: number,
    earlier?: EarlierStack,
  ) {
    const { equations, input, layout } = plan;
    const fresh = stepsOf(equations, input.solutions, layout.members, 1);
    const changes = earlier && changesSince(earlier, fresh);
    const start = changes && changes.length < fresh.length ? earlier : undefined;
    this.steps = start && changes ? changes : fresh;
    this.networks = range(networkCount).map((network) => {
      const touched = new Uint8Array(equations.slots.length);
      for (const { solution, rows } of fresh)
        if (solution.network === network) for (const row of rows) touched[equations.slotOf[row]] = 1;
      const keys = equations.slots.flatMap((slot, i) => (touched[i] ? slot.keys : []));
      return new NetworkNormals(keys, start?.normals[network]);
    });
  }

  /** For stations that count as uncorrelated. */
  take(step: Step): void {
    const { solution, equations, rows, sign } = step;
    const { weighting } = this.plan.input;
    if (solution.standsInFrame) {
      this.networks[solution.network].addSeries(equations, rows, weighting, sign);
      return;
    }
    const n = 3 * rows.length;
    if (this.memory.length < n * n) this.memory = new Float64Array(Math.ceil(1.1 * n * n));
    const weights = { rows: n, cols: n, data: this.memory.subarray(0, n * n) };
    writeBlockWeights(equations, rows, weighting, weights);
    this.networks[solution.network].add(
      equations,
      rows,
      reduceSolution(equations, rows, this.plan.input, weights),
      sign,
    );
  }

  /** A solution's covariance over the step's rows, changed in place so that it can be inverted for `takeWeighted`. */
  invertible({ solution, equations, rows }: Step, covariance: Matrix): Matrix {
    return solution.standsInFrame
      ? withDatumVariance(equations, rows, covariance)
      : makeInvertible(equations, rows, this.plan.input, covariance);
  }

  /** `weights` is the inverse of what `invertible` gave, and is overwritten. */
  takeWeighted({ solution, equations, rows, sign }: Step, weights: Matrix): void {
    const reduced = solution.standsInFrame
      ? weighInFrame(equations, rows, weights)
      : reduceSolution(equations, rows, this.plan.input, weights);
    this.networks[solution.network].add(equations, rows, reduced, sign);
  }
}
