// Chooses a stack's datum stations, matches each with a segment of the frame, and rejects the weak and misfitting ones.

import { DensifyError } from '../../errors/densify-error.js';
import { findMisfits, type HealthyScatter, POSITION_SCATTER } from '../alignment/misfits.js';
import { DAY, type Epoch } from '../coordinates/epoch.js';
import { type FrameSegment, propagate, segmentAt, type Trajectory } from '../coordinates/frame.js';
import { geometryFault, type HelmertParameter, stationsNeeded } from '../coordinates/helmert.js';
import { extent, median } from '../numerics/statistics.js';
import { AXES, norm, subtract, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import type { Jump } from '../stations/jump.js';
import { spreadOut, withLongSpans } from '../stations/spread.js';
import type { SegmentedStation } from './layout.js';
import type { Observations } from './observations.js';
import type { PreliminaryFit } from './preliminary-fit.js';
import type { PreliminaryStationFit } from './preliminary-station-fit.js';

/** A station that is both in the frame and in the data, with the span of its data. */
export interface DatumCandidate {
  readonly station: string;
  readonly from: Epoch;
  readonly to: Epoch;
  readonly trajectory: Trajectory;
  readonly jumps: readonly Jump[];
}

/** The position segment of a station that is compared with the frame, and its counterpart in the frame. */
export interface FrameMatch {
  /** The index of the station in the layout, and of the position segment in that station. */
  readonly stationIndex: number;
  readonly positionSegment: number;
  readonly frameSegment: FrameSegment;
}

/**
 * The role of a station that the frame also has: it defines the datum, was rejected as misfitting or weak, or was not
 * chosen.
 */
export type DatumRole = 'DATUM' | 'MISFIT' | 'WEAK' | 'NOT_CHOSEN';

const DEFAULT_DATUM_SIZE = 40;
const ENOUGH_STATIONS = 10;
/** m/yr: the least scatter that is assumed of the datum stations' velocities about the frame's. */
const VELOCITY_SCATTER: HealthyScatter = { horizontal: 0.0003, vertical: 0.001 };

/** A velocity is weak if its sigma is over `ratio` times the datum stations' median, and also over `floor` in m/yr. */
const WEAK = { ratio: 4, floor: 0.001 };

/**
 * The default datum stations: a well-spread set. It is drawn from the stations with long data, no jump and no
 * post-seismic terms if there are enough of those, otherwise from the stations with long data, and otherwise from all.
 */
export function chooseDatumStations(candidates: readonly DatumCandidate[]): string[] {
  const covered = candidates.filter(({ trajectory, from, to }) => to > from && segmentAt(trajectory, (from + to) / 2));
  const long = withLongSpans(covered);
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
export function matchToFrame(
  { dataEpoch }: Observations,
  { station, positionSegments, velocitySegments }: SegmentedStation,
  stationIndex: number,
): FrameMatch | undefined {
  const { frame, jumps } = station;
  if (!frame) return undefined;
  // A short velocity segment is passed over, since the datum would carry the noise of its velocity to every station.
  const longest = extent(velocitySegments.map(({ span }) => span)).max;
  const options = positionSegments.flatMap(({ rows, velocitySegment, from, to }, positionSegment) => {
    const middle = dataEpoch[rows[rows.length >> 1]];
    const frameSegment = segmentAt(frame, middle);
    if (!frameSegment || velocitySegments[velocitySegment].span < longest / 2) return [];
    // The reference epoch is moved to at least a month inside the frame's segment, since a frame in SINEX dates its
    // jumps only to the week.
    const margin = 30 * DAY;
    const bestKnownAt = Math.min(
      Math.max(frameSegment.referenceEpoch, frameSegment.validFrom + margin),
      frameSegment.validTo - margin,
    );
    const jumpsBetween = jumps.filter(
      ({ epoch }) => epoch > Math.min(bestKnownAt, middle) && epoch <= Math.max(bestKnownAt, middle),
    ).length;
    return [{ match: { stationIndex, positionSegment, frameSegment }, jumpsBetween, length: to - from }];
  });
  return options.sort((a, b) => a.jumpsBetween - b.jumpsBetween || b.length - a.length)[0]?.match;
}

export function positionsOf(segmentedStations: readonly SegmentedStation[], matches: readonly FrameMatch[]): Vec3[] {
  return matches.map(({ stationIndex }) => segmentedStations[stationIndex].xyz);
}

export function requireDatum(positions: readonly Vec3[], parameters: readonly HelmertParameter[]): void {
  const fault = geometryFault(positions, parameters);
  if (!fault) return;
  const problem =
    fault === 'too few'
      ? `Too few datum stations: ${positions.length} are in the frame and have enough data, and the datum needs ${stationsNeeded(parameters)}`
      : `The ${positions.length} datum stations are nearly collinear`;
  throw new DensifyError(
    'CANNOT_STACK',
    `${problem}. Give more datumStations, a longer time range, or a frame that shares more stations with the networks. If the solutions already stand in a frame, say so with \`densify ingest --stated-frame\`.`,
  );
}

/**
 * The datum stations to reject, judged by the preliminary fit. Stations whose velocity is weak, in the data or in the
 * frame, are rejected first. Then come the stations that misfit the frame in velocity, and last the stations that
 * misfit it in position at the middle of the data.
 */
export function rejectedMatches(
  segmentedStations: readonly SegmentedStation[],
  matches: readonly FrameMatch[],
  fit: PreliminaryFit,
): Map<FrameMatch, DatumRole> {
  const parameters = fit.helmertParameters;
  if (geometryFault(positionsOf(segmentedStations, matches), parameters)) return new Map();
  const fitOfStation = new Map(fit.stationFits.map((stationFit) => [stationFit.segmentedStation.station, stationFit]));
  // The preliminary fit still has segments that the layout has lost since, so indices can differ. A segment is found by
  // the jump at its start.
  const inFit = ({
    stationIndex,
    positionSegment,
  }: FrameMatch): { stationFit: PreliminaryStationFit; positionSegment: number; velocitySegment: number } => {
    const stationFit = fitOfStation.get(segmentedStations[stationIndex].station) as PreliminaryStationFit;
    const at = stationFit.segmentedStation.positionSegments.findIndex(
      ({ opened }) => opened === segmentedStations[stationIndex].positionSegments[positionSegment].opened,
    );
    return {
      stationFit,
      positionSegment: at,
      velocitySegment: stationFit.segmentedStation.positionSegments[at].velocitySegment,
    };
  };
  const scatter = vec3((axis) => fit.scatter(fit.stationFits, axis));
  const sigmas = matches.map((match) => {
    const { stationFit, velocitySegment } = inFit(match);
    const formal = stationFit.velocitySigmaOf(velocitySegment);
    return Math.hypot(
      ...AXES.map((axis) => formal[axis] * scatter[axis]),
      norm(match.frameSegment.velocitySigma ?? ZERO),
    );
  });
  const limit = Math.max(WEAK.floor, WEAK.ratio * median(sigmas));
  const strong = matches.filter((_, i) => sigmas[i] <= limit);
  let kept = geometryFault(positionsOf(segmentedStations, strong), parameters) ? matches : strong;
  const rejections = new Map<FrameMatch, DatumRole>(
    matches.filter((match) => !kept.includes(match)).map((match) => [match, 'WEAK']),
  );

  const { min, max } = extent(
    kept.flatMap(({ stationIndex, positionSegment }) => [
      segmentedStations[stationIndex].positionSegments[positionSegment].from,
      segmentedStations[stationIndex].positionSegments[positionSegment].to,
    ]),
  );
  const middle = (min + max) / 2;
  const velocity = (match: FrameMatch): Vec3 =>
    subtract(match.frameSegment.velocity, inFit(match).stationFit.velocityOf(inFit(match).velocitySegment));
  const position = (match: FrameMatch): Vec3 =>
    subtract(
      propagate(match.frameSegment, middle),
      inFit(match).stationFit.positionAt(inFit(match).positionSegment, middle),
    );
  for (const [difference, leastScatter] of [
    [velocity, VELOCITY_SCATTER],
    [position, POSITION_SCATTER],
  ] as const) {
    const misfits = findMisfits(positionsOf(segmentedStations, kept), kept.map(difference), parameters, leastScatter);
    for (const i of misfits) rejections.set(kept[i], 'MISFIT');
    kept = kept.filter((_, i) => !misfits.has(i));
  }
  return rejections;
}
