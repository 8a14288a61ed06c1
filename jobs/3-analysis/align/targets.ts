// What a frame or a solution says of a reference station.

import type { Solution } from '../../../db/solutions/dataset.js';
import type { Position } from '../../../db/solutions/positions.js';
import { positionAt, type Trajectory, varianceAt } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { diagonal3, type Mat3, type Vec3 } from '../../../geodesy/numerics/vector.js';
import type { Unmodelled } from './moved-references.js';

export interface Target {
  readonly target: Vec3;
  readonly excluded?: boolean;
  /** Absent where the target states no sigma. */
  readonly block?: Mat3;
  /** Metres: how far earthquakes that the target does not know of may have moved the station. */
  readonly unmodelled?: number;
  /** Its place in a target that is a solution. */
  readonly entry?: number;
}

export type TargetOf = (position: Position) => Target | undefined;

/** The same day or week if there is one; else that week's weekly solution; else its nearest day. */
export function counterpart(
  solution: Pick<Solution, 'slot' | 'epoch'>,
  sameWeek: readonly Solution[] = [],
): Solution | undefined {
  const rank = ({ slot, span }: Solution): number => (slot === solution.slot ? 0 : span === 'WEEK' ? 1 : 2);
  const gap = ({ epoch }: Solution): number => Math.abs(epoch - solution.epoch);
  return sameWeek.toSorted((a, b) => rank(a) - rank(b) || gap(a) - gap(b))[0];
}

/** Its blocks are worked out only `withBlocks`. */
export function inFrame(frame: ReadonlyMap<string, Trajectory>, withBlocks = false, unmodelled?: Unmodelled): TargetOf {
  return (position) => {
    const { stationId, epoch, dataEpoch } = position;
    const trajectory = frame.get(stationId);
    const target = trajectory && positionAt(trajectory, epoch, dataEpoch);
    const variance = withBlocks && trajectory ? varianceAt(trajectory, epoch, dataEpoch) : undefined;
    return target && { target, block: variance && diagonal3(variance), unmodelled: unmodelled?.(position) };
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
