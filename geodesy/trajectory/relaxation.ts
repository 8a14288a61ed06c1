import type { Epoch } from '../epoch.js';
import { relaxation } from '../frame.js';
import { dampInPlace, invert } from '../linalg/invert.js';
import { addProduct, apply, column, diagonal, type Matrix, multiply, range, zeros } from '../linalg/matrix.js';
import { sum } from '../statistics.js';
import type { Component } from './component.js';
import { timeConstantRange } from './earthquakes.js';
import { designMatrix, isWave, type Relaxation, relaxationsIn, type TrajectoryModel, termCount } from './model.js';
import { FEWEST_DEGREES_OF_FREEDOM, NoiseFit } from './noise.js';
import { type NoiseMix, NoiseProcess } from './power-law.js';

export type RelaxationShape = 'AUTO' | 'LOG' | 'EXP' | 'LOG_EXP';
type Kinds = readonly Relaxation['kind'][];

/** The ITRF's five models. */
const KINDS: Record<RelaxationShape, readonly Kinds[]> = {
  AUTO: [[], ['log'], ['exp'], ['log', 'exp'], ['exp', 'exp']],
  LOG: [['log']],
  EXP: [['exp']],
  LOG_EXP: [['log', 'exp']],
};
/** What a second curve must take off the square sum: the 99% point of χ² with four degrees of freedom. */
const SECOND_CURVE = 13.3;
/** A curve must keep this share of its square sum beside the rest of the trajectory, or its amplitude means nothing. */
const DISTINCT = 1e-4;
const GRID = 16;
/** Two exponentials closer than this factor in their time constants cancel one another. */
const APART = 3;
/** Metres: finer than this, no noise model counts. */
const FINEST_NOISE = 1e-5;

/** One component with its noise whitened and the rest of the trajectory projected out. */
interface Reduced {
  readonly values: Matrix;
  /** `sizes` are the columns' square sums before the projection. */
  reduce(columns: Matrix): { columns: Matrix; sizes: Float64Array };
}

interface Choice {
  readonly curves: readonly Relaxation[];
  /** What the curves take off the square sum. Minus infinity if they cannot be told from the rest. */
  readonly gain: number;
}

function reduced(process: NoiseProcess, mix: NoiseMix, design: Matrix, values: Float64Array): Reduced {
  const white = process.whiten(mix, design).columns;
  const normal = dampInPlace(multiply(white, white, 'AtB'));
  const cofactors = invert(normal);
  const reduce: Reduced['reduce'] = (columns) => {
    const own = process.whiten(mix, columns).columns;
    const sizes = diagonal(multiply(own, own, 'AtB'));
    return { columns: addProduct(own, -1, white, multiply(cofactors, multiply(white, own, 'AtB'))), sizes };
  };
  return { values: reduce(column(values)).columns, reduce };
}

/** Of one curve from each list, those that explain the most. */
function bestOf(lists: readonly (readonly Relaxation[])[], epochs: Float64Array, parts: readonly Reduced[]): Choice {
  const all = lists.flat();
  const n = all.length;
  const columns = zeros(epochs.length, n);
  for (let i = 0; i < epochs.length; i++)
    for (let j = 0; j < n; j++) columns.data[i * n + j] = relaxation(all[j], epochs[i]);
  const normals = parts.map(({ values, reduce }) => {
    const { columns: own, sizes } = reduce(columns);
    return { sizes, g: multiply(own, own, 'AtB').data, b: multiply(own, values, 'AtB').data };
  });
  const gainOf = (i: number, j?: number): number =>
    sum(
      normals.map(({ g, b, sizes }) => {
        if (!(g[i * (n + 1)] > DISTINCT * sizes[i])) return -Infinity;
        const first = b[i] ** 2 / g[i * (n + 1)];
        if (j === undefined) return first;
        const share = g[i * n + j] / g[i * (n + 1)];
        const rest = g[j * (n + 1)] - share * g[i * n + j];
        return rest > DISTINCT * sizes[j] ? first + (b[j] - share * b[i]) ** 2 / rest : -Infinity;
      }),
    );
  const choices = range(lists[0].length).flatMap((i): Choice[] =>
    lists.length === 1
      ? [{ curves: [all[i]], gain: gainOf(i) }]
      : range(n)
          .slice(lists[0].length)
          .filter((j) => all[i].kind !== all[j].kind || all[j].timeConstantYears > APART * all[i].timeConstantYears)
          .map((j) => ({ curves: [all[i], all[j]], gain: gainOf(i, j) })),
  );
  return choices.reduce((best, one) => (one.gain > best.gain ? one : best));
}

/** A grid over the whole range, then ever finer ones about the best. */
function search(kinds: Kinds, earthquake: Epoch, epochs: Float64Array, parts: readonly Reduced[]): Choice {
  if (kinds.length === 0) return { curves: [], gain: 0 };
  const [least, most] = timeConstantRange(epochs, earthquake);
  let step = (most / least) ** (1 / GRID);
  const grid = (kind: Relaxation['kind'], centre: number, reach: number): Relaxation[] =>
    range(2 * reach + 1).map((i) => ({
      kind,
      earthquake,
      timeConstantYears: Math.min(most, Math.max(least, centre * step ** (i - reach))),
    }));
  let best = bestOf(
    kinds.map((kind) => grid(kind, Math.sqrt(least * most), GRID / 2)),
    epochs,
    parts,
  );
  while (step > 1.001 && best.gain > -Infinity) {
    step = Math.sqrt(step);
    best = bestOf(
      best.curves.map(({ kind, timeConstantYears }) => grid(kind, timeConstantYears, 2)),
      epochs,
      parts,
    );
  }
  return best;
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

/**
 * The curves after one earthquake of each sequence, whichever fits best, with time constants that the three components share. They are fitted, and AUTO
 * tests for any at all by the Bayesian information criterion, under the station's own coloured noise: under white noise,
 * any wander after a distant earthquake would pass for relaxation. The model's own relaxations are where this starts.
 */
export function fitRelaxations(
  model: TrajectoryModel,
  epochs: Float64Array,
  components: readonly Component[],
  sequences: readonly (readonly Epoch[])[],
  shape: RelaxationShape,
): Relaxation[] {
  const waves = model.curves.filter(isWave);
  const designWith = (curves: readonly Relaxation[]): Matrix =>
    designMatrix({ ...model, curves: [...waves, ...curves] }, epochs);
  let found = relaxationsIn(model.curves);
  const generous = sequences.flatMap((sequence): Relaxation[] => {
    const [earthquake] = sequence;
    const own = found.filter((curve) => sequence.includes(curve.earthquake));
    const [least, most] = timeConstantRange(epochs, earthquake);
    return own.length > 0 ? own : [{ kind: 'log', earthquake, timeConstantYears: Math.sqrt(least * most) }];
  });
  if (epochs.length <= termCount({ ...model, curves: waves }) + 4 * sequences.length) return [];
  const processes = components.map(({ sigmas }) => new NoiseProcess(epochs, sigmas));
  const generousDesign = designWith(generous);
  const mixes = components.map((component, axis) => noiseBeside(processes[axis], generousDesign, component));
  found = generous;
  // A curve has three amplitudes and a time constant.
  const penalties = [0, 4 * Math.log(3 * epochs.length), 4 * Math.log(3 * epochs.length) + SECOND_CURVE];
  for (const sequence of sequences.toReversed()) {
    const others = found.filter((curve) => !sequence.includes(curve.earthquake));
    const design = designWith(others);
    const parts = components.map(({ values }, axis) => reduced(processes[axis], mixes[axis], design, values));
    const score = ({ curves, gain }: Choice): number => gain - penalties[curves.length];
    const choices = sequence.flatMap((earthquake) =>
      KINDS[shape].map((kinds) => search(kinds, earthquake, epochs, parts)),
    );
    const [best] = choices.filter(({ gain }) => gain > -Infinity).sort((a, b) => score(b) - score(a));
    found = [...others, ...(best?.curves ?? [])];
  }
  return found.sort((a, b) => a.earthquake - b.earthquake);
}
