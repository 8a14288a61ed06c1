// The search for time constants, at one station or at several that share them.
import type { Epoch } from '../coordinates/epoch.js';
import { relaxation } from '../coordinates/frame.js';
import { dampInPlace, invert } from '../linalg/invert.js';
import { addProduct, column, diagonal, type Matrix, multiply, range, zeros } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import type { Relaxation } from './model.js';
import type { NoiseMix, NoiseProcess } from './power-law.js';

export type Kinds = readonly Relaxation['kind'][];

/** A curve must keep this share of its square sum beside the rest of the trajectory, or its amplitude means nothing. */
const DISTINCT = 1e-4;
const GRID = 16;
/** Two exponentials closer than this factor in their time constants cancel one another. */
const APART = 3;
/**
 * Two terms of one earthquake cancel if they oppose one another, and the smaller is over this share of the larger and
 * over the floor in metres. Afterslip and slower relaxation can truly oppose one another by millimetres.
 */
const CANCELLING = { share: 0.25, floor: 0.01 };

/** One component with its noise whitened and the rest of the trajectory projected out. */
export interface Reduced {
  readonly values: Matrix;
  /** `sizes` are the columns' square sums before the projection. */
  reduce(columns: Matrix): { columns: Matrix; sizes: Float64Array };
}

/** One station's east, north and up. */
export interface Subject {
  readonly epochs: Float64Array;
  readonly parts: readonly Reduced[];
  /** Metres. A curve that moves the station further is fitting something other than its earthquake. */
  readonly largestMotion?: number;
}

export interface Choice {
  readonly curves: readonly Relaxation[];
  /** What the curves take off the square sum. Minus infinity if they cannot be told from the rest. */
  readonly gain: number;
}

/** The normal equation of some curves' amplitudes in one component. */
export interface CurveNormals {
  readonly matrix: Matrix;
  readonly vector: Float64Array;
  readonly sizes: Float64Array;
}

export function reduced(process: NoiseProcess, mix: NoiseMix, design: Matrix, values: Float64Array): Reduced {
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

export function curveNormals(curves: readonly Relaxation[], { epochs, parts }: Subject): CurveNormals[] {
  const n = curves.length;
  const columns = zeros(epochs.length, n);
  for (let i = 0; i < epochs.length; i++)
    for (let j = 0; j < n; j++) columns.data[i * n + j] = relaxation(curves[j], epochs[i]);
  return parts.map(({ values, reduce }) => {
    const { columns: own, sizes } = reduce(columns);
    return { sizes, matrix: multiply(own, own, 'AtB'), vector: multiply(own, values, 'AtB').data };
  });
}

/** Of two terms of one earthquake, given how far each has moved the station by the end of its data. */
export function areCancelling(first: number, second: number): boolean {
  const sizes = [Math.abs(first), Math.abs(second)];
  return first * second < 0 && Math.min(...sizes) > Math.max(CANCELLING.floor, CANCELLING.share * Math.max(...sizes));
}

/** What one curve of `curves`, or two, take off a station's square sum. Where two would cancel, only one counts. */
function gainsOf(curves: readonly Relaxation[], subject: Subject): (i: number, j?: number) => number {
  const n = curves.length;
  const normals = curveNormals(curves, subject);
  const ends = curves.map((curve) => relaxation(curve, subject.epochs[subject.epochs.length - 1]));
  const isCredible = (at: number, amplitude: number): boolean =>
    Math.abs(amplitude * ends[at]) <= (subject.largestMotion ?? Infinity);
  return (i, j) =>
    sum(
      normals.map(({ matrix: { data: g }, vector: b, sizes }) => {
        if (!(g[i * (n + 1)] > DISTINCT * sizes[i])) return -Infinity;
        const first = b[i] ** 2 / g[i * (n + 1)];
        if (j === undefined) return isCredible(i, b[i] / g[i * (n + 1)]) ? first : -Infinity;
        const share = g[i * n + j] / g[i * (n + 1)];
        const rest = g[j * (n + 1)] - share * g[i * n + j];
        if (!(rest > DISTINCT * sizes[j])) return -Infinity;
        const second = (b[j] - share * b[i]) / rest;
        const beside = b[i] / g[i * (n + 1)] - share * second;
        if (!isCredible(i, beside) || !isCredible(j, second)) return -Infinity;
        return areCancelling(beside * ends[i], second * ends[j])
          ? Math.max(first, b[j] ** 2 / g[j * (n + 1)])
          : first + rest * second ** 2;
      }),
    );
}

/**
 * Of one curve from each list, those that explain the most. Among several stations, one counts with its gain beyond
 * `penalty`, since it would get no curve for less.
 */
export function bestOf(lists: readonly (readonly Relaxation[])[], subjects: readonly Subject[], penalty = 0): Choice {
  if (lists.length === 0) return { curves: [], gain: 0 };
  const all = lists.flat();
  const gains = subjects.map((subject) => gainsOf(all, subject));
  const gainOf = (i: number, j?: number): number =>
    gains.length === 1 ? gains[0](i, j) : penalty + sum(gains.map((gain) => Math.max(0, gain(i, j) - penalty)));
  const choices = range(lists[0].length).flatMap((i): Choice[] =>
    lists.length === 1
      ? [{ curves: [all[i]], gain: gainOf(i) }]
      : range(all.length)
          .slice(lists[0].length)
          .filter((j) => all[i].kind !== all[j].kind || all[j].timeConstantYears > APART * all[i].timeConstantYears)
          .map((j) => ({ curves: [all[i], all[j]], gain: gainOf(i, j) })),
  );
  return choices.reduce((best, one) => (one.gain > best.gain ? one : best), { curves: [], gain: -Infinity });
}

/** A grid over the whole range of time constants, in years, and then ever finer grids about the best. */
export function search(
  kinds: Kinds,
  earthquake: Epoch,
  [least, most]: readonly [number, number],
  subjects: readonly Subject[],
  penalty = 0,
): Choice {
  let step = (most / least) ** (1 / GRID);
  const grid = (kind: Relaxation['kind'], centre: number, reach: number): Relaxation[] =>
    range(2 * reach + 1).map((i) => ({
      kind,
      earthquake,
      timeConstantYears: Math.min(most, Math.max(least, centre * step ** (i - reach))),
    }));
  let best = bestOf(
    kinds.map((kind) => grid(kind, Math.sqrt(least * most), GRID / 2)),
    subjects,
    penalty,
  );
  while (step > 1.001 && best.curves.length > 0) {
    step = Math.sqrt(step);
    best = bestOf(
      best.curves.map(({ kind, timeConstantYears }) => grid(kind, timeConstantYears, 2)),
      subjects,
      penalty,
    );
  }
  return best;
}
