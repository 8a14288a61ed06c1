import type { HelmertBasis } from '../coordinates/helmert.js';
import { HELMERT_PARAMETERS, type HelmertParameter, helmertBasis } from '../coordinates/helmert.js';
import { invertInPlace } from '../linalg/invert.js';
import { apply, dot, range } from '../linalg/matrix.js';
import type { Progress } from '../numerics/progress.js';
import { median, medianInPlace, SIGMA_PER_MAD, sum } from '../numerics/statistics.js';
import { AXES, type Vec3, vec3 } from '../numerics/vector.js';
import type { TrajectoryModel } from '../trajectory/model.js';
import type { StackInput } from './input.js';
import type { Layout } from './layout.js';
import { directPreconditioner, type Preconditioner } from './rough-preconditioner.js';
import { RoughTrack, STRIDE } from './rough-track.js';

/** What one more step could take off the weighted square sum. */
const CONVERGED = 1e-5;
const MOST_STEPS = 2000;
/** An iteration that takes longer than this is worth a direct preconditioner. */
const SLOW_STEPS = 60;
/** No station outweighs a typical one of its network by more than this squared: a fixed station would stall the iteration. */
const BEST_OVER_TYPICAL = 3;
const FEWEST_FOR_ALL = 5;
/** A median needs no more points than this. */
const SAMPLE = 50_000;
/** A network whose residuals are under this share of its sigmas has none to speak of. */
const LEAST_SCATTER = 1e-3;

/** The typical sigma of each network. */
function typicalSigmas({ observations: { covariance }, solutions }: StackInput, { members }: Layout): number[] {
  const samples: number[][] = [];
  for (const [i, rows] of members.entries()) {
    const own = samples[solutions[i].network] ?? [];
    samples[solutions[i].network] = own;
    for (let j = 0; j < rows.length; j += Math.ceil(rows.length / 16))
      own.push((covariance[6 * rows[j]] + covariance[6 * rows[j] + 3] + covariance[6 * rows[j] + 5]) / 9);
  }
  return samples.map((variances) => Math.sqrt(median(variances)));
}

/**
 * The stack's model without correlations and in an arbitrary datum, with no large matrix. A step is linear in the data,
 * so outliers, time constants and datum stations are settled here, and the rigorous stack runs once.
 */
export class RoughFit {
  readonly tracks: readonly RoughTrack[];
  /** All seven where the solutions allow it, whatever the stack has: a loose datum would hide the outliers. */
  readonly helmertParameters: readonly HelmertParameter[];
  readonly basis: HelmertBasis;
  /** Each solution's transformation. */
  readonly parameters: Float64Array;
  /** False if the iteration has ever given up. */
  converged = true;
  /** The inverse of each solution's own normal matrix. Zero for one without parameters. */
  private preconditioner: Float64Array;

  private readonly work: Float64Array;

  constructor(
    readonly input: StackInput,
    layout: Layout,
    models: readonly TrajectoryModel[],
    solutionOf: Int32Array,
    readonly progress: Progress,
  ) {
    const { observations, solutions } = input;
    const canTakeAll = layout.members.every(
      ({ length }, i) => solutions[i].standsInFrame || length === 0 || length >= FEWEST_FOR_ALL,
    );
    const parameters = canTakeAll ? HELMERT_PARAMETERS : input.parameters;
    this.helmertParameters = parameters;
    const basis = helmertBasis(
      layout.tracks.map(({ xyz }) => xyz),
      parameters,
    );
    this.basis = basis;
    const typical = typicalSigmas(input, layout);
    const leastSigma = (solution: number): number => typical[solutions[solution].network] / BEST_OVER_TYPICAL;
    this.tracks = layout.tracks.map(
      (track, i) => new RoughTrack(observations, track, models[i], solutionOf, basis, leastSigma),
    );
    this.parameters = new Float64Array(STRIDE * solutions.length);
    this.work = new Float64Array(3 * this.tracks.reduce((most, { count }) => Math.max(most, count), 0));
    this.preconditioner = this.invertSolutions();
    this.converge();
    if (typical.length > 1) for (let round = 0; round < 2; round++) this.balance(typical.length);
  }

  /** The robust sigma of residuals over their sigmas, for the points in use of some tracks and, if given, of one network. */
  scatter(tracks: readonly RoughTrack[], axis: number, network?: number): number {
    const total = sum(tracks.map(({ count }) => count));
    const step = Math.ceil(total / SAMPLE);
    const sizes = new Float64Array(Math.ceil(total / step) + tracks.length);
    let size = 0;
    for (const [t, { count, used, residuals, inverseSigmas, solutions }] of tracks.entries()) {
      for (let i = t % step; i < count; i += step) {
        if (used[i] && (network === undefined || this.input.solutions[solutions[i]].network === network))
          sizes[size++] = Math.abs(residuals[axis * count + i] * inverseSigmas[axis * count + i]);
      }
    }
    return SIGMA_PER_MAD * medianInPlace(sizes.subarray(0, size));
  }

  /** The share of a station's own east, north and up that a typical solution's parameters take up. */
  leverageOf({ count, solutions, inverseSigmas, partials }: RoughTrack): Vec3 {
    const at = (point: number, axis: number): number => {
      const data = this.preconditioner.subarray(solutions[point] * STRIDE ** 2, (solutions[point] + 1) * STRIDE ** 2);
      return (
        inverseSigmas[axis * count + point] ** 2 *
        dot(partials[axis], apply({ rows: STRIDE, cols: STRIDE, data }, partials[axis]))
      );
    };
    return vec3((axis) => median(range(9).map((i) => at(Math.floor(((i + 0.5) * count) / 9), axis))));
  }

  /** Metres, in three dimensions. */
  typicalRms(): number {
    const rmsOf = ({ residuals, used, count }: RoughTrack): number =>
      Math.sqrt(residuals.reduce((total, value, i) => total + used[i % count] * value * value, 0) / count);
    return median(this.tracks.slice(0, 25).map(rmsOf));
  }

  /**
   * Conjugate gradients over the solutions' parameters, with the stations refitted at each step. Plain alternation
   * crawls where stations come and go. Call again after changing a track. With `isQuick`, a slow iteration stops early:
   * what is left then lies in directions that barely change the residuals. Returns false if it has.
   */
  converge(isQuick = false): boolean {
    const { parameters } = this;
    const pull = this.refit(parameters, true);
    const direction = new Float64Array(pull.length);
    let direct: Preconditioner | undefined;
    let step = 0;
    const most = isQuick ? SLOW_STEPS : MOST_STEPS;
    for (let previous = Infinity; step < most; step++) {
      this.progress(0);
      if (step === SLOW_STEPS) {
        direct = directPreconditioner(this.tracks, this.input.solutions);
        if (direct) previous = Infinity;
      }
      const alone = direct?.(pull) ?? this.precondition(pull);
      const gain = dot(pull, alone);
      if (gain < CONVERGED) break;
      for (let j = 0; j < alone.length; j++) direction[j] = alone[j] + (gain / previous) * direction[j];
      previous = gain;
      const change = this.refit(direction, false);
      const curvature = -dot(change, direction);
      if (!(curvature > 0)) break;
      for (let j = 0; j < pull.length; j++) {
        parameters[j] += (gain / curvature) * direction[j];
        pull[j] += (gain / curvature) * change[j];
      }
    }
    if (step === MOST_STEPS) this.converged = false;
    if (step > 0) this.refit(parameters, true);
    return step < most;
  }

  /** Scales each network's sigmas to its residuals, so that one that understates them does not drag the others. */
  private balance(networks: number): void {
    const scatters = range(networks).map((network) =>
      median(AXES.map((axis) => this.scatter(this.tracks, axis, network))),
    );
    if (scatters.some((scatter) => scatter < LEAST_SCATTER)) return;
    for (const track of this.tracks) track.rescale((solution) => scatters[this.input.solutions[solution].network]);
    this.preconditioner = this.invertSolutions();
    this.converge();
  }

  private refit(parameters: Float64Array, withData: boolean): Float64Array {
    const pull = new Float64Array(parameters.length);
    for (const track of this.tracks) track.refit(parameters, withData, pull, this.work);
    return pull;
  }

  private precondition(pull: Float64Array): Float64Array {
    const result = new Float64Array(pull.length);
    for (let i = 0; i < pull.length; i++) {
      for (let j = 0, first = i - (i % STRIDE); j < STRIDE; j++)
        result[i] += this.preconditioner[i * STRIDE + j] * pull[first + j];
    }
    return result;
  }

  private invertSolutions(): Float64Array {
    const size = STRIDE * STRIDE;
    const all = new Float64Array(size * this.input.solutions.length);
    const products = new Float64Array(3 * size);
    for (const { count, solutions, inverseSigmas, partials } of this.tracks) {
      for (let k = 0; k < 3 * size; k++)
        products[k] = partials[k % 3][Math.floor(k / 3 / STRIDE)] * partials[k % 3][Math.floor(k / 3) % STRIDE];
      for (let i = 0; i < count; i++) {
        const east = inverseSigmas[i] * inverseSigmas[i];
        const north = inverseSigmas[count + i] * inverseSigmas[count + i];
        const up = inverseSigmas[2 * count + i] * inverseSigmas[2 * count + i];
        for (let p = 0, first = solutions[i] * size; p < STRIDE; p++) {
          for (let k = p * (STRIDE + 1); k < (p + 1) * STRIDE; k++)
            all[first + k] += east * products[3 * k] + north * products[3 * k + 1] + up * products[3 * k + 2];
        }
      }
    }
    for (const [i, { standsInFrame }] of this.input.solutions.entries()) {
      const own = { rows: STRIDE, cols: STRIDE, data: all.subarray(i * size, (i + 1) * size) };
      // A parameter that is not in use has an empty row, and never any pull.
      for (let j = 0; j < size; j += STRIDE + 1) own.data[j] = own.data[j] * (1 + 1e-12) || 1;
      if (standsInFrame) own.data.fill(0);
      else invertInPlace(own);
    }
    return all;
  }
}
