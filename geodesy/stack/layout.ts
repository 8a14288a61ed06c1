// Sorts the observations by station and by solution, splits each station's positions at its jumps, and leaves out the
// stations and solutions that have too little data.

import { DAY, type Epoch, toIsoDate } from '../coordinates/epoch.js';
import type { PostSeismicTerm } from '../coordinates/frame.js';
import { geometryFault } from '../coordinates/helmert.js';
import { extent, sum } from '../numerics/statistics.js';
import type { Vec3 } from '../numerics/vector.js';
import type { Jump } from '../stations/jump.js';
import type { StackInput, StackStation } from './input.js';
import { groupRows, type Observations, xyzAt } from './observations.js';

/** The epochs of the jumps before (`opened`) and after (`closed`) some data. Infinite where there is no such jump. */
export interface JumpBounds {
  readonly opened: Epoch;
  readonly closed: Epoch;
}

/** A station's data between two successive jumps. It has one unknown position. */
export interface PositionSegment extends JumpBounds {
  readonly rows: Int32Array;
  /** The first and last epochs of its data. */
  readonly from: Epoch;
  readonly to: Epoch;
  /** The index of its velocity segment among the station's. */
  readonly velocitySegment: number;
}

/** The position segments between two successive VELOCITY jumps. They share one unknown velocity. */
export interface VelocitySegment extends JumpBounds {
  /** Milliseconds: the sum of the spans of its position segments' data. */
  readonly span: number;
}

/** One station's usable positions, split at its jumps. */
export interface SegmentedStation {
  readonly station: StackStation;
  /**
   * The position at which its equations are linearised. The Helmert partials are evaluated here at every epoch, so that
   * the datum defects are exact.
   */
  readonly xyz: Vec3;
  /** The rows of all its position segments, oldest first. */
  readonly rows: Int32Array;
  readonly positionSegments: readonly PositionSegment[];
  readonly velocitySegments: readonly VelocitySegment[];
  /** Post-seismic terms that are subtracted from its positions. */
  readonly known: readonly PostSeismicTerm[];
  /** The sequences of earthquakes whose post-seismic terms are to be estimated. */
  readonly sequences: readonly (readonly Epoch[])[];
}

/** The observations that can be stacked, by station and by solution, and what had to be left out. */
export interface Layout {
  readonly segmentedStations: readonly SegmentedStation[];
  /** The rows of each of the input's solutions. Empty for one that is left out. */
  readonly rowsOfSolution: readonly Int32Array[];
  /** The reason why each station was left out, by station id. */
  readonly skippedStations: ReadonlyMap<string, string>;
  /** The ids of the stations that stay in the stack, but lost a velocity segment that was too short. */
  readonly trimmedStations: ReadonlySet<string>;
  /**
   * The ids of the solutions whose stations are too few, or too nearly collinear, to determine their Helmert
   * parameters.
   */
  readonly skippedSolutions: ReadonlySet<number>;
}

/** The shortest span from which a velocity is estimated. Two successive weekly solutions are enough. */
const SHORTEST_VELOCITY_SEGMENT = 5 * DAY;
/** A station needs this much data between jumps, or half the span of the whole stack if that is less. */
const SHORTEST_STATION_SPAN = 91 * DAY;
/** This many of a solution's stations are nearly always enough to show that they determine its parameters. */
const SAMPLE = 8;

export function boundsAt(jumps: readonly Jump[], epoch: Epoch): JumpBounds {
  return {
    opened: jumps.findLast((jump) => jump.epoch <= epoch)?.epoch ?? -Infinity,
    closed: jumps.find((jump) => jump.epoch > epoch)?.epoch ?? Infinity,
  };
}

export function velocityJumps({ jumps }: StackStation): Jump[] {
  return jumps.filter(({ kind }) => kind === 'VELOCITY');
}

function oldestFirst({ dataEpoch, solution, entry }: Observations, rows: Int32Array): Int32Array {
  const isSorted = rows.every((row, i) => i === 0 || dataEpoch[row] > dataEpoch[rows[i - 1]]);
  return isSorted
    ? rows
    : rows.sort((a, b) => dataEpoch[a] - dataEpoch[b] || solution[a] - solution[b] || entry[a] - entry[b]);
}

/** Splits a station's rows, which must be oldest first, into position segments and velocity segments. */
function splitAtJumps(observations: Observations, station: StackStation, rows: Int32Array): SegmentedStation {
  const { epoch, dataEpoch } = observations;
  const positionSegments: PositionSegment[] = [];
  const velocitySegments: (JumpBounds & { span: number })[] = [];
  for (let start = 0, end = 0; start < rows.length; start = end) {
    const first = dataEpoch[rows[start]];
    const bounds = boundsAt(station.jumps, first);
    while (end < rows.length && dataEpoch[rows[end]] < bounds.closed) end++;
    if (first >= (velocitySegments.at(-1)?.closed ?? -Infinity))
      velocitySegments.push({ ...boundsAt(velocityJumps(station), first), span: 0 });
    const segmentRows = rows.subarray(start, end);
    let [min, max] = [Infinity, -Infinity];
    for (let i = 0; i < segmentRows.length; i++) {
      min = Math.min(min, epoch[segmentRows[i]]);
      max = Math.max(max, epoch[segmentRows[i]]);
    }
    positionSegments.push({
      ...bounds,
      rows: segmentRows,
      from: min,
      to: max,
      velocitySegment: velocitySegments.length - 1,
    });
    velocitySegments[velocitySegments.length - 1].span += max - min;
  }
  return {
    station,
    xyz: station.anchor ?? xyzAt(observations, rows[0]),
    rows,
    positionSegments,
    velocitySegments,
    known: station.known,
    sequences: [],
  };
}

function withoutShortVelocitySegments(
  observations: Observations,
  segmentedStation: SegmentedStation,
): SegmentedStation | undefined {
  const kept = segmentedStation.positionSegments.filter(
    ({ velocitySegment }) => segmentedStation.velocitySegments[velocitySegment].span >= SHORTEST_VELOCITY_SEGMENT,
  );
  if (kept.length === segmentedStation.positionSegments.length) return segmentedStation;
  const rows = Int32Array.from(kept.flatMap((positionSegment) => [...positionSegment.rows]));
  return rows.length > 0 ? splitAtJumps(observations, segmentedStation.station, rows) : undefined;
}

function spanOf({ velocitySegments }: SegmentedStation): number {
  return sum(velocitySegments.map(({ span }) => span));
}

function whyTooLittle(segmentedStation: SegmentedStation, needed: number): string {
  const { min, max } = spanOfData([segmentedStation]);
  if (min === max) return `Too little data: it has a position at one epoch only (${toIsoDate(min)}).`;
  return `Too little data: its ${segmentedStation.rows.length} positions span ${Math.round(spanOf(segmentedStation) / DAY)} days between jumps, and a velocity needs ${Math.ceil(needed / DAY)}.`;
}

export function spanOfData(segmentedStations: readonly SegmentedStation[]): { min: Epoch; max: Epoch } {
  return extent(
    segmentedStations.flatMap(({ positionSegments }) => positionSegments.flatMap(({ from, to }) => [from, to])),
  );
}

/**
 * Makes a test of whether a solution's stations fail to determine its Helmert parameters. The test tries the first few
 * stations before all of them, and remembers each sample that passes, since most solutions start with the same
 * stations.
 */
export function weakGeometryTest({ observations, parameters }: StackInput): (rows: Int32Array) => boolean {
  const passedSamples = new Set<string>();
  const isWeak = (rows: Int32Array): boolean =>
    geometryFault(
      Array.from(rows, (row) => xyzAt(observations, row)),
      parameters,
      'reduction',
    ) !== undefined;
  return (rows) => {
    const sample = rows.subarray(0, SAMPLE);
    const key = sample.map((row) => observations.record[row]).join();
    if (!passedSamples.has(key) && isWeak(sample)) return isWeak(rows);
    passedSamples.add(key);
    return false;
  };
}

/**
 * Leaving out a station can leave a solution with too few stations, and leaving out a solution can leave a station with
 * too little data. So this repeats until nothing more is left out. `solutionOf` comes from `solutionIndices`. Rows for
 * which `rejected` is 1 are left out from the start.
 */
export function layOut(input: StackInput, solutionOf: Int32Array, rejected?: Uint8Array): Layout {
  const { observations, solutions } = input;
  const skippedStations = new Map<string, string>();
  const trimmedStations = new Set<string>();
  const skippedSolutions = new Set<number>();
  const hasWeakGeometry = weakGeometryTest(input);
  const without = (station: StackStation, rows: Int32Array, isOut: (row: number) => boolean): SegmentedStation[] => {
    const kept = rows.some(isOut) ? rows.filter((row) => !isOut(row)) : rows;
    return kept.length > 0 ? [splitAtJumps(observations, station, kept)] : [];
  };
  let remaining = input.stations.flatMap((station) =>
    without(station, oldestFirst(observations, station.rows), (row) => rejected?.[row] === 1),
  );
  const { min, max } = spanOfData(remaining);
  const needed = Math.max(SHORTEST_VELOCITY_SEGMENT, Math.min(SHORTEST_STATION_SPAN, (max - min) / 2));

  for (;;) {
    const hasData = new Uint8Array(solutions.length);
    const isUsed = new Uint8Array(solutionOf.length);
    const segmentedStations = remaining.flatMap((untrimmed) => {
      for (let i = 0; i < untrimmed.rows.length; i++) hasData[solutionOf[untrimmed.rows[i]]] = 1;
      const segmentedStation = withoutShortVelocitySegments(observations, untrimmed);
      if (!segmentedStation || spanOf(segmentedStation) < needed) {
        skippedStations.set(untrimmed.station.id, whyTooLittle(untrimmed, needed));
        return [];
      }
      if (segmentedStation !== untrimmed) trimmedStations.add(untrimmed.station.id);
      for (let i = 0; i < segmentedStation.rows.length; i++) isUsed[segmentedStation.rows[i]] = 1;
      return [segmentedStation];
    });
    const rowsOfSolution = groupRows(solutionOf.length, solutions.length, (row) =>
      isUsed[row] ? solutionOf[row] : -1,
    );
    const isTooWeak = solutions.map(
      ({ standsInFrame }, i) => !standsInFrame && hasData[i] === 1 && hasWeakGeometry(rowsOfSolution[i]),
    );
    for (const [i, { id }] of solutions.entries()) if (isTooWeak[i]) skippedSolutions.add(id);
    if (!rowsOfSolution.some((rows, i) => isTooWeak[i] && rows.length > 0))
      return { segmentedStations, rowsOfSolution, skippedStations, trimmedStations, skippedSolutions };

    remaining = segmentedStations.flatMap(({ station, rows }) => {
      const left = without(station, rows, (row) => isTooWeak[solutionOf[row]]);
      if (left.length === 0)
        skippedStations.set(
          station.id,
          'Every solution that holds it has too few usable stations, or only stations that lie in a line.',
        );
      return left;
    });
  }
}
