// Each station's scatter in a saved solution: how far its positions in single solutions lie from its fitted trajectory.

import { LRUCache } from 'lru-cache';
import type { Frame } from '../../../db/frames/frames.js';
import type { Db } from '../../../db/sql/connect.js';
import type { ValueOf } from '../../../db/stored/codec.js';
import { savedScatter } from '../../../db/velocities/saved-scatter.js';
import { type Vec3, vec3 } from '../../../geodesy/numerics/vector.js';
import { stationScatter, VELOCITY_SCATTER } from '../../1-base/stored/velocity-field.js';

/** The residuals of fewer points say too little about a station's scatter. */
const FEWEST_POINTS = 20;

/**
 * The scatters are cached, because a version of a saved solution never changes, and reading even one station's scatter
 * makes the database parse the whole stored result.
 */
const cache = new LRUCache<string, ReadonlyMap<number, Vec3>>({ max: 32 });

/**
 * A saved solution predicts positions without its seasonal terms, so those terms count as scatter. A wave of amplitude
 * A has an RMS of A / √2.
 */
function scatterOf({ wrmsEnu, seasons }: ValueOf<typeof stationScatter>): Vec3 {
  return vec3((axis) => Math.hypot(wrmsEnu[axis], ...seasons.map(({ amplitude }) => amplitude.enu[axis] / Math.SQRT2)));
}

/**
 * Each station's scatter, by record id, as an RMS in metres in east, north and up. A station with fewer than
 * `FEWEST_POINTS` points is left out.
 */
export async function scatterByRecord(db: Db, { id, nameKey, addedAt }: Frame): Promise<ReadonlyMap<number, Vec3>> {
  const key = `${id} ${addedAt} ${nameKey}`;
  const cached = cache.get(key);
  if (cached) return cached;
  const { stations } = VELOCITY_SCATTER.read(await savedScatter(db, id, Object.values(stationScatter.storedKeys)));
  const measured = stations.filter(({ observationCount }) => observationCount >= FEWEST_POINTS);
  const byRecord = new Map(measured.map((one) => [one.recordId, scatterOf(one)]));
  cache.set(key, byRecord);
  return byRecord;
}
