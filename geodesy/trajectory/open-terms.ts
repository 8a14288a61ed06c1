// Open terms are post-seismic motion that a fit leaves undetermined: the uncertainty of a time constant, or a term that
// the data neither supports nor excludes. They are not estimated, but the velocity trades off against them, so its
// sigma must allow for them.

import { type Epoch, yearsBetween } from '../coordinates/epoch.js';
import { relaxation } from '../coordinates/frame.js';
import { dampInPlace, invert } from '../linalg/invert.js';
import { apply, column, type Matrix, multiply, range, submatrix } from '../linalg/matrix.js';
import { AXES, type Vec3, vec3 } from '../numerics/vector.js';
import {
  curveTerm,
  designMatrix,
  isAbsentIn,
  type OpenTerm,
  type Relaxation,
  scaleRows,
  type TrajectoryModel,
  termCount,
} from './model.js';

/** What a fit has estimated for one earthquake at a station, in east, north and up. */
export interface FittedEarthquake {
  readonly epoch: Epoch;
  /** Metres: the horizontal step, or the expected step if the data starts after the earthquake. */
  readonly step: number;
  readonly relaxations: readonly { readonly curve: Relaxation; readonly amplitude: Vec3 }[];
}

/** The a priori sigma of the natural logarithm of a time constant. */
const LOG_TIME_CONSTANT_SIGMA = 1.5;
/**
 * The a priori sigmas of the amplitudes of terms that were not fitted, as fractions of how far the earthquake has moved
 * the station horizontally.
 */
const UNSEEN = { fast: 0.3, slow: 0.5 };
/** Great earthquakes move distant stations much less vertically than horizontally. */
const ENU_RATIOS: Vec3 = [1, 1, 0.3];
/** The time constant that is assumed for afterslip if none was fitted. */
export const AFTERSLIP_YEARS = 0.25;
/** Metres. An earthquake that has moved the station less than this leaves no noticeable open term. */
const NEGLIGIBLE = 0.003;

/** An open term for the uncertainty of each fitted time constant. */
export function openTimeConstants({ relaxations }: FittedEarthquake): OpenTerm[] {
  return relaxations.map(({ curve, amplitude }) => ({
    curve,
    varies: 'timeConstant',
    sigma: vec3((axis) => (isAbsentIn(curve, axis) ? 0 : LOG_TIME_CONSTANT_SIGMA * Math.abs(amplitude[axis]))),
  }));
}

/**
 * Open terms for motion that was not fitted: afterslip, in the components that have no term, and viscous relaxation
 * with a time constant comparable to the length of the data.
 */
export function unseenTerms({ epoch: earthquake, step, relaxations }: FittedEarthquake, lastEpoch: Epoch): OpenTerm[] {
  const [east, north] = AXES.map((axis) =>
    relaxations.reduce((total, { curve, amplitude }) => total + amplitude[axis] * relaxation(curve, lastEpoch), 0),
  );
  const size = step + Math.hypot(east, north);
  if (size < NEGLIGIBLE) return [];
  const hasNoTerm = (axis: number): boolean => relaxations.every(({ curve }) => isAbsentIn(curve, axis));
  const term = (timeConstantYears: number, fractionIn: (axis: number) => number): OpenTerm => ({
    curve: { kind: 'log', earthquake, timeConstantYears },
    varies: 'amplitude',
    sigma: vec3((axis) => fractionIn(axis) * ENU_RATIOS[axis] * size),
  });
  return [
    term(AFTERSLIP_YEARS, (axis) => (hasNoTerm(axis) ? UNSEEN.fast : 0)),
    term(Math.max(1, yearsBetween(earthquake, lastEpoch) / 2), () => UNSEEN.slow),
  ];
}

/** The derivative of a relaxation with respect to the logarithm of its time constant, with its sign reversed. */
export function timeConstantPartial({ kind, earthquake, timeConstantYears }: Relaxation): (epoch: Epoch) => number {
  return (epoch) => {
    const t = Math.max(0, yearsBetween(earthquake, epoch) / timeConstantYears);
    return kind === 'log' ? t / (1 + t) : t * Math.exp(-t);
  };
}

/** The model's terms that are estimated in one component. */
export function termsIn(model: TrajectoryModel, axis: number): number[] {
  const absent = model.curves.flatMap((curve, i) => (isAbsentIn(curve, axis) ? [curveTerm(model, i)] : []));
  return range(termCount(model)).filter((term) => !absent.includes(term));
}

/** Weighted least squares on one component: the estimates are `cofactors` times `weighted`ᵀ times the values. */
export interface ComponentFit {
  /**
   * The model's terms to which the first columns belong. Each further column is an open term, scaled to an a priori
   * sigma of one.
   */
  readonly terms: readonly number[];
  /** The design matrix, with each row multiplied by its weight. */
  readonly weighted: Matrix;
  readonly cofactors: Matrix;
}

export function componentFit(
  model: TrajectoryModel,
  epochs: Float64Array,
  sigmas: Float64Array,
  axis: number,
  open: readonly OpenTerm[] = [],
): ComponentFit {
  const extras = open
    .filter(({ sigma }) => sigma[axis] > 0)
    .map(({ curve, varies, sigma }) => {
      const shape = varies === 'amplitude' ? (epoch: Epoch) => relaxation(curve, epoch) : timeConstantPartial(curve);
      return (epoch: Epoch) => sigma[axis] * shape(epoch);
    });
  const terms = termsIn(model, axis);
  const columns = [...terms, ...extras.map((_, i) => termCount(model) + i)];
  const design = submatrix(designMatrix(model, epochs, extras), range(epochs.length), columns);
  const weighted = scaleRows(design, (row) => sigmas[row] ** -2);
  const normal = dampInPlace(multiply(design, weighted, 'AtB'));
  for (let j = terms.length; j < columns.length; j++) normal.data[j * (columns.length + 1)] += 1;
  return { terms, weighted, cofactors: invert(normal) };
}

export function solveComponent({ weighted, cofactors }: ComponentFit, values: Float64Array): Float64Array {
  return apply(cofactors, multiply(weighted, column(values), 'AtB').data);
}
