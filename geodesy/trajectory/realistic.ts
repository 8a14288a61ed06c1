import { type Epoch, yearsBetween } from '../epoch.js';
import { choleskyInPlace, dampInPlace, solveFactored } from '../linalg/invert.js';
import { apply, dot, multiply } from '../linalg/matrix.js';
import { type Vec3, vec3 } from '../vector.js';
import type { Component } from './component.js';
import {
  type Combination,
  designMatrix,
  type Relaxation,
  relaxationsIn,
  scaleRows,
  type TrajectoryModel,
} from './model.js';
import { FEWEST_DEGREES_OF_FREEDOM, NoiseFit, type NoiseModel } from './noise.js';
import { NoiseProcess } from './power-law.js';

export interface StationNoise {
  /** East, north and up. */
  readonly models: readonly NoiseModel[];
  /** For each of the combinations. */
  readonly sigmas: readonly Vec3[];
  /** The same if the points' own sigmas were all the noise. */
  readonly whiteSigmas: readonly Vec3[];
}

/** How a relaxation changes with the logarithm of its time constant, but for the sign. */
function timeConstantPartial({ kind, earthquake, timeConstantYears }: Relaxation): (epoch: Epoch) => number {
  return (epoch) => {
    const t = Math.max(0, yearsBetween(earthquake, epoch) / timeConstantYears);
    return kind === 'log' ? t / (1 + t) : t * Math.exp(-t);
  };
}

/**
 * The errors that some combinations of a weighted least-squares fit have under the noise of its own residuals. That the
 * time constants were fitted too is allowed for. Undefined with too few points.
 */
export function stationNoise(
  model: TrajectoryModel,
  epochs: Float64Array,
  residuals: readonly Component[],
  combinations: readonly Combination[],
): StationNoise | undefined {
  const design = designMatrix(model, epochs, relaxationsIn(model.curves).map(timeConstantPartial));
  if (design.rows - design.cols < FEWEST_DEGREES_OF_FREEDOM) return undefined;
  const axes = residuals.map(({ values, sigmas }) => {
    const fit = new NoiseFit(new NoiseProcess(epochs, sigmas), design, values);
    const weighted = scaleRows(design, (row) => sigmas[row] ** -2);
    const normal = dampInPlace(multiply(design, weighted, 'AtB'));
    choleskyInPlace(normal);
    const errors = combinations.map((combination) => {
      const wanted = new Float64Array(design.cols);
      for (const [term, factor] of combination) wanted[term] += factor;
      const solved = solveFactored(normal, wanted);
      return { sigma: fit.sigmaOf(apply(weighted, solved)), white: Math.sqrt(dot(wanted, solved)) };
    });
    return { model: fit.model(), errors };
  });
  return {
    models: axes.map((axis) => axis.model),
    sigmas: combinations.map((_, i) => vec3((axis) => axes[axis].errors[i].sigma)),
    whiteSigmas: combinations.map((_, i) => vec3((axis) => axes[axis].errors[i].white)),
  };
}
