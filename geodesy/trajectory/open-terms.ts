// Post-seismic motion that a fit leaves open: a time constant that could be another, or a term that the data neither
// supports nor excludes. It is not estimated, but a velocity trades off against it, so its sigma must allow for it.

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

/** What a fit has found of one earthquake at a station, in east, north and up. */
export interface FittedEarthquake {
  readonly epoch: Epoch;
  /** Metres, horizontally: the step, or what is expected of it where the data starts later. */
  readonly step: number;
  readonly relaxations: readonly { readonly curve: Relaxation; readonly amplitude: Vec3 }[];
}

/** The sigma of the natural logarithm of a time constant, before the data is heard. */
const TIME_CONSTANT_SPREAD = 1.5;
/** The sigmas of unseen terms' amplitudes, as shares of how far the earthquake has moved the station horizontally. */
const UNSEEN = { fast: 0.3, slow: 0.5 };
/** Great earthquakes move distant stations much less vertically. */
const SHARES: Vec3 = [1, 1, 0.3];
/** The time constant of afterslip where none is fitted. */
export const AFTERSLIP_YEARS = 0.25;
/** Metres. A smaller earthquake leaves nothing open that would show. */
const NEGLIGIBLE = 0.003;

/** The time constants that were fitted. */
export function openTimeConstants({ relaxations }: FittedEarthquake): OpenTerm[] {
  return relaxations.map(({ curve, amplitude }) => ({
    curve,
    varies: 'timeConstant',
    sigma: vec3((axis) => (isAbsentIn(curve, axis) ? 0 : TIME_CONSTANT_SPREAD * Math.abs(amplitude[axis]))),
  }));
}

/** Afterslip in the components that have no term, and viscous relaxation about as slow as the data is long. */
export function unseenTerms({ epoch: earthquake, step, relaxations }: FittedEarthquake, lastEpoch: Epoch): OpenTerm[] {
  const [east, north] = AXES.map((axis) =>
    relaxations.reduce((total, { curve, amplitude }) => total + amplitude[axis] * relaxation(curve, lastEpoch), 0),
  );
  const size = step + Math.hypot(east, north);
  if (size < NEGLIGIBLE) return [];
  const isBare = (axis: number): boolean => relaxations.every(({ curve }) => isAbsentIn(curve, axis));
  const term = (timeConstantYears: number, shareIn: (axis: number) => number): OpenTerm => ({
    curve: { kind: 'log', earthquake, timeConstantYears },
    varies: 'amplitude',
    sigma: vec3((axis) => shareIn(axis) * SHARES[axis] * size),
  });
  return [
    term(AFTERSLIP_YEARS, (axis) => (isBare(axis) ? UNSEEN.fast : 0)),
    term(Math.max(1, yearsBetween(earthquake, lastEpoch) / 2), () => UNSEEN.slow),
  ];
}

/** How a relaxation changes with the logarithm of its time constant, but for the sign. */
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
  /** The model's terms that the first columns stand for. Any further column is an open term, with a sigma of one. */
  readonly terms: readonly number[];
  /** The design matrix with each row times its weight. */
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
