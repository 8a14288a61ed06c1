import { earthquakesNear } from '../../../db/curation/earthquakes.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { AffectingEarthquake } from '../../../geodesy/stack/input.js';
import { LEAST_AFFECTING_DISPLACEMENT } from '../../../geodesy/stack/input.js';
import { expectedDisplacement } from '../../../geodesy/stations/earthquake.js';

/** For each station, by its id, the catalogue's earthquakes that may have moved it, oldest first. */
export async function earthquakesAffecting(
  db: Db,
  stations: readonly Station[],
  asOf?: Epoch,
): Promise<Map<string, AffectingEarthquake[]>> {
  const near = await earthquakesNear(db, stations, asOf);
  return new Map(
    stations.map((station, i) => [
      station.id,
      near[i]
        .map((earthquake) => ({
          id: earthquake.id,
          epoch: earthquake.epoch,
          displacement: expectedDisplacement(earthquake),
        }))
        .filter(({ displacement }) => displacement > LEAST_AFFECTING_DISPLACEMENT),
    ]),
  );
}
