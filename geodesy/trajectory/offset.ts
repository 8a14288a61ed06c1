// Estimates a station's coseismic offset from the points near the earthquake. In a fit over decades, a step absorbs
// whatever the rest of the model misfits. Here the velocity, the seasonal terms and the afterslip only have to bridge
// the gap between the nearest points on either side, so each of them gets a loose prior. The fit is made under the
// station's own coloured noise. See docs/methods/earthquakes.md.

import { DAY, type Epoch, WEEK, YEAR, yearsBetween } from '../coordinates/epoch.js';
import { relaxation } from '../coordinates/frame.js';
import { dampInPlace, invert } from '../linalg/invert.js';
import { apply, dot, fromRows, multiply, range, transpose } from '../linalg/matrix.js';
import { median, robustSigma } from '../numerics/statistics.js';
import { AXES, type Vec3, vec3 } from '../numerics/vector.js';
import type { Component } from './component.js';
import { curveAt, wavesOf } from './model.js';
import { FEWEST_DEGREES_OF_FREEDOM, FINEST_NOISE, NoiseFit } from './noise.js';
import { type NoiseMix, NoiseProcess } from './power-law.js';
import { Precision } from './precision.js';

/** One station's points, oldest first. */
export interface OffsetSeries {
  readonly epochs: Float64Array;
  readonly components: readonly Component[];
}

/** Another jump or earthquake that has moved the station, or may have. */
export interface Disturbance {
  readonly epoch: Epoch;
  readonly isEarthquake: boolean;
  /** Whether a curation table lists it. If so, its step is estimated freely wherever there is data to do so. */
  readonly isListed: boolean;
  /** Metres: the expected size of its step, if that is known. */
  readonly size?: number;
}

export interface CoseismicOffset {
  /**
   * Metres, in east, north and up. No data can separate the offset from the afterslip before the first point, so the
   * offset includes up to a week of that afterslip.
   */
  readonly enu: Vec3;
  /** The sigma includes the size of that afterslip. */
  readonly sigmaEnu: Vec3;
  /** The epochs of the last point before the earthquake and the first point after it. */
  readonly between: readonly [Epoch, Epoch];
  readonly pointCount: number;
}

/**
 * The points within `near` of the earthquake are used. If a side has fewer than `fewest` of them, it is made up to that
 * number with points as far away as `furthest`.
 */
export const OFFSET_WINDOW = { near: 180 * DAY, furthest: 2 * YEAR, fewest: 2 };
/** The priors' sigmas, in metres and m/yr. */
const PRIOR = { free: 10, velocity: 0.1, unknownStep: 0.02, seasonal: [0.002, 0.002, 0.006] } as const;
/** Afterslip is modelled as a sum of logarithms. The prior sigma of each one's amplitude is `share` times the step. */
const AFTERSLIP = [
  { timeConstantYears: 0.01, share: 0.07 },
  { timeConstantYears: 0.05, share: 0.15 },
  { timeConstantYears: 0.3, share: 0.4 },
];
/**
 * Another earthquake counts as an aftershock if it is `within` this time, and its expected step is less than `share`
 * times the main one. It gets no free step, because that would absorb the afterslip.
 */
const AFTERSHOCK = { within: 30 * DAY, share: 0.02 };
/** Metres: the scatter that is assumed if there are too few points to measure it. */
const USUAL_SCATTER: Vec3 = [0.002, 0.002, 0.006];
const OUTLIER_SIGMAS = 5;
/**
 * An unlisted jump must exceed a floor plus `neighbours` times the median of the neighbouring differences. The floor is
 * `usualScatters` times the usual scatter or `sigmas` robust sigmas, whichever is larger. A difference across a gap of
 * `longestGap` or more is never taken for a jump.
 */
const UNLISTED = { usualScatters: 10, sigmas: 8, neighbours: 4, longestGap: 60 * DAY };

/** A term of the fit in one component: its column of the design matrix, and the prior sigma of its amplitude. */
interface OffsetTerm {
  readonly values: Float64Array;
  readonly priorSigma: number;
  /**
   * Whether the term is in the design matrix when the noise is estimated. The other terms are too small to absorb much
   * noise.
   */
  readonly isLarge?: boolean;
  /** The factor with which the term's amplitude counts towards the offset. */
  readonly share?: number;
}

function selectPoints({ epochs, components }: OffsetSeries, points: readonly number[]): OffsetSeries {
  const select = (values: Float64Array): Float64Array => Float64Array.from(points, (point) => values[point]);
  return {
    epochs: select(epochs),
    components: components.map(({ values, sigmas }) => ({ values: select(values), sigmas: select(sigmas) })),
  };
}

/** The indices of the points before an epoch, and of those after it. On each side, the nearest comes first. */
function sidesOf({ epochs }: OffsetSeries, epoch: Epoch): [number[], number[]] {
  const all = range(epochs.length);
  return [all.filter((i) => epochs[i] < epoch).reverse(), all.filter((i) => epochs[i] >= epoch)];
}

/** The difference between the medians of the three nearest points on each side. It is used only to set priors. */
function roughStep(points: OffsetSeries, epoch: Epoch): Vec3 {
  const sides = sidesOf(points, epoch).map((side) => side.slice(0, 3));
  return vec3((axis) => {
    const [before, after] = sides.map((side) => median(side.map((i) => points.components[axis].values[i])));
    return after - before || 0;
  });
}

/** The afterslip terms of an earthquake whose step is `size`. The motion up to `until` counts as part of the offset. */
function afterslip({ epochs }: OffsetSeries, earthquake: Epoch, size: number, until = earthquake): OffsetTerm[] {
  return AFTERSLIP.map(({ timeConstantYears, share }) => {
    const curve = { kind: 'log', earthquake, timeConstantYears } as const;
    return {
      values: epochs.map((epoch) => relaxation(curve, epoch)),
      priorSigma: share * size,
      isLarge: share * size > 0.002,
      share: relaxation(curve, until),
    };
  });
}

/** The terms of the fit in one component. The earthquake's own step comes first. */
function termsOf(points: OffsetSeries, earthquake: Epoch, others: readonly Disturbance[], axis: number): OffsetTerm[] {
  const { epochs } = points;
  const stepAt = (jump: Epoch): Float64Array => epochs.map((epoch) => Number(epoch >= jump));
  const sizeAt = (jump: Epoch): number => {
    const [east, north, up] = roughStep(points, jump);
    return axis < 2 ? Math.hypot(east, north) : Math.hypot(0.3 * east, 0.3 * north, up);
  };
  const ownSize = sizeAt(earthquake);
  const inside = others.filter(({ epoch }) => epochs[0] < epoch && epoch <= epochs[epochs.length - 1]);
  return [
    { values: stepAt(earthquake), priorSigma: PRIOR.free, isLarge: true, share: 1 },
    { values: epochs.map(() => 1), priorSigma: PRIOR.free, isLarge: true },
    { values: epochs.map((epoch) => yearsBetween(earthquake, epoch)), priorSigma: PRIOR.velocity, isLarge: true },
    ...wavesOf([1, 2]).map((wave) => ({
      values: epochs.map((epoch) => curveAt(wave, epoch)),
      priorSigma: PRIOR.seasonal[axis] / wave.cyclesPerYear,
    })),
    ...afterslip(points, earthquake, ownSize, Math.min(earthquake + WEEK, epochs[sidesOf(points, earthquake)[1][0]])),
    ...inside.flatMap(({ epoch, isEarthquake, isListed, size = PRIOR.unknownStep }) => {
      const isSeparate = epochs.some(
        (time) => time >= Math.min(epoch, earthquake) && time < Math.max(epoch, earthquake),
      );
      const isAftershock =
        isEarthquake && Math.abs(epoch - earthquake) < AFTERSHOCK.within && size < AFTERSHOCK.share * ownSize;
      const isFree = isListed && isSeparate && !isAftershock;
      return [
        { values: stepAt(epoch), priorSigma: isFree ? PRIOR.free : size, isLarge: isFree },
        ...(isEarthquake ? afterslip(points, epoch, isFree ? sizeAt(epoch) : size) : []),
      ];
    }),
  ];
}

function fitComponent(
  terms: readonly OffsetTerm[],
  values: Float64Array,
  process: NoiseProcess,
  mix: NoiseMix,
): { step: number; sigma: number; residuals: Float64Array } {
  const precision = new Precision(process, mix);
  const design = fromRows(
    terms.map((term) => term.values.map((value) => value * term.priorSigma)),
    values.length,
  );
  const rows = range(design.rows).map((j) => design.data.subarray(j * design.cols, (j + 1) * design.cols));
  const weighted = rows.map((row) => precision.times(row));
  const normal = dampInPlace(multiply(fromRows(weighted, design.cols), design, 'ABt'));
  for (let j = 0; j < normal.rows; j++) normal.data[j * (normal.rows + 1)] += 1;
  const cofactors = invert(normal);
  const x = apply(
    cofactors,
    weighted.map((row) => dot(row, values)),
  );
  const fitted = apply(transpose(design), x);
  const offsetFactors = terms.map(({ priorSigma, share = 0 }) => priorSigma * share);
  const step = dot(offsetFactors, x);
  return {
    step,
    sigma: Math.hypot(Math.sqrt(dot(offsetFactors, apply(cofactors, offsetFactors))), step - offsetFactors[0] * x[0]),
    residuals: values.map((value, i) => value - fitted[i]),
  };
}

/**
 * Fits each component under the usual noise first. If there are enough residuals, it then fits again under the noise
 * that they show.
 */
function fitPoints(
  points: OffsetSeries,
  earthquake: Epoch,
  others: readonly Disturbance[],
): ReturnType<typeof fitComponent>[] {
  return points.components.map(({ values: raw, sigmas }, axis) => {
    const medianValue = median(raw);
    const values = raw.map((value) => value - medianValue);
    const terms = termsOf(points, earthquake, others, axis);
    const process = new NoiseProcess(points.epochs, sigmas);
    const usualVariance = Math.max(USUAL_SCATTER[axis], median(sigmas)) ** 2;
    const first = fitComponent(terms, values, process, { slope: 1, white: usualVariance, driving: usualVariance / 2 });
    const large = terms.filter(({ isLarge }) => isLarge).map((term) => term.values);
    if (values.length - large.length < FEWEST_DEGREES_OF_FREEDOM) return first;
    const { mix } = new NoiseFit(process, transpose(fromRows(large, values.length)), first.residuals, true);
    // A few months of points may not show the coloured noise, but every station has some.
    const driving = Math.max(mix.driving, mix.white / 4);
    return fitComponent(terms, values, process, { ...mix, driving, white: mix.white + FINEST_NOISE ** 2 });
  });
}

/** The points whose residual exceeds both five robust sigmas and 2 mm. */
function outliersIn(residuals: readonly Float64Array[], { components }: OffsetSeries): Set<number> {
  if (residuals[0].length < 2 * FEWEST_DEGREES_OF_FREEDOM) return new Set();
  return new Set(
    AXES.flatMap((axis) => {
      const scaled = Array.from(residuals[axis], (value, i) => value / components[axis].sigmas[i]);
      const limit = OUTLIER_SIGMAS * robustSigma(scaled);
      return range(scaled.length).filter((i) => Math.abs(scaled[i]) > limit && Math.abs(residuals[axis][i]) > 0.002);
    }),
  );
}

/**
 * The epochs of jumps that no table lists. They are differences between successive points that far exceed the scatter,
 * and also exceed the neighbouring differences, which afterslip does not. A single blunder appears as two such jumps.
 */
function unlistedJumps({ epochs, components }: OffsetSeries, known: readonly Epoch[]): Epoch[] {
  const gaps = range(epochs.length).filter(
    (i) => i > 0 && !known.some((epoch) => epochs[i - 1] < epoch && epoch <= epochs[i]),
  );
  if (gaps.length < FEWEST_DEGREES_OF_FREEDOM) return [];
  const standsOut = components.map(({ values }, axis) => {
    const steps = gaps.map((i) => Math.abs(values[i] - values[i - 1]));
    const floor = Math.max(UNLISTED.usualScatters * USUAL_SCATTER[axis], UNLISTED.sigmas * robustSigma(steps));
    return steps.map(
      (step, k) =>
        step > floor + UNLISTED.neighbours * median([k - 2, k - 1, k + 1, k + 2].flatMap((near) => steps[near] ?? [])),
    );
  });
  return gaps
    .filter((i, k) => epochs[i] - epochs[i - 1] < UNLISTED.longestGap && standsOut.some((axis) => axis[k]))
    .map((i) => epochs[i]);
}

/**
 * The coseismic offset, or undefined if there is no point on one side. The caller must leave out any point whose data
 * spans the earthquake.
 */
export function offsetAt(
  all: OffsetSeries,
  earthquake: Epoch,
  given: readonly Disturbance[] = [],
): CoseismicOffset | undefined {
  const { near, furthest, fewest } = OFFSET_WINDOW;
  const sides = sidesOf(all, earthquake).map((side) =>
    side.filter((i, rank) => Math.abs(all.epochs[i] - earthquake) <= (rank < fewest ? furthest : near)),
  );
  if (sides.some(({ length }) => length === 0)) return undefined;
  let points = selectPoints(all, [...sides[0].reverse(), ...sides[1]]);
  const found = unlistedJumps(points, [earthquake, ...given.map(({ epoch }) => epoch)]);
  const others = [...given, ...found.map((epoch) => ({ epoch, isEarthquake: false, isListed: true }))];
  let fits = fitPoints(points, earthquake, others);

  const outliers = outliersIn(
    fits.map(({ residuals }) => residuals),
    points,
  );
  const kept = selectPoints(
    points,
    range(points.epochs.length).filter((i) => !outliers.has(i)),
  );
  if (outliers.size > 0 && sidesOf(kept, earthquake).every(({ length }) => length > 0))
    [points, fits] = [kept, fitPoints(kept, earthquake, others)];

  const [[last], [first]] = sidesOf(points, earthquake);
  return {
    enu: vec3((axis) => fits[axis].step),
    sigmaEnu: vec3((axis) => fits[axis].sigma),
    between: [points.epochs[last], points.epochs[first]],
    pointCount: points.epochs.length,
  };
}
