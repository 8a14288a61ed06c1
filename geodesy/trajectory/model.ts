// A station's trajectory model: position segments, velocities, seasonal terms and post-seismic relaxations, with the
// numbering of its terms and its design matrix.

import { type Epoch, yearsBetween } from '../coordinates/epoch.js';
import { type PostSeismicTerm, relaxation } from '../coordinates/frame.js';
import { type Matrix, zeros } from '../linalg/matrix.js';
import type { Vec3 } from '../numerics/vector.js';

export interface Wave {
  readonly kind: 'cos' | 'sin';
  readonly cyclesPerYear: number;
}

export interface Relaxation extends Omit<PostSeismicTerm, 'axis' | 'amplitude'> {
  /**
   * The components (0, 1 or 2 for east, north or up) in which the data does not support the curve. Its amplitude is
   * fixed at zero in them.
   */
  readonly absentAxes?: readonly number[];
}

/** Post-seismic motion that is not estimated, but that the sigmas allow for. See open-terms.ts. */
export interface OpenTerm {
  readonly curve: Relaxation;
  /** What is uncertain: the curve's amplitude, or the logarithm of its time constant. */
  readonly varies: 'amplitude' | 'timeConstant';
  /** The term's a priori sigma, in metres in east, north and up. */
  readonly sigma: Vec3;
}

/** A function of time, with an amplitude to be estimated in each component. */
export type Curve = Wave | Relaxation;

/**
 * One station's motion over its points, which are oldest first. The terms are numbered in this order: the position of
 * each position segment, the velocity of each velocity segment, and the amplitude of each curve.
 */
export interface TrajectoryModel {
  /** The reference epoch of the position terms. */
  readonly origin: Epoch;
  /** For each position segment: its number of points, and the index of the velocity segment to which it belongs. */
  readonly positionSegments: readonly { readonly count: number; readonly velocitySegment: number }[];
  readonly curves: readonly Curve[];
  readonly openTerms?: readonly OpenTerm[];
}

/** A weighted sum of terms, such as a position at some epoch or the step between two. */
export type LinearCombination = readonly (readonly [term: number, factor: number])[];

/** Seasonal phases count from here, in Julian years, so that they start within a day of each 1 January. */
export const PHASE_ORIGIN: Epoch = Date.UTC(2000, 0, 1);

export function isWave(curve: Curve): curve is Wave {
  return 'cyclesPerYear' in curve;
}

export function isAbsentIn(curve: Curve, axis: number): boolean {
  return !isWave(curve) && (curve.absentAxes?.includes(axis) ?? false);
}

export function relaxationsIn(curves: readonly Curve[]): Relaxation[] {
  return curves.filter((curve) => !isWave(curve));
}

export function wavesOf(frequencies: readonly number[]): Wave[] {
  return frequencies.flatMap((cyclesPerYear): Wave[] => [
    { kind: 'cos', cyclesPerYear },
    { kind: 'sin', cyclesPerYear },
  ]);
}

export function curveAt(curve: Curve, epoch: Epoch): number {
  if (!isWave(curve)) return relaxation(curve, epoch);
  const angle = 2 * Math.PI * curve.cyclesPerYear * yearsBetween(PHASE_ORIGIN, epoch);
  return curve.kind === 'cos' ? Math.cos(angle) : Math.sin(angle);
}

export function velocityTerm({ positionSegments }: TrajectoryModel, velocitySegment: number): number {
  return positionSegments.length + velocitySegment;
}

export function velocityTermOfSegment(model: TrajectoryModel, positionSegment: number): number {
  return velocityTerm(model, model.positionSegments[positionSegment].velocitySegment);
}

export function curveTerm(model: TrajectoryModel, curve: number): number {
  return velocityTerm(model, model.positionSegments[model.positionSegments.length - 1].velocitySegment + 1) + curve;
}

export function termCount(model: TrajectoryModel): number {
  return curveTerm(model, model.curves.length);
}

/** The terms that apply within a position segment, in the order of `writeFactors`. */
export function termsOfSegment(model: TrajectoryModel, positionSegment: number): number[] {
  return [
    positionSegment,
    velocityTermOfSegment(model, positionSegment),
    ...model.curves.map((_, i) => curveTerm(model, i)),
  ];
}

/**
 * Writes the partials of a position at an epoch into `to`: those for the position term, the velocity, and each curve's
 * amplitude.
 */
export function writeFactors(origin: Epoch, curves: readonly Curve[], epoch: Epoch, to: Float64Array, at = 0): void {
  to[at] = 1;
  to[at + 1] = yearsBetween(origin, epoch);
  for (let i = 0; i < curves.length; i++) to[at + 2 + i] = curveAt(curves[i], epoch);
}

/** A position segment's position at an epoch, without the curves. */
export function positionOf(model: TrajectoryModel, positionSegment: number, epoch: Epoch): LinearCombination {
  return [
    [positionSegment, 1],
    [velocityTermOfSegment(model, positionSegment), yearsBetween(model.origin, epoch)],
  ];
}

/**
 * The step into a position segment at an epoch: its position minus that of the previous segment, without the curves.
 */
export function stepInto(model: TrajectoryModel, positionSegment: number, epoch: Epoch): LinearCombination {
  const before = positionOf(model, positionSegment - 1, epoch).map(([term, factor]) => [term, -factor] as const);
  return [...positionOf(model, positionSegment, epoch), ...before];
}

/** The design matrix has a row for each point and a column for each term, followed by a column for each of `extras`. */
export function designMatrix(
  model: TrajectoryModel,
  epochs: Float64Array,
  extras: readonly ((epoch: Epoch) => number)[] = [],
): Matrix {
  const count = termCount(model);
  const design = zeros(epochs.length, count + extras.length);
  const factors = new Float64Array(2 + model.curves.length);
  let point = 0;
  for (const [i, positionSegment] of model.positionSegments.entries()) {
    const terms = termsOfSegment(model, i);
    for (const end = point + positionSegment.count; point < end; point++) {
      writeFactors(model.origin, model.curves, epochs[point], factors);
      for (let j = 0; j < terms.length; j++) design.data[point * design.cols + terms[j]] = factors[j];
      for (let j = 0; j < extras.length; j++) design.data[point * design.cols + count + j] = extras[j](epochs[point]);
    }
  }
  return design;
}

/** Multiplies each row by its factor. */
export function scaleRows({ rows, cols, data }: Matrix, factorOf: (row: number) => number): Matrix {
  const result = zeros(rows, cols);
  for (let i = 0; i < rows; i++) {
    const factor = factorOf(i);
    for (let j = i * cols; j < (i + 1) * cols; j++) result.data[j] = factor * data[j];
  }
  return result;
}
