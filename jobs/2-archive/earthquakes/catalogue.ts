// Looks up earthquakes in the archive's catalogue, and finds the stations within their reach.

import { earthquakesById, earthquakesNear } from '../../../db/curation/earthquakes.js';
import type { Db } from '../../../db/sql/connect.js';
import { pageStations, type Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable, quoted } from '../../../formats/input/text.js';
import { DEGREE } from '../../../geodesy/coordinates/ellipsoid.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import type { Earthquake, NearbyEarthquake } from '../../../geodesy/stations/earthquake.js';
import { distanceKm } from '../../../geodesy/stations/earthquake.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';

/** Selects earthquakes by id and magnitude, and stations by network. A field that is left out restricts nothing. */
export interface EarthquakeFilter {
  readonly ids?: readonly string[];
  readonly network?: string;
  readonly minMagnitude?: number;
}

/** An earthquake, and the stations within its reach. */
export interface EarthquakeReach {
  readonly earthquake: Earthquake;
  readonly stations: readonly { readonly station: Station; readonly nearby: NearbyEarthquake }[];
}

/** A page size that is larger than the number of stations in any archive. */
const EVERY_STATION = 1_000_000;

export function epicentralDistanceKm(earthquake: Earthquake, { latitudeDeg, longitudeDeg }: Station): number {
  return distanceKm(earthquake, { latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE });
}

/**
 * The stations that are in a current solution or station series of the network. Without `networkId`, those of every
 * network.
 */
export async function currentStations(db: Db, networkId?: number): Promise<readonly Station[]> {
  return (await pageStations(db, { networkId, includeFrameOnly: false }, EVERY_STATION, undefined)).items;
}

export async function requireEarthquakes(db: Db, ids: readonly string[]): Promise<Earthquake[]> {
  const found = await earthquakesById(db, ids.map(printable));
  const unknownId = ids.find((id) => !found.some((earthquake) => earthquake.id === printable(id)));
  if (unknownId !== undefined)
    throw new DensifyError(
      'NOT_FOUND',
      `The catalogue has no earthquake with the id ${quoted(unknownId)}. \`densify earthquakes list\` shows the ids, and \`densify earthquakes import\` adds more.`,
    );
  return found;
}

/** The earthquakes that reach a station of the current solutions, oldest first. */
export async function reachesOf(
  db: Db,
  { ids, network, minMagnitude = -Infinity }: EarthquakeFilter,
): Promise<EarthquakeReach[]> {
  if (ids?.length === 0)
    throw new DensifyError(
      'BAD_USER_INPUT',
      'The list ids is empty. Give at least one earthquake id, or leave the argument out.',
    );
  const wanted = ids && new Set((await requireEarthquakes(db, ids)).map(({ id }) => id));
  const networkId = network === undefined ? undefined : (await requireNetwork(db, network)).id;
  const stations = await currentStations(db, networkId);
  const pairs = (await earthquakesNear(db, stations)).flatMap((earthquakes, i) =>
    earthquakes
      .filter(({ id, magnitude }) => magnitude >= minMagnitude && (wanted?.has(id) ?? true))
      .map((nearby) => ({ station: stations[i], nearby })),
  );
  return [...groupBy(pairs, ({ nearby }) => nearby.id).values()]
    .map((group) => {
      const { distanceKm, ...earthquake } = group[0].nearby;
      return { earthquake, stations: group };
    })
    .sort((a, b) => a.earthquake.epoch - b.earthquake.epoch);
}
