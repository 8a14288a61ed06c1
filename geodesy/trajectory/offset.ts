// A station's displacement at an earthquake, from the points near it. Over decades, a step takes up whatever the rest
// of the model misfits. Here the velocity, the seasons and the afterslip only have to carry the nearest points across
// the gap around the earthquake, so each gets a loose prior, and the fit is made under the station's own coloured noise.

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
export interface Points {
  readonly epochs: Float64Array;
  readonly components: readonly Component[];
}

/** Something else that has moved the station, or may have. */
export interface Disturbance {
  readonly epoch: Epoch;
  readonly isEarthquake: boolean;
  /** Whether a table lists it. Its step is then free wherever there is data to estimate it from. */
  readonly isListed: boolean;
  /** Metres: how large its step is expected to be, if anything says so. */
  readonly size?: number;
}

export interface Offset {
  /** Metres, in east, north and up. No data can tell the afterslip before the first point from it, so up to a week of that is part of it. */
  readonly enu: Vec3;
  /** It includes that afterslip. */
  readonly sigmaEnu: Vec3;
  /** The last point before the earthquake and the first one after it. */
  readonly between: readonly [Epoch, Epoch];
  readonly pointCount: number;
}

/** The points within `near` of the earthquake count. A side with fewer than `fewest` takes more, from up to `furthest`. */
export const OFFSET_WINDOW = { near: 180 * DAY, furthest: 2 * YEAR, fewest: 2 };
/** The priors' sigmas, in metres and m/yr. */
const PRIOR = { free: 10, velocity: 0.1, unknownStep: 0.02, seasonal: [0.002, 0.002, 0.006] } as const;
/** Afterslip is a sum of logarithms. The sigma of each one's amplitude is a share of the step. */
const AFTERSLIP = [
  { timeConstantYears: 0.01, share: 0.07 },
  { timeConstantYears: 0.05, share: 0.15 },
  { timeConstantYears: 0.3, share: 0.4 },
];
/** An earthquake so near in time, and expected to do under this share of the step, gets no free step: that would take up the afterslip. */
const AFTERSHOCK = { within: 30 * DAY, share: 0.02 };
/** Metres: the scatter that is assumed where too few points show it. */
const USUAL_SCATTER: Vec3 = [0.002, 0.002, 0.006];
const OUTLIER_SIGMAS = 5;
const UNLISTED = { usualScatters: 10, sigmas: 8, neighbours: 4, longestGap: 60 * DAY };

interface Column {
  readonly values: Float64Array;
  readonly prior: number;
  /** The noise is fitted beside these columns. The others are too small to take much of it. */
  readonly isLarge?: boolean;
  /** Its share in the offset. */
  readonly share?: number;
}

function chosen({ epochs, components }: Points, points: readonly number[]): Points {
  const of = (values: Float64Array): Float64Array => Float64Array.from(points, (point) => values[point]);
  return {
    epochs: of(epochs),
    components: components.map(({ values, sigmas }) => ({ values: of(values), sigmas: of(sigmas) })),
  };
}

/** The points before an epoch and those after it, each the nearest first. */
function sidesOf({ epochs }: Points, epoch: Epoch): [number[], number[]] {
  const all = range(epochs.length);
  return [all.filter((i) => epochs[i] < epoch).reverse(), all.filter((i) => epochs[i] >= epoch)];
}

/** The difference of the medians of the three nearest points on each side. It only sets the priors of the afterslip. */
function roughStep(points: Points, epoch: Epoch): Vec3 {
  const sides = sidesOf(points, epoch).map((side) => side.slice(0, 3));
  return vec3((axis) => {
    const [before, after] = sides.map((side) => median(side.map((i) => points.components[axis].values[i])));
    return after - before || 0;
  });
}

/** With `until`, the motion up to then counts as part of the offset. */
function afterslip({ epochs }: Points, earthquake: Epoch, size: number, until = earthquake): Column[] {
  return AFTERSLIP.map(({ timeConstantYears, share }) => {
    const curve = { kind: 'log', earthquake, timeConstantYears } as const;
    return {
      values: epochs.map((epoch) => relaxation(curve, epoch)),
      prior: share * size,
      isLarge: share * size > 0.002,
      share: relaxation(curve, until),
    };
  });
}

/** The earthquake's own step comes first. */
function columnsOf(points: Points, earthquake: Epoch, others: readonly Disturbance[], axis: number): Column[] {
  const { epochs } = points;
  const stepAt = (jump: Epoch): Float64Array => epochs.map((epoch) => Number(epoch >= jump));
  const sizeAt = (jump: Epoch): number => {
    const [east, north, up] = roughStep(points, jump);
    return axis < 2 ? Math.hypot(east, north) : Math.hypot(0.3 * east, 0.3 * north, up);
  };
  const ownSize = sizeAt(earthquake);
  const inside = others.filter(({ epoch }) => epochs[0] < epoch && epoch <= epochs[epochs.length - 1]);
  return [
    { values: stepAt(earthquake), prior: PRIOR.free, isLarge: true, share: 1 },
    { values: epochs.map(() => 1), prior: PRIOR.free, isLarge: true },
    { values: epochs.map((epoch) => yearsBetween(earthquake, epoch)), prior: PRIOR.velocity, isLarge: true },
    ...wavesOf([1, 2]).map((wave) => ({
      values: epochs.map((epoch) => curveAt(wave, epoch)),
      prior: PRIOR.seasonal[axis] / wave.cyclesPerYear,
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
        { values: stepAt(epoch), prior: isFree ? PRIOR.free : size, isLarge: isFree },
        ...(isEarthquake ? afterslip(points, epoch, isFree ? sizeAt(epoch) : size) : []),
      ];
    }),
  ];
}

function fitComponent(
  columns: readonly Column[],
  values: Float64Array,
  process: NoiseProcess,
  mix: NoiseMix,
): { step: number; sigma: number; residuals: Float64Array } {
  const precision = new Precision(process, mix);
  const design = fromRows(
    columns.map((column) => column.values.map((value) => value * column.prior)),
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
  const wanted = columns.map(({ prior, share = 0 }) => prior * share);
  const step = dot(wanted, x);
  return {
    step,
    sigma: Math.hypot(Math.sqrt(dot(wanted, apply(cofactors, wanted))), step - wanted[0] * x[0]),
    residuals: values.map((value, i) => value - fitted[i]),
  };
}

/** Under the usual noise first, and then under the noise that the residuals show, if there are enough of them. */
function fitPoints(
  points: Points,
  earthquake: Epoch,
  others: readonly Disturbance[],
): ReturnType<typeof fitComponent>[] {
  return points.components.map(({ values: raw, sigmas }, axis) => {
    const middle = median(raw);
    const values = raw.map((value) => value - middle);
    const columns = columnsOf(points, earthquake, others, axis);
    const process = new NoiseProcess(points.epochs, sigmas);
    const usual = Math.max(USUAL_SCATTER[axis], median(sigmas)) ** 2;
    const first = fitComponent(columns, values, process, { slope: 1, white: usual, driving: usual / 2 });
    const large = columns.filter(({ isLarge }) => isLarge).map((column) => column.values);
    if (values.length - large.length < FEWEST_DEGREES_OF_FREEDOM) return first;
    const { mix } = new NoiseFit(process, transpose(fromRows(large, values.length)), first.residuals, true);
    // A few months of points can miss the coloured noise, which every station has.
    const driving = Math.max(mix.driving, mix.white / 4);
    return fitComponent(columns, values, process, { ...mix, driving, white: mix.white + FINEST_NOISE ** 2 });
  });
}

/** The points that misfit by over five robust sigmas. */
function outliersIn(residuals: readonly Float64Array[], { components }: Points): Set<number> {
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
 * The epochs of jumps that nobody has listed: steps between successive points that stand far above the scatter, and
 * above their neighbours, as afterslip does not. A single blunder is two of them.
 */
function unlistedJumps({ epochs, components }: Points, known: readonly Epoch[]): Epoch[] {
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

/** Undefined where a side has no point. No point's data may span the earthquake. */
export function offsetAt(all: Points, earthquake: Epoch, given: readonly Disturbance[] = []): Offset | undefined {
  const { near, furthest, fewest } = OFFSET_WINDOW;
  const sides = sidesOf(all, earthquake).map((side) =>
    side.filter((i, rank) => Math.abs(all.epochs[i] - earthquake) <= (rank < fewest ? furthest : near)),
  );
  if (sides.some(({ length }) => length === 0)) return undefined;
  let points = chosen(all, [...sides[0].reverse(), ...sides[1]]);
  const found = unlistedJumps(points, [earthquake, ...given.map(({ epoch }) => epoch)]);
  const others = [...given, ...found.map((epoch) => ({ epoch, isEarthquake: false, isListed: true }))];
  let fits = fitPoints(points, earthquake, others);

  const outliers = outliersIn(
    fits.map(({ residuals }) => residuals),
    points,
  );
  const kept = chosen(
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
