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

/** Which of the catalogue's earthquakes, and which stations. What is left out does not count. */
export interface EarthquakeFilter {
  readonly ids?: readonly string[];
  readonly network?: string;
  readonly minMagnitude?: number;
}

/** An earthquake, and the stations within its reach. */
export interface Reach {
  readonly earthquake: Earthquake;
  readonly stations: readonly { readonly station: Station; readonly nearby: NearbyEarthquake }[];
}

const EVERY_STATION = 1_000_000;

/** In kilometres. */
export function distanceOf(earthquake: Earthquake, { latitudeDeg, longitudeDeg }: Station): number {
  return distanceKm(earthquake, { latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE });
}

/** Those of the current solutions. By default, of every network. */
export async function currentStations(db: Db, networkId?: number): Promise<readonly Station[]> {
  return (await pageStations(db, { networkId, includeFrameOnly: false }, EVERY_STATION, undefined)).items;
}

export async function requireEarthquakes(db: Db, ids: readonly string[]): Promise<Earthquake[]> {
  const found = await earthquakesById(db, ids.map(printable));
  const stray = ids.find((id) => !found.some((one) => one.id === printable(id)));
  if (stray !== undefined)
    throw new DensifyError(
      'NOT_FOUND',
      `The catalogue has no earthquake with the id ${quoted(stray)}. \`densify earthquakes list\` shows the ids, and \`densify earthquakes import\` adds more.`,
    );
  return found;
}

/** The earthquakes that reach a station of the current solutions, oldest first. */
export async function reachesOf(
  db: Db,
  { ids, network, minMagnitude = -Infinity }: EarthquakeFilter,
): Promise<Reach[]> {
  if (ids?.length === 0) throw new DensifyError('BAD_USER_INPUT', 'ids is empty. Name at least one, or leave it out.');
  const wanted = ids && new Set((await requireEarthquakes(db, ids)).map(({ id }) => id));
  const networkId = network === undefined ? undefined : (await requireNetwork(db, network)).id;
  const stations = await currentStations(db, networkId);
  const pairs = (await earthquakesNear(db, stations)).flatMap((own, i) =>
    own
      .filter(({ id, magnitude }) => magnitude >= minMagnitude && (wanted?.has(id) ?? true))
      .map((nearby) => ({ station: stations[i], nearby })),
  );
  return [...groupBy(pairs, ({ nearby }) => nearby.id).values()]
    .map((own) => {
      const { distanceKm, ...earthquake } = own[0].nearby;
      return { earthquake, stations: own };
    })
    .sort((a, b) => a.earthquake.epoch - b.earthquake.epoch);
}
