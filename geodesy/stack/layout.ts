import { DAY, type Epoch, toIsoDate } from '../epoch.js';
import { groupBy } from '../group-by.js';
import { geometryFault, HELMERT_PARAMETERS } from '../helmert.js';
import type { Jump } from '../jump.js';
import { extent, sum } from '../statistics.js';
import type { Mat3, Vec3 } from '../vector.js';

/** One station in one solution. */
export interface Observation {
  readonly station: string;
  /** Whatever identifies the solution to the caller. */
  readonly solution: number;
  /** The station's place in that solution. */
  readonly entry: number;
  readonly epoch: Epoch;
  /** The middle of its data, which decides the side of a jump. */
  readonly dataEpoch: Epoch;
  /** Free of constraints and of post-seismic motion. */
  readonly xyz: Vec3;
  /** Its covariance within the network, without the datum's. */
  readonly block: Mat3;
}

/** The data between two jumps: one position. */
export interface Stretch {
  readonly observations: readonly Observation[];
  readonly from: Epoch;
  readonly to: Epoch;
}

/** The stretches between two VELOCITY jumps: one velocity. */
export type Leg = readonly Stretch[];

export interface Track {
  readonly station: string;
  /** Where its Helmert partials are evaluated, the same at every epoch so that the datum defects are exact. */
  readonly xyz: Vec3;
  readonly legs: readonly Leg[];
}

/** The observations that can be stacked, by station and by solution, and what had to be left out. */
export interface Layout {
  readonly tracks: readonly Track[];
  readonly solutions: ReadonlyMap<number, readonly Observation[]>;
  /** With the reason. */
  readonly skippedStations: ReadonlyMap<string, string>;
  /** Stations that keep a velocity, but lost a leg too short to have its own. */
  readonly trimmedStations: ReadonlySet<string>;
  /** Too few stations, or all in a line: the solution's own seven parameters are undetermined. */
  readonly skippedSolutions: ReadonlySet<number>;
}

/** Two weekly solutions. */
const SHORTEST_LEG = 5 * DAY;
/** A station needs this much data between jumps, or half the span of the whole stack if that is less. */
const SHORTEST_TRACK = 91 * DAY;

export function legSpan(leg: Leg): number {
  return sum(leg.map(({ from, to }) => to - from));
}

function observationsOf(track: Track): Observation[] {
  return track.legs.flat().flatMap(({ observations }) => observations);
}

function split(observations: readonly Observation[], jumps: readonly Jump[]): Leg[] {
  const jumpsBefore = ({ dataEpoch }: Observation, kind?: string): number =>
    jumps.filter((jump) => jump.epoch <= dataEpoch && (!kind || jump.kind === kind)).length;
  const inOrder = observations.toSorted((a, b) => a.dataEpoch - b.dataEpoch);
  return [...groupBy(inOrder, (observation) => jumpsBefore(observation, 'VELOCITY')).values()].map((leg) =>
    [...groupBy(leg, jumpsBefore).values()].map((members) => {
      const { min, max } = extent(members.map(({ epoch }) => epoch));
      return { observations: members, from: min, to: max };
    }),
  );
}

function whyTooLittle(observations: readonly Observation[], span: number, needed: number): string {
  const { min, max } = extent(observations.map(({ epoch }) => epoch));
  if (min === max) return `Too little data: it has a position at one epoch only (${toIsoDate(min)}).`;
  return `Too little data: its ${observations.length} positions span ${Math.round(span / DAY)} days between jumps, and a velocity needs ${Math.ceil(needed / DAY)}.`;
}

/** Leaving a station out can starve a solution, and the reverse, so this repeats until nothing more goes. */
export function layOut(all: readonly Observation[], jumps: ReadonlyMap<string, readonly Jump[]>): Layout {
  const { min, max } = extent(all.map(({ epoch }) => epoch));
  const needed = Math.max(SHORTEST_LEG, Math.min(SHORTEST_TRACK, (max - min) / 2));
  const skippedStations = new Map<string, string>();
  const trimmedStations = new Set<string>();
  const skippedSolutions = new Set<number>();

  for (let remaining = all; ; ) {
    const tracks: Track[] = [];
    for (const [station, observations] of groupBy(remaining, ({ station }) => station)) {
      const everyLeg = split(observations, jumps.get(station) ?? []);
      const legs = everyLeg.filter((leg) => legSpan(leg) >= SHORTEST_LEG);
      const span = sum(legs.map(legSpan));
      if (span < needed) {
        skippedStations.set(station, whyTooLittle(observations, sum(everyLeg.map(legSpan)), needed));
        continue;
      }
      if (legs.length < everyLeg.length) trimmedStations.add(station);
      tracks.push({ station, xyz: observations[0].xyz, legs });
    }
    tracks.sort((a, b) => (a.station < b.station ? -1 : 1));

    const solutions = groupBy(tracks.flatMap(observationsOf), ({ solution }) => solution);
    const starved = [...solutions].filter(([, members]) =>
      geometryFault(
        members.map(({ xyz }) => xyz),
        HELMERT_PARAMETERS,
        'reduction',
      ),
    );
    for (const [solution] of starved) solutions.delete(solution);
    for (const { solution } of remaining) if (!solutions.has(solution)) skippedSolutions.add(solution);
    if (starved.length === 0) return { tracks, solutions, skippedStations, trimmedStations, skippedSolutions };

    remaining = [...solutions.values()].flat();
    const left = new Set(remaining.map(({ station }) => station));
    for (const { station } of tracks) {
      if (!left.has(station))
        skippedStations.set(
          station,
          'Every solution that holds it has fewer than three usable stations, or has them in a line.',
        );
    }
  }
}
