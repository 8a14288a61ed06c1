// EUREF's check of each week against seven successive weeks. Their median stands for them, since it follows a jump.
import { WEEK, YEAR } from '../coordinates/epoch.js';
import { median, medianInPlace, SIGMA_PER_MAD, sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import { FINEST_NOISE, type Series } from './series.js';

/** Metres: EUREF's limits. An outlier within them is left out of the search, and not worth an entry. */
const LIMITS: Vec3 = [0.005, 0.005, 0.01];
export const OUTLIER_SIGMAS = 5;
/** Of χ² with three degrees of freedom. */
const MIXED = 14.2;
const FEWEST_POINTS = 4;
/** The scatter is taken over about a year, and at least so many points. */
const FEWEST_FOR_SCATTER = 50;

const CLEARLY = 1.4;

export interface Checked {
  readonly isOutlier: Uint8Array;
  /** For each component: a point less the median of its seven weeks, and the sigma of that. */
  readonly offsets: readonly Float64Array[];
  readonly sigmas: readonly Float64Array[];
}

/** How many points on each side of one belong to its seven weeks. */
export function reachOf(interval: number): number {
  return Math.max(3, Math.round((7 * WEEK) / interval - 1) >> 1);
}

/** Less the median of each point's window, with the point and without it. At an end the window shifts, and keeps its length. */
function lessMedians(values: Float64Array, reach: number, own: Float64Array, others: Float64Array): void {
  const size = Math.min(values.length, 2 * reach + 1);
  if (size < FEWEST_POINTS) return;
  const window = values.slice(0, size).sort();
  for (let i = 0, start = 0; i < values.length; i++) {
    if (i - start > reach && start + size < values.length) {
      const entering = values[start + size];
      let at = window.indexOf(values[start++]);
      for (; at > 0 && window[at - 1] > entering; at--) window[at] = window[at - 1];
      for (; at < size - 1 && window[at + 1] < entering; at++) window[at] = window[at + 1];
      window[at] = entering;
    }
    const other = (rank: number): number => window[window[rank] < values[i] ? rank : rank + 1];
    own[i] = values[i] - (window[(size - 1) >> 1] + window[size >> 1]) / 2;
    others[i] = values[i] - (other((size - 2) >> 1) + other((size - 1) >> 1)) / 2;
  }
}

/** Never under the whole series' scatter. It grows with a point's stated sigma, and in a noisy year. */
function sigmasOf(offsets: Float64Array, stated: Float64Array, yearLength: number): Float64Array {
  const typical = median(stated);
  const sigmas = stated.map((sigma) => Math.max(1, sigma / typical));
  const sizes = offsets.map((offset, i) => (SIGMA_PER_MAD * Math.abs(offset)) / sigmas[i]);
  const whole = Math.max(FINEST_NOISE, median(sizes));
  const parts = Math.max(1, Math.floor(sizes.length / yearLength));
  for (let part = 0; part < parts; part++) {
    const [start, end] = [part, part + 1].map((edge) => Math.round((edge * sizes.length) / parts));
    const scatter = Math.max(whole, medianInPlace(sizes.subarray(start, end)));
    for (let i = start; i < end; i++) sigmas[i] *= scatter;
  }
  return sigmas;
}

/** With larger sigmas where the check has found clearly more scatter than they state, as in a station's first years. */
export function withLocalSigmas(series: Series, checked: Checked): Series {
  const components = series.components.map(({ values, sigmas }, axis) => {
    const seen = checked.sigmas[axis];
    const factor = median(sigmas) / median(seen);
    return {
      values,
      sigmas: sigmas.map((sigma, i) => (factor * seen[i] > CLEARLY * sigma ? factor * seen[i] : sigma)),
    };
  });
  return { ...series, components };
}

/** `residuals` are of each component, without most of its trend. No window reaches across one of `cuts`, the points that follow a jump. */
export function checkSevenWeeks(
  { times, components }: Series,
  residuals: readonly Float64Array[],
  interval: number,
  cuts: readonly number[] = [],
): Checked {
  const isOutlier = new Uint8Array(times.length);
  const edges = [0, ...cuts, times.length];
  const axes = residuals.map((values, axis) => {
    const [offsets, others] = [new Float64Array(times.length), new Float64Array(times.length)];
    for (let j = 1; j < edges.length; j++) {
      const [all, own, rest] = [values, offsets, others].map((some) => some.subarray(edges[j - 1], edges[j]));
      lessMedians(all, reachOf(interval), own, rest);
    }
    const sigmas = sigmasOf(others, components[axis].sigmas, Math.max(FEWEST_FOR_SCATTER, YEAR / interval));
    for (let i = 0; i < times.length; i++) if (Math.abs(offsets[i]) > OUTLIER_SIGMAS * sigmas[i]) isOutlier[i] = 1;
    return { offsets, sigmas };
  });
  return { isOutlier, offsets: axes.map(({ offsets }) => offsets), sigmas: axes.map(({ sigmas }) => sigmas) };
}

export function atPoint(columns: readonly Float64Array[], point: number): Vec3 {
  return vec3((axis) => columns[axis][point]);
}

export function isPastLimits({ offsets, sigmas }: Checked, point: number): boolean {
  return LIMITS.some(
    (limit, axis) => Math.abs(offsets[axis][point]) > Math.max(limit, OUTLIER_SIGMAS * sigmas[axis][point]),
  );
}

/**
 * The point in whose time a jump falls holds a mean of both sides, which a median follows and a search would take for a
 * second change. Before the jumps are known, that is a point far from the three before it and from the three after it.
 */
export function flagMixed({ isOutlier, sigmas }: Checked, residuals: readonly Float64Array[]): void {
  const isFar = (point: number, start: number): boolean =>
    sum(
      residuals.map((values, axis) => {
        const [a, b, c] = [values[start], values[start + 1], values[start + 2]];
        return ((values[point] - Math.max(Math.min(a, b), Math.min(Math.max(a, b), c))) / sigmas[axis][point]) ** 2;
      }),
    ) > MIXED;
  for (let i = 3; i < isOutlier.length - 3; i++) if (isFar(i, i - 3) && isFar(i, i + 1)) isOutlier[i] = 1;
}

/** Once they are known, it is the worse of the two points beside a step, if it misfits at all. `steps` are the points after them. */
export function flagBeside({ isOutlier, offsets, sigmas }: Checked, steps: readonly number[]): void {
  const misfit = (point: number): number =>
    sum(offsets.map((values, axis) => (values[point] / sigmas[axis][point]) ** 2));
  for (const step of steps.filter((point) => point > 0 && point < isOutlier.length)) {
    const worse = misfit(step - 1) > misfit(step) ? step - 1 : step;
    if (misfit(worse) > MIXED) isOutlier[worse] = 1;
  }
}
