// What the solutions say in their own datum, before any Helmert parameters. If that datum holds still from one solution
// to the next, they stand in a frame, and whatever the parameters take from them is motion that the stations share.

import { enuRotation } from '../coordinates/ellipsoid.js';
import { DAY, type Epoch, WEEK, yearsBetween } from '../coordinates/epoch.js';
import { type Helmert, helmertShift } from '../coordinates/helmert.js';
import { range } from '../linalg/matrix.js';
import { extent, median, robustSigma, sum } from '../numerics/statistics.js';
import { AXES, centroid, rotate, subtract } from '../numerics/vector.js';
import type { Points } from '../trajectory/offset.js';
import type { Layout, Track } from './layout.js';
import { type Observations, placeAt, sigmaAlong, valuesAt } from './observations.js';

/** Metres, horizontally. Loose solutions scatter by centimetres to metres. */
const STEADY_SCATTER = 0.008;
/** Metres. Seasonal loading and most changes of frame stay under this. */
const LARGE_ABSORBED_MOTION = 0.025;
/** In a smaller network, motion that the parameters take up comes back as a false step whenever a station is missing. */
const FEWEST_STATIONS = 20;
const FEWEST_PAIRS = 10;
/** How many successive solutions a running median takes. */
const SMOOTHING = 9;
/** Medians need no more stations than this. */
const SAMPLE = 50;

/** Some rows of one station, oldest first, in east, north and up from a place. */
export function pointsOf(observations: Observations, { rows, xyz }: Pick<Track, 'rows' | 'xyz'>): Points {
  const rotation = enuRotation(xyz);
  const enu = Array.from(rows, (row) => rotate(rotation, subtract(placeAt(observations, row), xyz)));
  return {
    epochs: valuesAt(observations.dataEpoch, rows),
    components: AXES.map((axis) => ({
      values: Float64Array.from(enu, (one) => one[axis]),
      sigmas: Float64Array.from(rows, (row) => sigmaAlong(observations, row, rotation, axis)),
    })),
  };
}

/** Metres: the horizontal scatter of a typical station between successive solutions. NaN with too few of those. */
function ownScatter(observations: Observations, tracks: readonly Pick<Track, 'rows' | 'xyz'>[]): number {
  const longest = tracks.toSorted((a, b) => b.rows.length - a.rows.length).slice(0, SAMPLE);
  const scatters = longest.flatMap((track) => {
    const { epochs, components } = pointsOf(observations, track);
    // Two networks' solutions of one day share their errors.
    const isNext = (gap: number): boolean => gap > DAY / 2 && gap < 5 * WEEK;
    const pairs = range(epochs.length).filter((i) => i > 0 && isNext(epochs[i] - epochs[i - 1]));

    const [east, north] = components.map(({ values }) => robustSigma(pairs.map((i) => values[i] - values[i - 1])));
    return pairs.length < FEWEST_PAIRS ? [] : [Math.hypot(east, north) / 2];
  });
  return median(scatters);
}

export function looksSteady(observations: Observations, tracks: readonly Pick<Track, 'rows' | 'xyz'>[]): boolean {
  return ownScatter(observations, tracks) < STEADY_SCATTER;
}

export function isLoose(observations: Observations, tracks: readonly Pick<Track, 'rows' | 'xyz'>[]): boolean {
  return ownScatter(observations, tracks) > 2 * STEADY_SCATTER;
}

/**
 * Metres: how far the solutions' parameters stray from a straight line in time, horizontally and in the middle of the
 * stations. A line is only the difference between two frames, and loose parameters give zero. `fits` are oldest first.
 */
function wanderOf(
  fits: readonly { readonly epoch: Epoch; readonly helmert: Helmert }[],
  tracks: readonly Pick<Track, 'rows' | 'xyz'>[],
): number {
  if (fits.length < 2 * SMOOTHING) return 0;
  const busiest = tracks.toSorted((a, b) => b.rows.length - a.rows.length);
  const middle = centroid(
    busiest.filter(({ rows }) => rows.length >= busiest[0].rows.length / 4).map(({ xyz }) => xyz),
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

/** Motion that the stations share, and that the parameters of solutions with a steady datum have taken from them. */
export interface AbsorbedMotion {
  /** Metres. */
  readonly size: number;
  /** Whether it is too large for a change of frame, comes with an earthquake, or would wreck so small a network. */
  readonly isDeformation: boolean;
}

/** Undefined if there is little of it, or if the solutions are loose. `networks` has each one's fits, oldest first. */
export function absorbedMotion(
  observations: Observations,
  { tracks, members }: Layout,
  networks: readonly Parameters<typeof wanderOf>[0][],
  hasEvents: boolean,
): AbsorbedMotion | undefined {
  const size = Math.max(...networks.map((fits) => wanderOf(fits, tracks)));
  if (!(size > LARGE_ABSORBED_MOTION && looksSteady(observations, tracks))) return undefined;
  const stationCount = median(members.map(({ length }) => length).filter(Boolean));
  return { size, isDeformation: hasEvents || stationCount < FEWEST_STATIONS || size > 2 * LARGE_ABSORBED_MOTION };
}
