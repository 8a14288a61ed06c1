// Numbers the stack's unknowns. Stations that stand close together can share the unknowns of a velocity.

import { range } from '../linalg/matrix.js';
import { groupBy } from '../numerics/group-by.js';
import { distance } from '../numerics/vector.js';
import { type Curve, isWave, type TrajectoryModel } from '../trajectory/model.js';
import { boundsAt, type SegmentedStation, velocityJumps } from './layout.js';

/** The unknowns come in XYZ blocks: one block for each term of a station's model. */
export interface Unknowns {
  /** A name for each XYZ block. Names stay the same as data is added, so that saved normal equations can be updated. */
  readonly keys: readonly string[];
  /** For each station, the index of each model term's XYZ block of unknowns. */
  readonly termBlocks: readonly (readonly number[])[];
  /** The stations' indices, grouped by co-location. A station that shares no velocity is a group of its own. */
  readonly colocatedGroups: readonly (readonly number[])[];
  /** For each XYZ block, the index of one station that has it. */
  readonly stationOfBlock: readonly number[];
}

/** Groups the stations so that each one is within `radius` metres of another in its group (single linkage). */
function colocated(segmentedStations: readonly SegmentedStation[], radius: number | undefined): number[][] {
  const parents = range(segmentedStations.length);
  const rootOf = (i: number): number => (parents[i] === i ? i : rootOf(parents[i]));
  if (radius !== undefined) {
    const byX = range(segmentedStations.length).sort(
      (a, b) => segmentedStations[a].xyz[0] - segmentedStations[b].xyz[0],
    );
    for (const [at, i] of byX.entries()) {
      for (
        let next = at + 1;
        next < byX.length && segmentedStations[byX[next]].xyz[0] - segmentedStations[i].xyz[0] <= radius;
        next++
      )
        if (distance(segmentedStations[i].xyz, segmentedStations[byX[next]].xyz) <= radius)
          parents[rootOf(byX[next])] = rootOf(i);
    }
  }
  return [...groupBy(range(segmentedStations.length), rootOf).values()];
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
function velocityKeys(segmentedStation: SegmentedStation, group: readonly SegmentedStation[]): string[] {
  const jumps = group.flatMap(({ station }) => velocityJumps(station)).sort((a, b) => a.epoch - b.epoch);
  return segmentedStation.velocitySegments.map(({ opened }, velocitySegment) => {
    if (group.length === 1) return `${segmentedStation.station.id} velocity ${opened}`;
    const inSegment = segmentedStation.positionSegments.filter(
      (positionSegment) => positionSegment.velocitySegment === velocitySegment,
    );
    const from = Math.max(opened, boundsAt(jumps, inSegment[0].from).opened);
    return `${group[0].station.id} shared velocity ${from} ${Math.min(segmentedStation.velocitySegments[velocitySegment].closed, boundsAt(jumps, inSegment[inSegment.length - 1].to).closed)}`;
  });
}

export function numberUnknowns(
  segmentedStations: readonly SegmentedStation[],
  models: readonly TrajectoryModel[],
  sharingRadius?: number,
): Unknowns {
  const colocatedGroups = colocated(segmentedStations, sharingRadius);
  const indexOfKey = new Map<string, number>();
  const termBlocks: number[][] = [];
  const stationOfBlock: number[] = [];
  for (const group of colocatedGroups) {
    for (const i of group) {
      const { station, positionSegments } = segmentedStations[i];
      termBlocks[i] = [
        ...positionSegments.map(({ opened }) => `${station.id} position ${opened}`),
        ...velocityKeys(
          segmentedStations[i],
          group.map((member) => segmentedStations[member]),
        ),
        ...models[i].curves.map((curve) => `${station.id} ${curveKey(curve)}`),
      ].map((key) => {
        if (!indexOfKey.has(key)) indexOfKey.set(key, stationOfBlock.push(i) - 1);
        return indexOfKey.get(key) as number;
      });
    }
  }
  return { keys: [...indexOfKey.keys()], termBlocks, colocatedGroups, stationOfBlock };
}
