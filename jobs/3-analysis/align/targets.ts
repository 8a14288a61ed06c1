// The coordinates to which reference stations are aligned, taken from a frame or from another network's solution.

import type { Solution } from '../../../db/solutions/dataset.js';
import type { Position } from '../../../db/solutions/positions.js';
import { positionAt, type Trajectory, varianceAt } from '../../../geodesy/coordinates/frame.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { diagonal3, type Mat3, type Vec3 } from '../../../geodesy/numerics/vector.js';
import type { UnmodelledMotion } from './moved-references.js';

export interface ReferenceTarget {
  readonly target: Vec3;
  readonly excluded?: boolean;
  /** The covariance of the target coordinates. Absent if the target states no sigma. */
  readonly block?: Mat3;
  /** How far earthquakes that the target does not model may have moved the station, in metres. */
  readonly unmodelled?: number;
  /** The station's entry number in the target, if the target is a solution. */
  readonly entry?: number;
}

export type ReferenceTargetOf = (position: Position) => ReferenceTarget | undefined;

/**
 * Chooses the target among another network's solutions of the same week: the solution of the same day or week if there
 * is one, otherwise the weekly solution, and otherwise the nearest daily solution.
 */
export function matchingSolution(
  solution: Pick<Solution, 'slot' | 'epoch'>,
  sameWeek: readonly Solution[] = [],
): Solution | undefined {
  const rank = ({ slot, span }: Solution): number => (slot === solution.slot ? 0 : span === 'WEEK' ? 1 : 2);
  const gap = ({ epoch }: Solution): number => Math.abs(epoch - solution.epoch);
  return sameWeek.toSorted((a, b) => rank(a) - rank(b) || gap(a) - gap(b))[0];
}

/** Targets from a frame, at each position's epoch. Their covariances are computed only if `withBlocks` is set. */
export function targetsInFrame(
  frame: ReadonlyMap<string, Trajectory>,
  withBlocks = false,
  unmodelled?: UnmodelledMotion,
): ReferenceTargetOf {
  return (position) => {
    const { stationId, epoch, dataEpoch } = position;
    const trajectory = frame.get(stationId);
    const target = trajectory && positionAt(trajectory, epoch, dataEpoch);
    const variance = withBlocks && trajectory ? varianceAt(trajectory, epoch, dataEpoch) : undefined;
    return target && { target, block: variance && diagonal3(variance), unmodelled: unmodelled?.(position) };
  };
}

/**
 * Targets from a solution. If the solution has a station twice, before and after a jump, the position whose data is
 * nearest in time is taken, so that both are on the same side of the jump.
 */
export function targetsInSolution(
  positions: readonly Position[],
  isOutlier: (position: Position) => boolean,
): ReferenceTargetOf {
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
