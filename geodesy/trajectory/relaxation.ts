// Chooses a station's post-seismic terms. They are fitted under the station's own coloured noise, because under white
// noise any slow variation after a distant earthquake would be mistaken for relaxation. See
// docs/methods/earthquakes.md.

import { type Epoch, toIsoDate } from '../coordinates/epoch.js';
import { dampInPlace, invert } from '../linalg/invert.js';
import { apply, column, type Matrix, multiply } from '../linalg/matrix.js';
import { groupBy } from '../numerics/group-by.js';
import { median } from '../numerics/statistics.js';
import type { Component } from './component.js';
import { timeConstantRange } from './earthquakes.js';
import { designMatrix, isWave, type Relaxation, relaxationsIn, type TrajectoryModel, termCount } from './model.js';
import { FEWEST_DEGREES_OF_FREEDOM, FINEST_NOISE, NoiseFit } from './noise.js';
import { type NoiseMix, NoiseProcess } from './power-law.js';
import {
  bestOf,
  type CurveChoice,
  type CurveKinds,
  type ReducedStation,
  reduceComponent,
  searchTimeConstants,
} from './relaxation-search.js';
import { supportedOf } from './relaxation-support.js';

export type RelaxationShape = 'AUTO' | 'LOG' | 'EXP' | 'LOG_EXP';

/** One station's points and model. The model's relaxations are the starting values of the fit. */
export interface PostSeismicSeries {
  readonly model: TrajectoryModel;
  readonly epochs: Float64Array;
  readonly components: readonly Component[];
  /** The earthquakes, grouped by `earthquakeSequences`. */
  readonly sequences: readonly (readonly Epoch[])[];
  /** Metres: roughly how far an earthquake has moved the station, if the catalogue has the earthquake. */
  expectedAt?(earthquake: Epoch): number | undefined;
}

/**
 * The sets of curves from which a station may choose after an earthquake, when its time constants are fixed or are
 * shared with other stations.
 */
export type AllowedCurves = (earthquake: Epoch) => readonly (readonly Relaxation[])[];

/** The combinations of curves that each shape allows. AUTO has the ITRF's five models. */
const KINDS: Record<RelaxationShape, readonly CurveKinds[]> = {
  AUTO: [[], ['log'], ['exp'], ['log', 'exp'], ['exp', 'exp']],
  LOG: [['log']],
  EXP: [['exp']],
  LOG_EXP: [['log', 'exp']],
};
/** How much a second curve must reduce χ²: the 99% point of χ² with four degrees of freedom. */
const SECOND_CURVE_PENALTY = 13.3;
/**
 * With fewer points than this after an earthquake, as at a campaign station, a second curve would only fit the noise.
 */
const POINTS_FOR_TWO_CURVES = 40;

/**
 * A curve may move the station by at most `floor`, in metres, plus `factor` times the expected step. Post-seismic
 * motion can be several times the step, and the step can be several times the expected one.
 */
const LARGEST_MOTION = { factor: 10, floor: 0.02 };

function largestMotion({ expectedAt }: PostSeismicSeries, sequence: readonly Epoch[]): number {
  return (
    LARGEST_MOTION.floor + LARGEST_MOTION.factor * Math.max(...sequence.map((epoch) => expectedAt?.(epoch) ?? Infinity))
  );
}

/**
 * The noise of the residuals from a design that already has a relaxation for every sequence, so that post-seismic
 * motion is not mistaken for noise.
 */
function residualNoise(process: NoiseProcess, design: Matrix, { values, sigmas }: Component): NoiseMix {
  if (design.rows - design.cols < FEWEST_DEGREES_OF_FREEDOM) return { slope: 1, white: sigmas[0] ** 2, driving: 0 };
  const normal = dampInPlace(multiply(design, design, 'AtB'));
  const fitted = apply(design, apply(invert(normal), multiply(design, column(values), 'AtB').data));
  const { mix } = new NoiseFit(
    process,
    design,
    values.map((value, i) => value - fitted[i]),
  );
  return { ...mix, white: mix.white + FINEST_NOISE ** 2 };
}

/**
 * The drop in χ² that curves must achieve. For the first it comes from the Bayesian information criterion, with four
 * parameters: three amplitudes and a time constant.
 */
function penaltyOf(curveCount: number, pointCount: number): number {
  return curveCount === 0 ? 0 : 4 * Math.log(3 * pointCount) + (curveCount - 1) * SECOND_CURVE_PENALTY;
}

function bestByPenalty(choices: readonly CurveChoice[], pointCount: number): readonly Relaxation[] {
  const score = ({ curves, chiSquareDrop }: CurveChoice): number =>
    chiSquareDrop - penaltyOf(curves.length, pointCount);
  return (
    choices.filter(({ chiSquareDrop }) => chiSquareDrop > -Infinity).sort((a, b) => score(b) - score(a))[0]?.curves ??
    []
  );
}

/**
 * Returns starting curves for each sequence, and a function that projects the trajectory, with any given curves, out of
 * the station's data. Undefined if there are too few points.
 */
function prepare({
  model,
  epochs,
  components,
  sequences,
}: PostSeismicSeries): { start: Relaxation[]; reducedWith(curves: readonly Relaxation[]): ReducedStation } | undefined {
  const waves = model.curves.filter(isWave);
  if (epochs.length <= termCount({ ...model, curves: waves }) + 4 * sequences.length) return undefined;
  const designWith = (curves: readonly Relaxation[]): Matrix =>
    designMatrix({ ...model, curves: [...waves, ...curves] }, epochs);
  const start = sequences.flatMap((sequence): Relaxation[] => {
    const [earthquake] = sequence;
    const fitted = relaxationsIn(model.curves).filter((curve) => sequence.includes(curve.earthquake));
    const [least, most] = timeConstantRange(epochs, earthquake);
    return fitted.length > 0 ? fitted : [{ kind: 'log', earthquake, timeConstantYears: Math.sqrt(least * most) }];
  });
  const processes = components.map(({ sigmas }) => new NoiseProcess(epochs, sigmas));
  const designWithStart = designWith(start);
  const mixes = components.map((component, axis) => residualNoise(processes[axis], designWithStart, component));
  const reducedWith = (curves: readonly Relaxation[]): ReducedStation => {
    const design = designWith(curves);
    return {
      epochs,
      parts: components.map(({ values }, axis) => reduceComponent(processes[axis], mixes[axis], design, values)),
    };
  };
  return { start, reducedWith };
}

/**
 * Fits the curves of each sequence. They start at whichever of its earthquakes fits best. The three components share
 * each time constant, which is searched for unless `allowedCurves` is given. With AUTO, a sequence may get no curve at
 * all.
 */
export function fitRelaxations(
  series: PostSeismicSeries,
  shape: RelaxationShape,
  allowedCurves?: AllowedCurves,
): Relaxation[] {
  const { epochs, sequences } = series;
  const prepared = prepare(series);
  if (!prepared) return [];
  let found = prepared.start;
  for (const sequence of sequences.toReversed()) {
    const others = found.filter((curve) => !sequence.includes(curve.earthquake));
    const reducedStations = [
      {
        ...prepared.reducedWith(others),
        largestMotion: shape === 'AUTO' ? largestMotion(series, sequence) : undefined,
      },
    ];
    const pointsAfter = epochs.filter((epoch) => epoch > sequence[0]).length;
    const isFewEnough = ({ length }: readonly unknown[]): boolean =>
      shape !== 'AUTO' || length < 2 || pointsAfter >= POINTS_FOR_TWO_CURVES;
    const choices = sequence.flatMap((earthquake) =>
      allowedCurves
        ? allowedCurves(earthquake)
            .filter(isFewEnough)
            .map((curves) =>
              bestOf(
                curves.map((curve) => [curve]),
                reducedStations,
              ),
            )
        : KINDS[shape]
            .filter(isFewEnough)
            .map((kinds) =>
              searchTimeConstants(kinds, earthquake, timeConstantRange(epochs, earthquake), reducedStations),
            ),
    );
    found = [...others, ...bestByPenalty(choices, epochs.length)];
  }
  return found.sort((a, b) => a.earthquake - b.earthquake);
}

/**
 * The model's relaxations, each kept only in the components in which it does not cancel another and, with AUTO, is
 * significant.
 */
export function supportedRelaxations(series: PostSeismicSeries, shape: RelaxationShape): Relaxation[] {
  const curves = relaxationsIn(series.model.curves);
  const prepared = curves.length > 0 ? prepare(series) : undefined;
  return prepared ? supportedOf(curves, prepared.reducedWith([]), shape === 'AUTO') : [];
}

/**
 * Allows only the given time constants, in years. The first belongs to the first curve of each combination, and the
 * second to the second.
 */
export function fixedTimeConstants(years: readonly number[], shape: RelaxationShape): AllowedCurves {
  return (earthquake) =>
    KINDS[shape]
      .filter((kinds) => kinds.length <= years.length)
      .map((kinds) => kinds.map((kind, i) => ({ kind, earthquake, timeConstantYears: years[i] })));
}

/**
 * Allows, for each earthquake, the curves that fit all of its stations together best. With AUTO, a station may take
 * only some of them, or none.
 */
export function sharedTimeConstants(stations: readonly PostSeismicSeries[], shape: RelaxationShape): AllowedCurves {
  const members = stations.flatMap((series) => {
    const prepared = prepare(series);
    if (!prepared) return [];
    return series.sequences.flatMap((sequence) => {
      const reduced = prepared.reducedWith(prepared.start.filter((curve) => !sequence.includes(curve.earthquake)));
      return sequence.map((earthquake) => ({ earthquake, reduced }));
    });
  });
  // Two lists can give one earthquake slightly different times, so earthquakes are matched by their day.
  const byDay = new Map(
    [...groupBy(members, ({ earthquake }) => toIsoDate(earthquake))].map(([day, ofDay]) => {
      const { earthquake } = ofDay[0];
      const reducedStations = ofDay.map(({ reduced }) => reduced);
      const ranges = reducedStations.map(({ epochs }) => timeConstantRange(epochs, earthquake));
      const range = [median(ranges.map(([least]) => least)), median(ranges.map(([, most]) => most))] as const;
      const points = median(reducedStations.map(({ epochs }) => epochs.length));
      const choices = KINDS[shape].map((kinds) =>
        searchTimeConstants(
          kinds,
          earthquake,
          range,
          reducedStations,
          shape === 'AUTO' ? penaltyOf(kinds.length, points) : 0,
        ),
      );
      return [day, bestByPenalty(choices, points)];
    }),
  );
  return (earthquake) => {
    const curves = (byDay.get(toIsoDate(earthquake)) ?? []).map((curve) => ({ ...curve, earthquake }));
    return shape === 'AUTO' ? [[], ...curves.map((curve) => [curve]), curves] : [curves];
  };
}
