// Numbers the stack's unknowns. Stations that stand close together can share the unknowns of a velocity.

import { range } from '../linalg/matrix.js';
import { groupBy } from '../numerics/group-by.js';
import { distance } from '../numerics/vector.js';
import { type Curve, isWave, type TrajectoryModel } from '../trajectory/model.js';
import { boundsAt, type Track, velocityJumps } from './layout.js';

/** The unknowns come in XYZ blocks: one block for each term of a station's model. */
export interface Unknowns {
  /** A name for each XYZ block. Names stay the same as data is added, so that saved normal equations can be updated. */
  readonly keys: readonly string[];
  /** For each station, the index of each model term's XYZ block of unknowns. */
  readonly terms: readonly (readonly number[])[];
  /** The stations' indices, grouped by co-location. A station that shares no velocity is a group of its own. */
  readonly colocatedGroups: readonly (readonly number[])[];
  /** For each XYZ block, the index of one station that has it. */
  readonly stationOfBlock: readonly number[];
}

/** Groups the stations so that each one is within `radius` metres of another in its group (single linkage). */
function colocated(tracks: readonly Track[], radius: number | undefined): number[][] {
  const parents = range(tracks.length);
  const rootOf = (i: number): number => (parents[i] === i ? i : rootOf(parents[i]));
  if (radius !== undefined) {
    const byX = range(tracks.length).sort((a, b) => tracks[a].xyz[0] - tracks[b].xyz[0]);
    for (const [at, i] of byX.entries()) {
      for (let next = at + 1; next < byX.length && tracks[byX[next]].xyz[0] - tracks[i].xyz[0] <= radius; next++)
        if (distance(tracks[i].xyz, tracks[byX[next]].xyz) <= radius) parents[rootOf(byX[next])] = rootOf(i);
    }
  }
  return [...groupBy(range(tracks.length), rootOf).values()];
}

function curveKey(curve: Curve): string {
  return isWave(curve)
    ? `${curve.kind} ${curve.cyclesPerYear}`
    : `${curve.kind} ${curve.earthquake} ${curve.timeConstantYears}`;
}

/**
 * The name of each velocity segment's XYZ block. Segments of co-located stations get the same name, and so one
 * velocity, if their data lies between the same two of all the group's VELOCITY jumps.
 */
function velocityKeys(track: Track, group: readonly Track[]): string[] {
  const jumps = group.flatMap(({ station }) => velocityJumps(station)).sort((a, b) => a.epoch - b.epoch);
  return track.legs.map(({ opened }, leg) => {
    if (group.length === 1) return `${track.station.id} velocity ${opened}`;
    const inSegment = track.stretches.filter((stretch) => stretch.leg === leg);
    const from = Math.max(opened, boundsAt(jumps, inSegment[0].from).opened);
    return `${group[0].station.id} shared velocity ${from} ${Math.min(track.legs[leg].closed, boundsAt(jumps, inSegment[inSegment.length - 1].to).closed)}`;
  });
}

export function numberUnknowns(
  tracks: readonly Track[],
  models: readonly TrajectoryModel[],
  sharingRadius?: number,
): Unknowns {
  const colocatedGroups = colocated(tracks, sharingRadius);
  const indexOfKey = new Map<string, number>();
  const terms: number[][] = [];
  const stationOfBlock: number[] = [];
  for (const group of colocatedGroups) {
    for (const i of group) {
      const { station, stretches } = tracks[i];
      terms[i] = [
        ...stretches.map(({ opened }) => `${station.id} position ${opened}`),
        ...velocityKeys(
          tracks[i],
          group.map((member) => tracks[member]),
        ),
        ...models[i].curves.map((curve) => `${station.id} ${curveKey(curve)}`),
      ].map((key) => {
        if (!indexOfKey.has(key)) indexOfKey.set(key, stationOfBlock.push(i) - 1);
        return indexOfKey.get(key) as number;
      });
    }
  }
  return { keys: [...indexOfKey.keys()], terms, colocatedGroups, stationOfBlock };
}
