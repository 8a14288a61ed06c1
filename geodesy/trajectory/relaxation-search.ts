// The grid search for the time constants of post-seismic curves, at one station or at several that share them.

import type { Epoch } from '../coordinates/epoch.js';
import { relaxation } from '../coordinates/frame.js';
import { dampInPlace, invert } from '../linalg/invert.js';
import { addProduct, column, diagonal, type Matrix, multiply, range, zeros } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import type { Relaxation } from './model.js';
import type { NoiseMix, NoiseProcess } from './power-law.js';

export type CurveKinds = readonly Relaxation['kind'][];

/**
 * A curve must keep this fraction of its sum of squares once the rest of the trajectory is projected out. Otherwise its
 * amplitude is meaningless.
 */
const LEAST_INDEPENDENT_FRACTION = 1e-4;
const GRID_INTERVALS = 16;
/** Two exponentials whose time constants differ by less than this factor would cancel one another. */
const LEAST_TIME_CONSTANT_RATIO = 3;
/**
 * Two terms of one earthquake count as cancelling if they have opposite signs, and the smaller exceeds both `share`
 * times the larger and `floor`, in metres. The floor is there because afterslip and slower relaxation can really oppose
 * one another by millimetres.
 */
const CANCELLING = { share: 0.25, floor: 0.01 };

/** One component with its noise whitened and the rest of the trajectory projected out. */
export interface ReducedComponent {
  readonly values: Matrix;
  /**
   * Whitens columns and projects the trajectory out of them. `squareSums` are their sums of squares before the
   * projection.
   */
  reduce(columns: Matrix): { columns: Matrix; squareSums: Float64Array };
}

/** One station's reduced east, north and up components. */
export interface ReducedStation {
  readonly epochs: Float64Array;
  readonly parts: readonly ReducedComponent[];
  /** Metres. A curve that moves the station further is fitting something other than its earthquake. */
  readonly largestMotion?: number;
}

export interface CurveChoice {
  readonly curves: readonly Relaxation[];
  /**
   * How much the curves reduce χ². It is minus infinity if they cannot be separated from the rest of the trajectory.
   */
  readonly chiSquareDrop: number;
}

/** The normal equation of some curves' amplitudes in one component. */
export interface CurveNormals {
  readonly matrix: Matrix;
  readonly vector: Float64Array;
  readonly squareSums: Float64Array;
}

export function reduceComponent(
  process: NoiseProcess,
  mix: NoiseMix,
  design: Matrix,
  values: Float64Array,
): ReducedComponent {
  const whitened = process.whiten(mix, design).columns;
  const normal = dampInPlace(multiply(whitened, whitened, 'AtB'));
  const cofactors = invert(normal);
  const reduce: ReducedComponent['reduce'] = (columns) => {
    const projected = process.whiten(mix, columns).columns;
    const squareSums = diagonal(multiply(projected, projected, 'AtB'));
    return {
      columns: addProduct(projected, -1, whitened, multiply(cofactors, multiply(whitened, projected, 'AtB'))),
      squareSums,
    };
  };
  return { values: reduce(column(values)).columns, reduce };
}

export function curveNormals(curves: readonly Relaxation[], { epochs, parts }: ReducedStation): CurveNormals[] {
  const n = curves.length;
  const columns = zeros(epochs.length, n);
  for (let i = 0; i < epochs.length; i++)
    for (let j = 0; j < n; j++) columns.data[i * n + j] = relaxation(curves[j], epochs[i]);
  return parts.map(({ values, reduce }) => {
    const { columns: projected, squareSums } = reduce(columns);
    return {
      squareSums,
      matrix: multiply(projected, projected, 'AtB'),
      vector: multiply(projected, values, 'AtB').data,
    };
  });
}

/** Whether two terms of one earthquake cancel, given how far each has moved the station by the end of its data. */
export function areCancelling(first: number, second: number): boolean {
  const sizes = [Math.abs(first), Math.abs(second)];
  return first * second < 0 && Math.min(...sizes) > Math.max(CANCELLING.floor, CANCELLING.share * Math.max(...sizes));
}

/**
 * Returns a function that tells how much curve i, or curves i and j together, reduce a station's χ². In a component in
 * which the two would cancel, only the better one counts.
 */
function chiSquareDropsOf(curves: readonly Relaxation[], station: ReducedStation): (i: number, j?: number) => number {
  const n = curves.length;
  const normals = curveNormals(curves, station);
  const ends = curves.map((curve) => relaxation(curve, station.epochs[station.epochs.length - 1]));
  const isCredible = (at: number, amplitude: number): boolean =>
    Math.abs(amplitude * ends[at]) <= (station.largestMotion ?? Infinity);
  return (i, j) =>
    sum(
      normals.map(({ matrix: { data: g }, vector: b, squareSums }) => {
        if (!(g[i * (n + 1)] > LEAST_INDEPENDENT_FRACTION * squareSums[i])) return -Infinity;
        const dropOfFirst = b[i] ** 2 / g[i * (n + 1)];
        if (j === undefined) return isCredible(i, b[i] / g[i * (n + 1)]) ? dropOfFirst : -Infinity;
        const regression = g[i * n + j] / g[i * (n + 1)];
        const reducedDiagonal = g[j * (n + 1)] - regression * g[i * n + j];
        if (!(reducedDiagonal > LEAST_INDEPENDENT_FRACTION * squareSums[j])) return -Infinity;
        const secondAmplitude = (b[j] - regression * b[i]) / reducedDiagonal;
        const firstAmplitude = b[i] / g[i * (n + 1)] - regression * secondAmplitude;
        if (!isCredible(i, firstAmplitude) || !isCredible(j, secondAmplitude)) return -Infinity;
        return areCancelling(firstAmplitude * ends[i], secondAmplitude * ends[j])
          ? Math.max(dropOfFirst, b[j] ** 2 / g[j * (n + 1)])
          : dropOfFirst + reducedDiagonal * secondAmplitude ** 2;
      }),
    );
}

/**
 * Chooses one curve from each of the one or two lists, so that χ² drops the most. If there are several stations, each
 * contributes only the part of its drop that exceeds `penalty`, because a station with a smaller drop would get no
 * curve.
 */
export function bestOf(
  lists: readonly (readonly Relaxation[])[],
  stations: readonly ReducedStation[],
  penalty = 0,
): CurveChoice {
  if (lists.length === 0) return { curves: [], chiSquareDrop: 0 };
  const all = lists.flat();
  const drops = stations.map((station) => chiSquareDropsOf(all, station));
  const dropOf = (i: number, j?: number): number =>
    drops.length === 1
      ? drops[0](i, j)
      : penalty + sum(drops.map((dropAtStation) => Math.max(0, dropAtStation(i, j) - penalty)));
  const choices = range(lists[0].length).flatMap((i): CurveChoice[] =>
    lists.length === 1
      ? [{ curves: [all[i]], chiSquareDrop: dropOf(i) }]
      : range(all.length)
          .slice(lists[0].length)
          .filter(
            (j) =>
              all[i].kind !== all[j].kind ||
              all[j].timeConstantYears > LEAST_TIME_CONSTANT_RATIO * all[i].timeConstantYears,
          )
          .map((j) => ({ curves: [all[i], all[j]], chiSquareDrop: dropOf(i, j) })),
  );
  return choices.reduce((best, choice) => (choice.chiSquareDrop > best.chiSquareDrop ? choice : best), {
    curves: [],
    chiSquareDrop: -Infinity,
  });
}

/** Searches a grid over the whole range of time constants, in years, and then ever finer grids around the best. */
export function searchTimeConstants(
  kinds: CurveKinds,
  earthquake: Epoch,
  [least, most]: readonly [number, number],
  stations: readonly ReducedStation[],
  penalty = 0,
): CurveChoice {
  let step = (most / least) ** (1 / GRID_INTERVALS);
  const grid = (kind: Relaxation['kind'], centre: number, halfWidth: number): Relaxation[] =>
    range(2 * halfWidth + 1).map((i) => ({
      kind,
      earthquake,
      timeConstantYears: Math.min(most, Math.max(least, centre * step ** (i - halfWidth))),
    }));
  let best = bestOf(
    kinds.map((kind) => grid(kind, Math.sqrt(least * most), GRID_INTERVALS / 2)),
    stations,
    penalty,
  );
  while (step > 1.001 && best.curves.length > 0) {
    step = Math.sqrt(step);
    best = bestOf(
      best.curves.map(({ kind, timeConstantYears }) => grid(kind, timeConstantYears, 2)),
      stations,
      penalty,
    );
  }
  return best;
}
