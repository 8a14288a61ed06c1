// What a frame or a solution says of a reference station.
import type { Position } from '../../db/positions.js';
import { positionAt, type Trajectory, varianceAt } from '../../geodesy/frame.js';
import { groupBy } from '../../geodesy/group-by.js';
import { diagonal3, type Mat3, type Vec3 } from '../../geodesy/vector.js';

export interface Target {
  readonly target: Vec3;
  readonly excluded?: boolean;
  /** Absent where the target states no sigma. */
  readonly block?: Mat3;
  /** Its place in a target that is a solution. */
  readonly entry?: number;
}

export type TargetOf = (position: Position) => Target | undefined;

export function inFrame(frame: ReadonlyMap<string, Trajectory>): TargetOf {
  return ({ stationId, epoch, dataEpoch }) => {
    const trajectory = frame.get(stationId);
    const target = trajectory && positionAt(trajectory, epoch, dataEpoch);
    const variance = trajectory && varianceAt(trajectory, epoch, dataEpoch);
    return target && { target, block: variance && diagonal3(variance) };
  };
}

/** A station that stands twice in the target, before and after a jump, is taken on the same side of it. */
export function inSolution(positions: readonly Position[], isOutlier: (position: Position) => boolean): TargetOf {
  const byStation = groupBy(positions, ({ stationId }) => stationId);
  return ({ stationId, dataEpoch }) => {
    const nearest = byStation
      .get(stationId)
      ?.toSorted((a, b) => Math.abs(a.dataEpoch - dataEpoch) - Math.abs(b.dataEpoch - dataEpoch))[0];
    if (!nearest) return undefined;
    const { xyz, block, hasSigma, entry } = nearest;
    return { target: xyz, excluded: isOutlier(nearest), block: hasSigma ? block : undefined, entry };
  };
}
