import { apply, dot, range, submatrix } from '../linalg/matrix.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import type { Component } from './component.js';
import {
  type Combination,
  designMatrix,
  isAbsentIn,
  type OpenTerm,
  relaxationsIn,
  type TrajectoryModel,
  termCount,
} from './model.js';
import { FEWEST_DEGREES_OF_FREEDOM, NoiseFit, type NoiseModel } from './noise.js';
import { componentFit, solveComponent, termsIn, timeConstantPartial } from './open-terms.js';
import { NoiseProcess } from './power-law.js';

export interface StationNoise {
  /** East, north and up. */
  readonly models: readonly NoiseModel[];
  /** For each of the combinations. */
  readonly sigmas: readonly Vec3[];
  /** The same if the points' own sigmas were all the noise. */
  readonly whiteSigmas: readonly Vec3[];
}

/** Results that were stored without open terms leave their time constants free, which a sigma of metres does. */
function openTermsOf({ openTerms, curves }: TrajectoryModel): readonly OpenTerm[] {
  return openTerms ?? relaxationsIn(curves).map((curve) => ({ curve, varies: 'timeConstant', sigma: [100, 100, 100] }));
}

/**
 * The errors that some combinations of a weighted least-squares fit have under the noise of its own residuals. The
 * post-seismic motion that the model leaves open is allowed for. With `isCorrelated`, the fit has also drawn on other
 * stations, and so on their misfits: how far that has moved it from the station's own fit counts too. Undefined with too
 * few points.
 */
export function stationNoise(
  model: TrajectoryModel,
  epochs: Float64Array,
  residuals: readonly Component[],
  combinations: readonly Combination[],
  isCorrelated = false,
): StationNoise | undefined {
  const open = openTermsOf(model);
  const fitted = open.filter(({ varies }) => varies === 'timeConstant').map(({ curve }) => curve);
  const whole = designMatrix(model, epochs, fitted.map(timeConstantPartial));
  if (whole.rows - whole.cols < FEWEST_DEGREES_OF_FREEDOM) return undefined;

  const axes = residuals.map(({ values, sigmas }, axis) => {
    const partials = fitted.flatMap((curve, i) => (isAbsentIn(curve, axis) ? [] : [termCount(model) + i]));
    const design = submatrix(whole, range(whole.rows), [...termsIn(model, axis), ...partials]);
    const noise = new NoiseFit(new NoiseProcess(epochs, sigmas), design, values);
    const { terms, weighted, cofactors } = componentFit(model, epochs, sigmas, axis, open);
    const ownShift = isCorrelated
      ? solveComponent(componentFit(model, epochs, sigmas, axis), values)
      : new Float64Array();
    const errors = combinations.map((combination) => {
      const wanted = new Float64Array(cofactors.rows);
      for (const [term, factor] of combination) wanted[terms.indexOf(term)] += factor;
      const solved = apply(cofactors, wanted);
      const fromOpenTerms = Math.hypot(...solved.subarray(terms.length));
      return {
        sigma: Math.hypot(noise.sigmaOf(apply(weighted, solved)), fromOpenTerms, dot(ownShift, wanted)),
        white: Math.sqrt(Math.max(0, dot(wanted, solved))),
      };
    });
    return { model: noise.model(), errors };
  });
  return {
    models: axes.map((axis) => axis.model),
    sigmas: combinations.map((_, i) => vec3((axis) => axes[axis].errors[i].sigma)),
    whiteSigmas: combinations.map((_, i) => vec3((axis) => axes[axis].errors[i].white)),
  };
}
