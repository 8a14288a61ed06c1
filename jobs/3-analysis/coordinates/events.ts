// What is known to have happened to stations: the catalogue's earthquakes, and a table's accepted jumps.

import { earthquakesNear } from '../../../db/curation/earthquakes.js';
import type { JumpRow } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DAY, toIsoDate } from '../../../geodesy/coordinates/epoch.js';
import type { StationEvent } from '../../../geodesy/prediction/event-errors.js';
import { expectedDisplacement, type NearbyEarthquake } from '../../../geodesy/stations/earthquake.js';
import { acceptedJumps } from '../../2-archive/tables/owners.js';

/**
 * A jump this near to an earthquake is taken to be that earthquake. A table may give only its day, or the day after.
 */
const SAME_EARTHQUAKE = 2 * DAY;

function eventsOf(earthquakes: readonly NearbyEarthquake[], jumps: readonly JumpRow[]): StationEvent[] {
  const unmatched = new Set(jumps);
  const catalogued = earthquakes
    .map((earthquake) => ({ earthquake, expected: expectedDisplacement(earthquake) }))
    // A jump that names no earthquake belongs to the largest earthquake of its time.
    .sort((a, b) => b.expected - a.expected)
    .map(({ earthquake: { id, epoch, magnitude, distanceKm }, expected }): StationEvent => {
      const matchingJumps = [...unmatched].filter((jump) =>
        jump.earthquakeId === null
          ? jump.cause === 'EARTHQUAKE' && Math.abs(jump.epoch - epoch) <= SAME_EARTHQUAKE
          : jump.earthquakeId === id,
      );
      for (const jump of matchingJumps) unmatched.delete(jump);
      return {
        epoch,
        name: () => `the M${magnitude.toFixed(1)} earthquake of ${toIsoDate(epoch)} (${distanceKm.toFixed(0)} km away)`,
        isEarthquake: true,
        isAccepted: matchingJumps.length > 0,
        changesVelocity: matchingJumps.some(({ kind }) => kind === 'VELOCITY'),
        expected,
      };
    });
  const others = [...unmatched].map(({ epoch, kind, cause }) => ({
    epoch,
    name: () => `the accepted jump of ${toIsoDate(epoch)}`,
    isEarthquake: cause === 'EARTHQUAKE',
    isAccepted: true,
    changesVelocity: kind === 'VELOCITY',
  }));
  return [...catalogued, ...others].sort((a, b) => a.epoch - b.epoch);
}

/** Each station's events, oldest first. An earthquake that is in both the catalogue and the table is one event. */
export async function stationEvents(db: Db, tableId: number, stations: readonly Station[]): Promise<StationEvent[][]> {
  const [earthquakes, { jumps }] = await Promise.all([
    earthquakesNear(db, stations),
    acceptedJumps(db, tableId, stations),
  ]);
  return stations.map(({ id }, i) => eventsOf(earthquakes[i], jumps.get(id) ?? []));
}
