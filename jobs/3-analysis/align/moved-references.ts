// An earthquake that a frame does not know of moves the reference stations away from their targets. If it moves most of
// them, the fit follows them, and nothing in its residuals shows that.

import type { Position } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { stationsByRecord } from '../../../db/stations/stations.js';
import { segmentAt, type Trajectory } from '../../../geodesy/coordinates/frame.js';
import { earthquakesFelt } from '../../2-archive/earthquakes/felt.js';

/** Metres: how far the catalogue's earthquakes may have moved a position since the data behind its frame. */
export type Unmodelled = (position: Position) => number;

export async function unmodelledMotion(
  db: Db,
  frame: ReadonlyMap<string, Trajectory>,
  recordIds: Iterable<number>,
): Promise<Unmodelled> {
  const felt = await earthquakesFelt(db, [...new Set((await stationsByRecord(db, recordIds)).values())]);
  return ({ stationId, dataEpoch }) => {
    const [own, trajectory] = [felt.get(stationId), frame.get(stationId)];
    const segment = own?.length && trajectory ? segmentAt(trajectory, dataEpoch) : undefined;
    if (!own || !segment) return 0;
    // A segment that ends in a break, or that started after an earthquake, has data from after it.
    const known = Number.isFinite(segment.validTo)
      ? Infinity
      : Math.max(segment.validFrom, segment.dataTo ?? segment.referenceEpoch);
    return Math.hypot(
      ...own.filter(({ epoch }) => known < epoch && epoch <= dataEpoch).map(({ displacement }) => displacement),
    );
  };
}
