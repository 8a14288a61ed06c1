// Examines the solutions in their own datum, before any Helmert parameters are estimated. If that datum is steady from
// one solution to the next, the solutions in effect stand in a frame. Whatever the Helmert parameters then remove is
// true motion that the stations have in common.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { DAY, type Epoch, WEEK, yearsBetween } from '../coordinates/epoch.js';
import { type Helmert, helmertShift } from '../coordinates/helmert.js';
import { range } from '../linalg/matrix.js';
import { extent, median, robustSigma, sum } from '../numerics/statistics.js';
import { AXES, centroid, rotate, subtract } from '../numerics/vector.js';
import type { OffsetSeries } from '../trajectory/offset.js';
import type { Layout, SegmentedStation } from './layout.js';
import { type Observations, sigmaAlong, valuesAt, xyzAt } from './observations.js';

/**
 * Metres, horizontally: the most that a station scatters in a steady datum. Loose solutions scatter by centimetres to
 * metres.
 */
const STEADY_SCATTER = 0.008;
/** Metres: absorbed motion is reported above this. Seasonal loading and most changes of frame stay below it. */
const LARGE_ABSORBED_MOTION = 0.025;
/**
 * In a smaller network, motion that the Helmert parameters absorb reappears as a false step whenever a station is
 * missing.
 */
const FEWEST_STATIONS = 20;
const FEWEST_PAIRS = 10;
/** How many successive solutions a running median takes. */
const SMOOTHING = 9;
/** Medians need no more stations than this. */
const SAMPLE = 50;

/** A station's positions as east, north and up offsets from `xyz`, with their sigmas. `rows` must be oldest first. */
export function enuPointsOf(
  observations: Observations,
  { rows, xyz }: Pick<SegmentedStation, 'rows' | 'xyz'>,
): OffsetSeries {
  const rotation = enuRotation(xyz);
  const enu = Array.from(rows, (row) => rotate(rotation, subtract(xyzAt(observations, row), xyz)));
  return {
    epochs: valuesAt(observations.dataEpoch, rows),
    components: AXES.map((axis) => ({
      values: Float64Array.from(enu, (one) => one[axis]),
      sigmas: Float64Array.from(rows, (row) => sigmaAlong(observations, row, rotation, axis)),
    })),
  };
}

/**
 * Metres: a typical station's horizontal scatter, from the differences between successive solutions. NaN if there are
 * too few.
 */
function scatterInOwnDatum(
  observations: Observations,
  segmentedStations: readonly Pick<SegmentedStation, 'rows' | 'xyz'>[],
): number {
  const longest = segmentedStations.toSorted((a, b) => b.rows.length - a.rows.length).slice(0, SAMPLE);
  const scatters = longest.flatMap((segmentedStation) => {
    const { epochs, components } = enuPointsOf(observations, segmentedStation);
    // Two networks' solutions of the same day share their errors, so they do not count as successive.
    const isNext = (gap: number): boolean => gap > DAY / 2 && gap < 5 * WEEK;
    const pairs = range(epochs.length).filter((i) => i > 0 && isNext(epochs[i] - epochs[i - 1]));

    const [east, north] = components.map(({ values }) => robustSigma(pairs.map((i) => values[i] - values[i - 1])));
    return pairs.length < FEWEST_PAIRS ? [] : [Math.hypot(east, north) / 2];
  });
  return median(scatters);
}

export function looksSteady(
  observations: Observations,
  segmentedStations: readonly Pick<SegmentedStation, 'rows' | 'xyz'>[],
): boolean {
  return scatterInOwnDatum(observations, segmentedStations) < STEADY_SCATTER;
}

export function isLoose(
  observations: Observations,
  segmentedStations: readonly Pick<SegmentedStation, 'rows' | 'xyz'>[],
): boolean {
  return scatterInOwnDatum(observations, segmentedStations) > 2 * STEADY_SCATTER;
}

/**
 * Metres: the range over which the solutions' Helmert transformations depart from a straight line in time, measured
 * horizontally at the centroid of the stations. The line is removed because it is only the difference between two
 * frames. The result is zero if the parameters scatter as those of loose solutions do. `fits` must be oldest first.
 */
function nonlinearMotionOf(
  fits: readonly { readonly epoch: Epoch; readonly helmert: Helmert }[],
  segmentedStations: readonly Pick<SegmentedStation, 'rows' | 'xyz'>[],
): number {
  if (fits.length < 2 * SMOOTHING) return 0;
  const longestFirst = segmentedStations.toSorted((a, b) => b.rows.length - a.rows.length);
  const middle = centroid(
    longestFirst.filter(({ rows }) => rows.length >= longestFirst[0].rows.length / 4).map(({ xyz }) => xyz),
  );
  const rotation = enuRotation(middle);
  const shifts = fits.map(({ helmert }) => rotate(rotation, helmertShift(helmert, middle)));
  const scatters = [0, 1].map((axis) => robustSigma(shifts.slice(1).map((shift, i) => shift[axis] - shifts[i][axis])));
  if (Math.hypot(...scatters) / 2 > STEADY_SCATTER) return 0;
  const windows = range(fits.length - SMOOTHING + 1);
  const years = windows.map((i) => yearsBetween(fits[0].epoch, fits[i + (SMOOTHING >> 1)].epoch));
  const mean = sum(years) / years.length;
  const [east, north] = [0, 1].map((axis) => {
    const smooth = windows.map((i) => median(shifts.slice(i, i + SMOOTHING).map((shift) => shift[axis])));
    const slope = sum(smooth.map((value, i) => value * (years[i] - mean))) / sum(years.map((t) => (t - mean) ** 2));
    const { min, max } = extent(smooth.map((value, i) => value - slope * years[i]));
    return max - min;
  });
  return Math.hypot(east, north) || 0;
}

/**
 * Motion that the stations have in common, and that the Helmert parameters of solutions with a steady datum have
 * absorbed.
 */
export interface AbsorbedMotion {
  /** Metres. */
  readonly size: number;
  /**
   * True if the motion is too large for a change of frame, if the stack has a datum event, or if the network has so few
   * stations that absorbed motion causes false steps (see FEWEST_STATIONS).
   */
  readonly isDeformation: boolean;
}

/**
 * Undefined if the absorbed motion is small, or the solutions are loose. `networks` has each network's fits, oldest
 * first.
 */
export function absorbedMotion(
  observations: Observations,
  { segmentedStations, rowsOfSolution }: Layout,
  networks: readonly Parameters<typeof nonlinearMotionOf>[0][],
  hasEvents: boolean,
): AbsorbedMotion | undefined {
  const size = Math.max(...networks.map((fits) => nonlinearMotionOf(fits, segmentedStations)));
  if (!(size > LARGE_ABSORBED_MOTION && looksSteady(observations, segmentedStations))) return undefined;
  const stationCount = median(rowsOfSolution.map(({ length }) => length).filter(Boolean));
  return { size, isDeformation: hasEvents || stationCount < FEWEST_STATIONS || size > 2 * LARGE_ABSORBED_MOTION };
}
