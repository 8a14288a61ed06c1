// Which post-seismic terms a station gets. They are fitted under its own coloured noise: under white noise, any wander
// after a distant earthquake would pass for relaxation.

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
import { bestOf, type Choice, type Kinds, reduced, type Subject, search } from './relaxation-search.js';
import { supportedOf } from './relaxation-support.js';

export type RelaxationShape = 'AUTO' | 'LOG' | 'EXP' | 'LOG_EXP';

/** One station's points. The relaxations of its model are where a fit starts. */
export interface RelaxingSeries {
  readonly model: TrajectoryModel;
  readonly epochs: Float64Array;
  readonly components: readonly Component[];
  readonly sequences: readonly (readonly Epoch[])[];
  /** Metres: about how far an earthquake has moved the station, if the catalogue says. */
  expectedAt?(earthquake: Epoch): number | undefined;
}

/** The sets of curves that a station may choose from after an earthquake, where time constants are not its own. */
export type Offer = (earthquake: Epoch) => readonly (readonly Relaxation[])[];

/** The ITRF's five models. */
const KINDS: Record<RelaxationShape, readonly Kinds[]> = {
  AUTO: [[], ['log'], ['exp'], ['log', 'exp'], ['exp', 'exp']],
  LOG: [['log']],
  EXP: [['exp']],
  LOG_EXP: [['log', 'exp']],
};
/** What a second curve must take off the square sum: the 99% point of χ² with four degrees of freedom. */
const SECOND_CURVE = 13.3;
/** With fewer points after an earthquake, as at a campaign station, a second curve would fit the noise. */
const POINTS_FOR_TWO_CURVES = 40;

/** Post-seismic motion can be several times the step, and the step several times what is expected. The floor is in metres. */
const LARGEST_MOTION = { factor: 10, floor: 0.02 };

function largestMotion({ expectedAt }: RelaxingSeries, sequence: readonly Epoch[]): number {
  return (
    LARGEST_MOTION.floor + LARGEST_MOTION.factor * Math.max(...sequence.map((epoch) => expectedAt?.(epoch) ?? Infinity))
  );
}

/** The noise that is left beside a generous relaxation, so that the motion is not taken for noise. */
function noiseBeside(process: NoiseProcess, design: Matrix, { values, sigmas }: Component): NoiseMix {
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

/** By the Bayesian information criterion. A curve has three amplitudes and a time constant. */
function penaltyOf(curveCount: number, pointCount: number): number {
  return curveCount === 0 ? 0 : 4 * Math.log(3 * pointCount) + (curveCount - 1) * SECOND_CURVE;
}

function bestByPenalty(choices: readonly Choice[], pointCount: number): readonly Relaxation[] {
  const score = ({ curves, gain }: Choice): number => gain - penaltyOf(curves.length, pointCount);
  return choices.filter(({ gain }) => gain > -Infinity).sort((a, b) => score(b) - score(a))[0]?.curves ?? [];
}

/** A curve for each sequence to start from, and the station beside any curves. Undefined with too few points. */
function prepare({
  model,
  epochs,
  components,
  sequences,
}: RelaxingSeries): { start: Relaxation[]; beside(curves: readonly Relaxation[]): Subject } | undefined {
  const waves = model.curves.filter(isWave);
  if (epochs.length <= termCount({ ...model, curves: waves }) + 4 * sequences.length) return undefined;
  const designWith = (curves: readonly Relaxation[]): Matrix =>
    designMatrix({ ...model, curves: [...waves, ...curves] }, epochs);
  const start = sequences.flatMap((sequence): Relaxation[] => {
    const [earthquake] = sequence;
    const own = relaxationsIn(model.curves).filter((curve) => sequence.includes(curve.earthquake));
    const [least, most] = timeConstantRange(epochs, earthquake);
    return own.length > 0 ? own : [{ kind: 'log', earthquake, timeConstantYears: Math.sqrt(least * most) }];
  });
  const processes = components.map(({ sigmas }) => new NoiseProcess(epochs, sigmas));
  const generous = designWith(start);
  const mixes = components.map((component, axis) => noiseBeside(processes[axis], generous, component));
  const beside = (curves: readonly Relaxation[]): Subject => {
    const design = designWith(curves);
    return {
      epochs,
      parts: components.map(({ values }, axis) => reduced(processes[axis], mixes[axis], design, values)),
    };
  };
  return { start, beside };
}

/**
 * The curves after one earthquake of each sequence, whichever fits best. The three components share each time
 * constant, which is searched for unless there is an `offer`. AUTO also tests for any curve at all.
 */
export function fitRelaxations(series: RelaxingSeries, shape: RelaxationShape, offer?: Offer): Relaxation[] {
  const { epochs, sequences } = series;
  const prepared = prepare(series);
  if (!prepared) return [];
  let found = prepared.start;
  for (const sequence of sequences.toReversed()) {
    const others = found.filter((curve) => !sequence.includes(curve.earthquake));
    const subjects = [
      { ...prepared.beside(others), largestMotion: shape === 'AUTO' ? largestMotion(series, sequence) : undefined },
    ];
    const pointsAfter = epochs.filter((epoch) => epoch > sequence[0]).length;
    const isFewEnough = ({ length }: readonly unknown[]): boolean =>
      shape !== 'AUTO' || length < 2 || pointsAfter >= POINTS_FOR_TWO_CURVES;
    const choices = sequence.flatMap((earthquake) =>
      offer
        ? offer(earthquake)
            .filter(isFewEnough)
            .map((curves) =>
              bestOf(
                curves.map((curve) => [curve]),
                subjects,
              ),
            )
        : KINDS[shape]
            .filter(isFewEnough)
            .map((kinds) => search(kinds, earthquake, timeConstantRange(epochs, earthquake), subjects)),
    );
    found = [...others, ...bestByPenalty(choices, epochs.length)];
  }
  return found.sort((a, b) => a.earthquake - b.earthquake);
}

/** The model's own relaxations, each in the components where it does not cancel another and, under AUTO, is significant. */
export function supportedRelaxations(series: RelaxingSeries, shape: RelaxationShape): Relaxation[] {
  const curves = relaxationsIn(series.model.curves);
  const prepared = curves.length > 0 ? prepare(series) : undefined;
  return prepared ? supportedOf(curves, prepared.beside([]), shape === 'AUTO') : [];
}

/** The first time constant, in years, goes to a model's first curve, and the second to its second. */
export function fixedTimeConstants(years: readonly number[], shape: RelaxationShape): Offer {
  return (earthquake) =>
    KINDS[shape]
      .filter((kinds) => kinds.length <= years.length)
      .map((kinds) => kinds.map((kind, i) => ({ kind, earthquake, timeConstantYears: years[i] })));
}

/** For each earthquake, the curves that fit all of its stations best. Under AUTO a station may take fewer of them. */
export function sharedTimeConstants(stations: readonly RelaxingSeries[], shape: RelaxationShape): Offer {
  const members = stations.flatMap((series) => {
    const prepared = prepare(series);
    if (!prepared) return [];
    return series.sequences.flatMap((sequence) => {
      const subject = prepared.beside(prepared.start.filter((curve) => !sequence.includes(curve.earthquake)));
      return sequence.map((earthquake) => ({ earthquake, subject }));
    });
  });
  // Two lists can date one earthquake a little apart.
  const byDay = new Map(
    [...groupBy(members, ({ earthquake }) => toIsoDate(earthquake))].map(([day, own]) => {
      const { earthquake } = own[0];
      const subjects = own.map(({ subject }) => subject);
      const ranges = subjects.map(({ epochs }) => timeConstantRange(epochs, earthquake));
      const range = [median(ranges.map(([least]) => least)), median(ranges.map(([, most]) => most))] as const;
      const points = median(subjects.map(({ epochs }) => epochs.length));
      const choices = KINDS[shape].map((kinds) =>
        search(kinds, earthquake, range, subjects, shape === 'AUTO' ? penaltyOf(kinds.length, points) : 0),
      );
      return [day, bestByPenalty(choices, points)];
    }),
  );
  return (earthquake) => {
    const curves = (byDay.get(toIsoDate(earthquake)) ?? []).map((curve) => ({ ...curve, earthquake }));
    return shape === 'AUTO' ? [[], ...curves.map((curve) => [curve]), curves] : [curves];
  };
}
