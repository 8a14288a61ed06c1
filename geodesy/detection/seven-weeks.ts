// The outlier test. As in EUREF's weekly check, each point is compared with the seven weeks around it. The comparison
// is with their median, because a running median follows a jump.

import { WEEK, YEAR } from '../coordinates/epoch.js';
import { median, medianInPlace, SIGMA_PER_MAD, sum } from '../numerics/statistics.js';
import { type Vec3, vec3 } from '../numerics/vector.js';
import { DETECTION_NOISE_FLOOR, type DetectionSeries } from './series.js';

/**
 * Metres: EUREF's limits in east, north and up. An outlier within them is left out of the search, but is not proposed.
 */
const EUREF_LIMITS: Vec3 = [0.005, 0.005, 0.01];
export const OUTLIER_SIGMAS = 5;
/** The χ², with three degrees of freedom, above which a point is taken to mix the two sides of a jump. */
const MIXED_POINT_THRESHOLD = 14.2;
const FEWEST_POINTS = 4;
/** The scatter is measured over about a year, and over at least this many points. */
const FEWEST_FOR_SCATTER = 50;

/** A point's sigma is replaced if the local scatter suggests one that is larger by more than this factor. */
const CLEARLY_NOISIER = 1.4;

export interface OutlierCheck {
  readonly isOutlier: Uint8Array;
  /**
   * For each component: each point minus the median of its seven weeks. `sigmas` holds the sigmas of these deviations.
   */
  readonly deviations: readonly Float64Array[];
  readonly sigmas: readonly Float64Array[];
}

/** The number of points on each side of a point that belong to its seven weeks. */
export function halfWindowOf(interval: number): number {
  return Math.max(3, Math.round((7 * WEEK) / interval - 1) >> 1);
}

/**
 * Writes each value minus the median of its window: into `withPoint` with the value itself in the window, and into
 * `withoutPoint` without it. Near an end of the series, the window is shifted so that it keeps its length.
 */
function subtractMedians(
  values: Float64Array,
  halfWindow: number,
  withPoint: Float64Array,
  withoutPoint: Float64Array,
): void {
  const size = Math.min(values.length, 2 * halfWindow + 1);
  if (size < FEWEST_POINTS) return;
  const window = values.slice(0, size).sort();
  for (let i = 0, start = 0; i < values.length; i++) {
    if (i - start > halfWindow && start + size < values.length) {
      const entering = values[start + size];
      let at = window.indexOf(values[start++]);
      for (; at > 0 && window[at - 1] > entering; at--) window[at] = window[at - 1];
      for (; at < size - 1 && window[at + 1] < entering; at++) window[at] = window[at + 1];
      window[at] = entering;
    }
    const other = (rank: number): number => window[window[rank] < values[i] ? rank : rank + 1];
    withPoint[i] = values[i] - (window[(size - 1) >> 1] + window[size >> 1]) / 2;
    withoutPoint[i] = values[i] - (other((size - 2) >> 1) + other((size - 1) >> 1)) / 2;
  }
}

/**
 * The sigma of each deviation. It is at least the robust scatter of the whole series, and is larger in a noisy year and
 * for a point whose stated sigma is larger than usual.
 */
function sigmasOf(deviations: Float64Array, stated: Float64Array, yearLength: number): Float64Array {
  const typical = median(stated);
  const sigmas = stated.map((sigma) => Math.max(1, sigma / typical));
  const sizes = deviations.map((deviation, i) => (SIGMA_PER_MAD * Math.abs(deviation)) / sigmas[i]);
  const overall = Math.max(DETECTION_NOISE_FLOOR, median(sizes));
  const parts = Math.max(1, Math.floor(sizes.length / yearLength));
  for (let part = 0; part < parts; part++) {
    const [start, end] = [part, part + 1].map((edge) => Math.round((edge * sizes.length) / parts));
    const scatter = Math.max(overall, medianInPlace(sizes.subarray(start, end)));
    for (let i = start; i < end; i++) sigmas[i] *= scatter;
  }
  return sigmas;
}

/**
 * Enlarges a series' sigmas where the check has found clearly more scatter than they state, as it often does in a
 * station's first years.
 */
export function withLocalSigmas(series: DetectionSeries, check: OutlierCheck): DetectionSeries {
  const components = series.components.map(({ values, sigmas }, axis) => {
    const observed = check.sigmas[axis];
    const factor = median(sigmas) / median(observed);
    return {
      values,
      sigmas: sigmas.map((sigma, i) => (factor * observed[i] > CLEARLY_NOISIER * sigma ? factor * observed[i] : sigma)),
    };
  });
  return { ...series, components };
}

/**
 * `residuals` holds each component with most of its trend removed. `cuts` are the indices of the points that follow a
 * jump, and no window reaches across a cut.
 */
export function checkSevenWeeks(
  { times, components }: DetectionSeries,
  residuals: readonly Float64Array[],
  interval: number,
  cuts: readonly number[] = [],
): OutlierCheck {
  const isOutlier = new Uint8Array(times.length);
  const edges = [0, ...cuts, times.length];
  const axes = residuals.map((values, axis) => {
    const [deviations, withoutPoint] = [new Float64Array(times.length), new Float64Array(times.length)];
    for (let j = 1; j < edges.length; j++) {
      const [all, withPoint, withoutPointHere] = [values, deviations, withoutPoint].map((array) =>
        array.subarray(edges[j - 1], edges[j]),
      );
      subtractMedians(all, halfWindowOf(interval), withPoint, withoutPointHere);
    }
    const sigmas = sigmasOf(withoutPoint, components[axis].sigmas, Math.max(FEWEST_FOR_SCATTER, YEAR / interval));
    for (let i = 0; i < times.length; i++) if (Math.abs(deviations[i]) > OUTLIER_SIGMAS * sigmas[i]) isOutlier[i] = 1;
    return { deviations, sigmas };
  });
  return {
    isOutlier,
    deviations: axes.map(({ deviations }) => deviations),
    sigmas: axes.map(({ sigmas }) => sigmas),
  };
}

export function atPoint(columns: readonly Float64Array[], point: number): Vec3 {
  return vec3((axis) => columns[axis][point]);
}

export function exceedsEurefLimits({ deviations, sigmas }: OutlierCheck, point: number): boolean {
  return EUREF_LIMITS.some(
    (limit, axis) => Math.abs(deviations[axis][point]) > Math.max(limit, OUTLIER_SIGMAS * sigmas[axis][point]),
  );
}

/**
 * Flags mixed points before the jumps are known. If a jump falls within a point's data, the point is a mean of both
 * sides. A running median follows such a point, and the search would take it for a second jump. It is recognised by
 * being far from the median of the three points before it, and from that of the three points after it.
 */
export function flagMixedPoints({ isOutlier, sigmas }: OutlierCheck, residuals: readonly Float64Array[]): void {
  const isFar = (point: number, start: number): boolean =>
    sum(
      residuals.map((values, axis) => {
        const [a, b, c] = [values[start], values[start + 1], values[start + 2]];
        return ((values[point] - Math.max(Math.min(a, b), Math.min(Math.max(a, b), c))) / sigmas[axis][point]) ** 2;
      }),
    ) > MIXED_POINT_THRESHOLD;
  for (let i = 3; i < isOutlier.length - 3; i++) if (isFar(i, i - 3) && isFar(i, i + 1)) isOutlier[i] = 1;
}

/**
 * Flags mixed points once the jumps are known: the worse of the two points beside each step, if its misfit is
 * significant. `steps` are the indices of the points that follow the steps.
 */
export function flagPointsBesideSteps({ isOutlier, deviations, sigmas }: OutlierCheck, steps: readonly number[]): void {
  const misfit = (point: number): number =>
    sum(deviations.map((values, axis) => (values[point] / sigmas[axis][point]) ** 2));
  for (const step of steps.filter((point) => point > 0 && point < isOutlier.length)) {
    const worse = misfit(step - 1) > misfit(step) ? step - 1 : step;
    if (misfit(worse) > MIXED_POINT_THRESHOLD) isOutlier[worse] = 1;
  }
}
