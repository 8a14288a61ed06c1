// An earthquake after the end of a frame's data moves the reference stations away from their target coordinates. If it
// moves most of them, the alignment follows them, and its residuals do not show that. This file estimates that motion
// from the earthquake catalogue.

import type { Position } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { stationsByRecord } from '../../../db/stations/stations.js';
import { segmentAt, type Trajectory } from '../../../geodesy/coordinates/frame.js';
import { earthquakesAffecting } from '../../2-archive/earthquakes/affecting.js';

/** How far the catalogue's earthquakes may have moved a position since the end of the frame's data, in metres. */
export type UnmodelledMotion = (position: Position) => number;

export async function unmodelledMotion(
  db: Db,
  frame: ReadonlyMap<string, Trajectory>,
  recordIds: Iterable<number>,
): Promise<UnmodelledMotion> {
  const earthquakesByStation = await earthquakesAffecting(db, [
    ...new Set((await stationsByRecord(db, recordIds)).values()),
  ]);
  return ({ stationId, dataEpoch }) => {
    const [earthquakes, trajectory] = [earthquakesByStation.get(stationId), frame.get(stationId)];
    const segment = earthquakes?.length && trajectory ? segmentAt(trajectory, dataEpoch) : undefined;
    if (!earthquakes || !segment) return 0;
    // Find the epoch up to which the frame is known to allow for earthquakes. A segment that ends in a break has data
    // from after any earthquake within it, and so has a segment that starts after the earthquake.
    const modelledUntil = Number.isFinite(segment.validTo)
      ? Infinity
      : Math.max(segment.validFrom, segment.dataTo ?? segment.referenceEpoch);
    return Math.hypot(
      ...earthquakes
        .filter(({ epoch }) => modelledUntil < epoch && epoch <= dataEpoch)
        .map(({ displacement }) => displacement),
    );
  };
}
