// The preliminary fit: the stack's model without correlations, in an arbitrary datum, and solved without a large
// matrix. Each iteration takes time in proportion to the data, so the fit can be repeated many times. It therefore
// decides the outliers, the post-seismic time constants and the datum stations, and the rigorous adjustment has to run
// only once.

import type { HelmertBasis } from '../coordinates/helmert.js';
import { HELMERT_PARAMETERS, type HelmertParameter, helmertBasis } from '../coordinates/helmert.js';
import { invertInPlace } from '../linalg/invert.js';
import { apply, dot, range } from '../linalg/matrix.js';
import type { Progress } from '../numerics/progress.js';
import { median, medianInPlace, SIGMA_PER_MAD, sum } from '../numerics/statistics.js';
import { AXES, type Vec3, vec3 } from '../numerics/vector.js';
import type { TrajectoryModel } from '../trajectory/model.js';
import { directPreconditioner, type Preconditioner } from './direct-preconditioner.js';
import type { StackInput } from './input.js';
import type { Layout } from './layout.js';
import { PARAMETER_STRIDE, PreliminaryStationFit } from './preliminary-station-fit.js';

/** The iteration has converged when one more step would lower the weighted square sum by about this much or less. */
const CONVERGED = 1e-5;
const MOST_STEPS = 2000;
/** After this many steps, it is worth building the direct preconditioner. */
const SLOW_STEPS = 60;
/**
 * A position's sigma is raised to at least its network's typical sigma divided by this ratio. Otherwise a tightly
 * constrained station would stall the iteration.
 */
const LARGEST_SIGMA_RATIO = 3;
/** All seven Helmert parameters are estimated if every solution that gets parameters has this many stations. */
const FEWEST_STATIONS_FOR_SEVEN = 5;
/** A median needs no more points than this. */
const SAMPLE = 50_000;
/**
 * If a network's residuals are below this fraction of its sigmas, its data has no noise, and no network is rescaled.
 */
const LEAST_SCATTER = 1e-3;

/** The typical sigma of each network. */
function typicalSigmas({ observations: { covariance }, solutions }: StackInput, { rowsOfSolution }: Layout): number[] {
  const samples: number[][] = [];
  for (const [i, rows] of rowsOfSolution.entries()) {
    const sample = samples[solutions[i].network] ?? [];
    samples[solutions[i].network] = sample;
    for (let j = 0; j < rows.length; j += Math.ceil(rows.length / 16))
      sample.push((covariance[6 * rows[j]] + covariance[6 * rows[j] + 3] + covariance[6 * rows[j] + 5]) / 9);
  }
  return samples.map((variances) => Math.sqrt(median(variances)));
}

/** Fits every station's model and every solution's Helmert parameters. The constructor runs the fit. */
export class PreliminaryFit {
  readonly stationFits: readonly PreliminaryStationFit[];
  /**
   * All seven if the solutions allow it, even if the stack has fewer, because an error in a loose datum would hide the
   * outliers.
   */
  readonly helmertParameters: readonly HelmertParameter[];
  readonly basis: HelmertBasis;
  /** The values of the Helmert parameters: PARAMETER_STRIDE numbers for each solution. */
  readonly parameters: Float64Array;
  /** False if any run of the iteration has reached its limit of steps. */
  converged = true;
  /** The inverse of each solution's own normal matrix. Zero for a solution without Helmert parameters. */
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
    const canTakeAll = layout.rowsOfSolution.every(
      ({ length }, i) => solutions[i].standsInFrame || length === 0 || length >= FEWEST_STATIONS_FOR_SEVEN,
    );
    const parameters = canTakeAll ? HELMERT_PARAMETERS : input.parameters;
    this.helmertParameters = parameters;
    const basis = helmertBasis(
      layout.segmentedStations.map(({ xyz }) => xyz),
      parameters,
    );
    this.basis = basis;
    const typical = typicalSigmas(input, layout);
    const leastSigma = (solution: number): number => typical[solutions[solution].network] / LARGEST_SIGMA_RATIO;
    this.stationFits = layout.segmentedStations.map(
      (segmentedStation, i) =>
        new PreliminaryStationFit(observations, segmentedStation, models[i], solutionOf, basis, leastSigma),
    );
    this.parameters = new Float64Array(PARAMETER_STRIDE * solutions.length);
    this.work = new Float64Array(3 * this.stationFits.reduce((most, { count }) => Math.max(most, count), 0));
    this.preconditioner = this.invertSolutionNormals();
    this.converge();
    if (typical.length > 1) for (let round = 0; round < 2; round++) this.rescaleNetworks(typical.length);
  }

  /**
   * The robust standard deviation of the normalised residuals (residual over sigma) in one of east, north and up. It
   * covers the given stations' points that are in use, and only those of `network` if that is given.
   */
  scatter(stationFits: readonly PreliminaryStationFit[], axis: number, network?: number): number {
    const total = sum(stationFits.map(({ count }) => count));
    const step = Math.ceil(total / SAMPLE);
    const sizes = new Float64Array(Math.ceil(total / step) + stationFits.length);
    let size = 0;
    for (const [stationIndex, { count, used, residuals, inverseSigmas, solutions }] of stationFits.entries()) {
      for (let i = stationIndex % step; i < count; i += step) {
        if (used[i] && (network === undefined || this.input.solutions[solutions[i]].network === network))
          sizes[size++] = Math.abs(residuals[axis * count + i] * inverseSigmas[axis * count + i]);
      }
    }
    return SIGMA_PER_MAD * medianInPlace(sizes.subarray(0, size));
  }

  /**
   * The leverage: the fraction of a station's own error in east, north and up that a typical solution's parameters
   * absorb.
   */
  leverageOf({ count, solutions, inverseSigmas, partials }: PreliminaryStationFit): Vec3 {
    const at = (point: number, axis: number): number => {
      const data = this.preconditioner.subarray(
        solutions[point] * PARAMETER_STRIDE ** 2,
        (solutions[point] + 1) * PARAMETER_STRIDE ** 2,
      );
      return (
        inverseSigmas[axis * count + point] ** 2 *
        dot(partials[axis], apply({ rows: PARAMETER_STRIDE, cols: PARAMETER_STRIDE, data }, partials[axis]))
      );
    };
    return vec3((axis) => median(range(9).map((i) => at(Math.floor(((i + 0.5) * count) / 9), axis))));
  }

  /** Metres: the three-dimensional RMS of a typical station's residuals. */
  typicalRms(): number {
    const rmsOf = ({ residuals, used, count }: PreliminaryStationFit): number =>
      Math.sqrt(residuals.reduce((total, value, i) => total + used[i % count] * value * value, 0) / count);
    return median(this.stationFits.slice(0, 25).map(rmsOf));
  }

  /**
   * Solves for the solutions' Helmert parameters by conjugate gradients, and refits the stations at each step. Simply
   * alternating between stations and parameters converges very slowly where stations come and go. Call this again after
   * changing a station's model or its points in use.
   *
   * With `isQuick`, a slow iteration stops early. The remaining error then lies in directions that barely change the
   * residuals. Returns false if the iteration stopped at its limit of steps.
   */
  converge(isQuick = false): boolean {
    const { parameters } = this;
    const rightHandSide = this.refit(parameters, true);
    const direction = new Float64Array(rightHandSide.length);
    let direct: Preconditioner | undefined;
    let step = 0;
    const most = isQuick ? SLOW_STEPS : MOST_STEPS;
    for (let previous = Infinity; step < most; step++) {
      this.progress(0);
      if (step === SLOW_STEPS) {
        direct = directPreconditioner(this.stationFits, this.input.solutions);
        if (direct) previous = Infinity;
      }
      const preconditioned = direct?.(rightHandSide) ?? this.precondition(rightHandSide);
      const gain = dot(rightHandSide, preconditioned);
      if (gain < CONVERGED) break;
      for (let j = 0; j < preconditioned.length; j++)
        direction[j] = preconditioned[j] + (gain / previous) * direction[j];
      previous = gain;
      const change = this.refit(direction, false);
      const curvature = -dot(change, direction);
      if (!(curvature > 0)) break;
      for (let j = 0; j < rightHandSide.length; j++) {
        parameters[j] += (gain / curvature) * direction[j];
        rightHandSide[j] += (gain / curvature) * change[j];
      }
    }
    if (step === MOST_STEPS) this.converged = false;
    if (step > 0) this.refit(parameters, true);
    return step < most;
  }

  /**
   * Scales each network's sigmas to its residuals, so that a network that understates its sigmas does not dominate the
   * others.
   */
  private rescaleNetworks(networks: number): void {
    const scatters = range(networks).map((network) =>
      median(AXES.map((axis) => this.scatter(this.stationFits, axis, network))),
    );
    if (scatters.some((scatter) => scatter < LEAST_SCATTER)) return;
    for (const stationFit of this.stationFits)
      stationFit.rescale((solution) => scatters[this.input.solutions[solution].network]);
    this.preconditioner = this.invertSolutionNormals();
    this.converge();
  }

  private refit(parameters: Float64Array, withData: boolean): Float64Array {
    const rightHandSide = new Float64Array(parameters.length);
    for (const stationFit of this.stationFits) stationFit.refit(parameters, withData, rightHandSide, this.work);
    return rightHandSide;
  }

  private precondition(rightHandSide: Float64Array): Float64Array {
    const result = new Float64Array(rightHandSide.length);
    for (let i = 0; i < rightHandSide.length; i++) {
      for (let j = 0, first = i - (i % PARAMETER_STRIDE); j < PARAMETER_STRIDE; j++)
        result[i] += this.preconditioner[i * PARAMETER_STRIDE + j] * rightHandSide[first + j];
    }
    return result;
  }

  private invertSolutionNormals(): Float64Array {
    const size = PARAMETER_STRIDE * PARAMETER_STRIDE;
    const all = new Float64Array(size * this.input.solutions.length);
    const products = new Float64Array(3 * size);
    for (const { count, solutions, inverseSigmas, partials } of this.stationFits) {
      for (let k = 0; k < 3 * size; k++)
        products[k] =
          partials[k % 3][Math.floor(k / 3 / PARAMETER_STRIDE)] * partials[k % 3][Math.floor(k / 3) % PARAMETER_STRIDE];
      for (let i = 0; i < count; i++) {
        const east = inverseSigmas[i] * inverseSigmas[i];
        const north = inverseSigmas[count + i] * inverseSigmas[count + i];
        const up = inverseSigmas[2 * count + i] * inverseSigmas[2 * count + i];
        for (let p = 0, first = solutions[i] * size; p < PARAMETER_STRIDE; p++) {
          for (let k = p * (PARAMETER_STRIDE + 1); k < (p + 1) * PARAMETER_STRIDE; k++)
            all[first + k] += east * products[3 * k] + north * products[3 * k + 1] + up * products[3 * k + 2];
        }
      }
    }
    for (const [i, { standsInFrame }] of this.input.solutions.entries()) {
      const normal = { rows: PARAMETER_STRIDE, cols: PARAMETER_STRIDE, data: all.subarray(i * size, (i + 1) * size) };
      // An unused parameter has an empty row and a zero right-hand side, so a 1 on the diagonal changes nothing.
      for (let j = 0; j < size; j += PARAMETER_STRIDE + 1) normal.data[j] = normal.data[j] * (1 + 1e-12) || 1;
      if (standsInFrame) normal.data.fill(0);
      else invertInPlace(normal);
    }
    return all;
  }
}
