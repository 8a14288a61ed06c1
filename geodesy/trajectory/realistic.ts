// The realistic sigmas of a station's velocities, positions and steps: those that its coloured noise implies.

import { apply, dot, range, submatrix } from '../linalg/matrix.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import type { Component } from './component.js';
import {
  designMatrix,
  isAbsentIn,
  type LinearCombination,
  type OpenTerm,
  relaxationsIn,
  type TrajectoryModel,
  termCount,
} from './model.js';
import { FEWEST_DEGREES_OF_FREEDOM, NoiseFit, type NoiseModel } from './noise.js';
import { componentFit, solveComponent, termsIn, timeConstantPartial } from './open-terms.js';
import { NoiseProcess } from './power-law.js';

export interface StationNoise {
  /** The noise models of east, north and up. */
  readonly models: readonly NoiseModel[];
  /** The realistic sigmas of each of the linear combinations. */
  readonly sigmas: readonly Vec3[];
  /** The sigmas that the combinations would have if the only noise were white, with the points' formal sigmas. */
  readonly whiteSigmas: readonly Vec3[];
}

/**
 * A result that was stored without open terms has its time constants treated as free. An a priori sigma of 100 m is
 * loose enough for that.
 */
function openTermsOf({ openTerms, curves }: TrajectoryModel): readonly OpenTerm[] {
  return openTerms ?? relaxationsIn(curves).map((curve) => ({ curve, varies: 'timeConstant', sigma: [100, 100, 100] }));
}

/**
 * The sigmas of linear combinations of a weighted least-squares fit's terms, under the noise that its residuals show.
 * They allow for the model's open terms. Undefined if there are too few points.
 *
 * `isCorrelated` says that the fit used the correlations between stations, so that other stations' misfits have
 * influenced it. The difference from a fit to this station alone is then added to the sigmas.
 */
export function stationNoise(
  model: TrajectoryModel,
  epochs: Float64Array,
  residuals: readonly Component[],
  combinations: readonly LinearCombination[],
  isCorrelated = false,
): StationNoise | undefined {
  const open = openTermsOf(model);
  const fitted = open.filter(({ varies }) => varies === 'timeConstant').map(({ curve }) => curve);
  const fullDesign = designMatrix(model, epochs, fitted.map(timeConstantPartial));
  if (fullDesign.rows - fullDesign.cols < FEWEST_DEGREES_OF_FREEDOM) return undefined;

  const axes = residuals.map(({ values, sigmas }, axis) => {
    const partials = fitted.flatMap((curve, i) => (isAbsentIn(curve, axis) ? [] : [termCount(model) + i]));
    const design = submatrix(fullDesign, range(fullDesign.rows), [...termsIn(model, axis), ...partials]);
    const noise = new NoiseFit(new NoiseProcess(epochs, sigmas), design, values);
    const { terms, weighted, cofactors } = componentFit(model, epochs, sigmas, axis, open);
    const shiftFromOwnFit = isCorrelated
      ? solveComponent(componentFit(model, epochs, sigmas, axis), values)
      : new Float64Array();
    const errors = combinations.map((combination) => {
      const factors = new Float64Array(cofactors.rows);
      for (const [term, factor] of combination) factors[terms.indexOf(term)] += factor;
      const solved = apply(cofactors, factors);
      const fromOpenTerms = Math.hypot(...solved.subarray(terms.length));
      return {
        sigma: Math.hypot(noise.sigmaOf(apply(weighted, solved)), fromOpenTerms, dot(shiftFromOwnFit, factors)),
        white: Math.sqrt(Math.max(0, dot(factors, solved))),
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
