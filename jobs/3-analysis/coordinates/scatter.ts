// How far each station's solutions lie from a saved solution.

import { LRUCache } from 'lru-cache';
import type { Frame } from '../../../db/frames/frames.js';
import type { Db } from '../../../db/sql/connect.js';
import type { ValueOf } from '../../../db/stored/codec.js';
import { savedScatter } from '../../../db/velocities/saved-scatter.js';
import { type Vec3, vec3 } from '../../../geodesy/numerics/vector.js';
import { stationScatter, VELOCITY_SCATTER } from '../../1-base/stored/velocity-field.js';

/** The residuals of fewer points say too little about a station's scatter. */
const FEWEST_POINTS = 20;

/** A version of a saved solution never changes, and reading even one station's scatter means parsing all of it. */
const known = new LRUCache<string, ReadonlyMap<number, Vec3>>({ max: 32 });

/** A saved solution is used without its seasonal terms, so they count as scatter. */
function scatterOf({ wrmsEnu, seasons }: ValueOf<typeof stationScatter>): Vec3 {
  return vec3((axis) => Math.hypot(wrmsEnu[axis], ...seasons.map(({ amplitude }) => amplitude.enu[axis] / Math.SQRT2)));
}

/** The RMS in metres, in east, north and up. */
export async function scatterByRecord(db: Db, { id, nameKey, addedAt }: Frame): Promise<ReadonlyMap<number, Vec3>> {
  const key = `${id} ${addedAt} ${nameKey}`;
  const cached = known.get(key);
  if (cached) return cached;
  const { stations } = VELOCITY_SCATTER.read(await savedScatter(db, id, Object.values(stationScatter.storedKeys)));
  const measured = stations.filter(({ observationCount }) => observationCount >= FEWEST_POINTS);
  const byRecord = new Map(measured.map((one) => [one.recordId, scatterOf(one)]));
  known.set(key, byRecord);
  return byRecord;
}
