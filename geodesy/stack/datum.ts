// Chooses a stack's datum stations, matches each with a segment of the frame, and rejects the weak and misfitting ones.

import { DensifyError } from '../../errors/densify-error.js';
import { findMisfits, POSITION_SCATTER, type Scatter } from '../alignment/misfits.js';
import { DAY, type Epoch } from '../coordinates/epoch.js';
import { type FrameSegment, propagate, segmentAt, type Trajectory } from '../coordinates/frame.js';
import { geometryFault, type HelmertParameter, stationsNeeded } from '../coordinates/helmert.js';
import { extent, median } from '../numerics/statistics.js';
import { AXES, norm, subtract, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import type { Jump } from '../stations/jump.js';
import { longOnes, spreadOut } from '../stations/spread.js';
import type { Track } from './layout.js';
import type { Observations } from './observations.js';
import type { RoughFit } from './rough-fit.js';
import type { RoughTrack } from './rough-track.js';

/** A station that is both in the frame and in the data, with the span of its data. */
export interface DatumCandidate {
  readonly station: string;
  readonly from: Epoch;
  readonly to: Epoch;
  readonly trajectory: Trajectory;
  readonly jumps: readonly Jump[];
}

/**
 * The position segment of a station that is compared with the frame, and the frame's segment that it is compared with.
 */
export interface Tie {
  /** The index of the station in the layout, and of the position segment in that station. */
  readonly track: number;
  readonly stretch: number;
  readonly segment: FrameSegment;
}

/**
 * The role of a station that the frame also has: it defines the datum, was rejected as misfitting or weak, or was not
 * chosen.
 */
export type DatumRole = 'DATUM' | 'MISFIT' | 'WEAK' | 'NOT_CHOSEN';

const DEFAULT_DATUM_SIZE = 40;
const ENOUGH_STATIONS = 10;
/** m/yr: the least scatter that is assumed of the datum stations' velocities about the frame's. */
const VELOCITY_SCATTER: Scatter = { horizontal: 0.0003, vertical: 0.001 };

/** A velocity is weak if its sigma is over `ratio` times the datum stations' median, and also over `floor` in m/yr. */
const WEAK = { ratio: 4, floor: 0.001 };

/**
 * The default datum stations: a well-spread set. It is drawn from the stations with long data, no jump and no
 * post-seismic terms if there are enough of those, otherwise from the stations with long data, and otherwise from all.
 */
export function chooseDatumStations(candidates: readonly DatumCandidate[]): string[] {
  const covered = candidates.filter(({ trajectory, from, to }) => to > from && segmentAt(trajectory, (from + to) / 2));
  const long = longOnes(covered);
  const steady = long.filter(
    ({ trajectory, jumps, from, to }) =>
      trajectory.postSeismic.length === 0 &&
      segmentAt(trajectory, from) === segmentAt(trajectory, to) &&
      !jumps.some(({ epoch }) => from < epoch && epoch <= to),
  );
  const pool =
    [steady, long].find((some) => some.length >= Math.min(ENOUGH_STATIONS, covered.length)) ??
    (long.length > 3 ? long : covered);
  return spreadOut(pool, ({ trajectory }) => trajectory.segments[0].xyz, DEFAULT_DATUM_SIZE)
    .map(({ station }) => station)
    .sort();
}

/**
 * Picks the position segment that the frame knows best: the one with the fewest jumps between it and the frame's
 * reference epoch and, among those, the longest.
 */
export function tieToFrame(
  { dataEpoch }: Observations,
  { station, stretches, legs }: Track,
  track: number,
): Tie | undefined {
  const { frame, jumps } = station;
  if (!frame) return undefined;
  // A short velocity segment is passed over, since the datum would carry the noise of its velocity to every station.
  const longest = extent(legs.map(({ span }) => span)).max;
  const options = stretches.flatMap(({ rows, leg, from, to }, stretch) => {
    const middle = dataEpoch[rows[rows.length >> 1]];
    const segment = segmentAt(frame, middle);
    if (!segment || legs[leg].span < longest / 2) return [];
    // The reference epoch is moved to at least a month inside the frame's segment, since a frame in SINEX dates its
    // jumps only to the week.
    const margin = 30 * DAY;
    const known = Math.min(Math.max(segment.referenceEpoch, segment.validFrom + margin), segment.validTo - margin);
    const between = jumps.filter(
      ({ epoch }) => epoch > Math.min(known, middle) && epoch <= Math.max(known, middle),
    ).length;
    return [{ tie: { track, stretch, segment }, between, length: to - from }];
  });
  return options.sort((a, b) => a.between - b.between || b.length - a.length)[0]?.tie;
}

export function placesOf(tracks: readonly Track[], ties: readonly Tie[]): Vec3[] {
  return ties.map(({ track }) => tracks[track].xyz);
}

export function requireDatum(places: readonly Vec3[], parameters: readonly HelmertParameter[]): void {
  const fault = geometryFault(places, parameters);
  if (!fault) return;
  const problem =
    fault === 'too few'
      ? `Too few datum stations: ${places.length} are in the frame and have enough data, and the datum needs ${stationsNeeded(parameters)}`
      : `The ${places.length} datum stations are nearly collinear`;
  throw new DensifyError(
    'CANNOT_STACK',
    `${problem}. Give more datumStations, a longer time range, or a frame that shares more stations with the networks. If the solutions already stand in a frame, say so with \`densify ingest --stated-frame\`.`,
  );
}

/**
 * The datum stations to reject, judged by the preliminary fit. First go those whose velocity is weak, in the data or in
 * the frame. Then go those that misfit the frame in velocity, or in position at the middle of the data.
 */
export function faultyTies(tracks: readonly Track[], ties: readonly Tie[], fit: RoughFit): Map<Tie, DatumRole> {
  const parameters = fit.helmertParameters;
  if (geometryFault(placesOf(tracks, ties), parameters)) return new Map();
  const byStation = new Map(fit.tracks.map((rough) => [rough.track.station, rough]));
  // The preliminary fit still has segments that the layout has lost since, so indices can differ. A segment is found by
  // the jump at its start.
  const inFit = ({ track, stretch }: Tie): { rough: RoughTrack; stretch: number; leg: number } => {
    const rough = byStation.get(tracks[track].station) as RoughTrack;
    const at = rough.track.stretches.findIndex(({ opened }) => opened === tracks[track].stretches[stretch].opened);
    return { rough, stretch: at, leg: rough.track.stretches[at].leg };
  };
  const scatter = vec3((axis) => fit.scatter(fit.tracks, axis));
  const sigmas = ties.map((tie) => {
    const { rough, leg } = inFit(tie);
    const own = rough.velocitySigmaOf(leg);
    return Math.hypot(...AXES.map((axis) => own[axis] * scatter[axis]), norm(tie.segment.velocitySigma ?? ZERO));
  });
  const limit = Math.max(WEAK.floor, WEAK.ratio * median(sigmas));
  const strong = ties.filter((_, i) => sigmas[i] <= limit);
  let kept = geometryFault(placesOf(tracks, strong), parameters) ? ties : strong;
  const faults = new Map<Tie, DatumRole>(ties.filter((tie) => !kept.includes(tie)).map((tie) => [tie, 'WEAK']));

  const { min, max } = extent(
    kept.flatMap(({ track, stretch }) => [tracks[track].stretches[stretch].from, tracks[track].stretches[stretch].to]),
  );
  const middle = (min + max) / 2;
  const velocity = (tie: Tie): Vec3 => subtract(tie.segment.velocity, inFit(tie).rough.velocityOf(inFit(tie).leg));
  const position = (tie: Tie): Vec3 =>
    subtract(propagate(tie.segment, middle), inFit(tie).rough.positionAt(inFit(tie).stretch, middle));
  for (const [difference, healthy] of [
    [velocity, VELOCITY_SCATTER],
    [position, POSITION_SCATTER],
  ] as const) {
    const misfits = findMisfits(placesOf(tracks, kept), kept.map(difference), parameters, healthy);
    for (const i of misfits) faults.set(kept[i], 'MISFIT');
    kept = kept.filter((_, i) => !misfits.has(i));
  }
  return faults;
}
