import type { Db } from '../../../db/sql/connect.js';
import { placeOf, type Station, stationsNear } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { arc, DEGREE, fromGeodetic } from '../../../geodesy/coordinates/ellipsoid.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';

export interface NearestRequest {
  readonly latitudeDeg: number;
  readonly longitudeDeg: number;
  readonly first: number;
  readonly network?: string;
  readonly withinKm?: number;
}

/** The stations nearest to a point, nearest first, with their distances in metres. */
export async function nearestStations(
  db: Db,
  { latitudeDeg, longitudeDeg, first, network, withinKm = Infinity }: NearestRequest,
): Promise<{ station: Station; distance: number }[]> {
  if (Math.abs(latitudeDeg) > 90 || longitudeDeg < -180 || longitudeDeg > 360 || withinKm < 0)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'Give a latitude from -90 to 90, a longitude from -180 to 360, and a distance that is not negative.',
    );
  const point = fromGeodetic({ latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE, height: 0 });
  const networkId = network === undefined ? undefined : (await requireNetwork(db, network)).id;
  return (await stationsNear(db, point, first, networkId))
    .map((station) => ({ station, distance: arc(point, placeOf(station)) }))
    .filter(({ distance }) => distance <= 1000 * withinKm);
}
