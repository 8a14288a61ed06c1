// The earthquake catalogue, and the search for the earthquakes near a station.
import { sql } from 'kysely';
import { DEGREE } from '../../geodesy/coordinates/ellipsoid.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { inBatches } from '../../geodesy/numerics/batches.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import {
  distanceKm,
  type Earthquake,
  KM_PER_DEGREE,
  type NearbyEarthquake,
  reachKm,
} from '../../geodesy/stations/earthquake.js';
import type { Db } from '../sql/connect.js';
import { at, insertRows, isAmong, now } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import type { Station } from '../stations/stations.js';

const ROWS_PER_INSERT = 20_000;
const COLUMNS = ['id', 'epoch', 'latitudeDeg', 'longitudeDeg', 'depthKm', 'magnitude', 'place', 'updatedAt'] as const;

/**
 * The box of longitudes and latitudes around the earthquake's reach. If the reach includes a pole, the box spans every
 * longitude.
 */
function reachBoxOf({ latitudeDeg, longitudeDeg, magnitude }: Earthquake): string {
  const radius = reachKm(magnitude) / KM_PER_DEGREE;
  const half =
    Math.abs(latitudeDeg) + radius >= 90
      ? 180
      : Math.asin(Math.sin(radius * DEGREE) / Math.cos(latitudeDeg * DEGREE)) / DEGREE;
  return `(${longitudeDeg - half},${latitudeDeg - radius}),(${longitudeDeg + half},${latitudeDeg + radius})`;
}

function toColumns(one: Earthquake, addedAt: Epoch | null, storedAt: Epoch): object {
  return {
    id: one.id,
    epoch: toIso(one.epoch),
    latitude_deg: one.latitudeDeg,
    longitude_deg: one.longitudeDeg,
    depth_km: one.depthKm,
    magnitude: one.magnitude,
    place: one.place,
    updated_at: one.updatedAt === null ? null : toIso(one.updatedAt),
    reach: reachBoxOf(one),
    added_at: addedAt === null ? null : toIso(addedAt),
    stored_at: toIso(storedAt),
  };
}

/**
 * Adds earthquakes to the catalogue. An earthquake whose id is already stored is revised, unless the stored version is
 * newer.
 */
export function storeEarthquakes(
  db: Db,
  earthquakes: readonly Earthquake[],
): Promise<{ added: number; revised: number }> {
  const oldestFirst = earthquakes.toSorted((a, b) => (a.updatedAt ?? 0) - (b.updatedAt ?? 0));
  const distinct = [...new Map(oldestFirst.map((one) => [one.id, one])).values()];
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'curation');
    const time = await now(transaction);
    const counts = { added: 0, revised: 0 };
    for (const batch of inBatches(distinct, ROWS_PER_INSERT, () => 1)) {
      const stored = await transaction
        .selectFrom('earthquake')
        .select([...COLUMNS, 'addedAt'])
        .where(
          isAmong(
            'id',
            batch.map(({ id }) => id),
          ),
        )
        .execute();
      const byId = new Map(stored.map((one) => [one.id, one]));
      const changed = batch.filter((one) => {
        const old = byId.get(one.id);
        return (
          !old ||
          ((one.updatedAt ?? Infinity) >= (old.updatedAt ?? 0) && COLUMNS.some((name) => one[name] !== old[name]))
        );
      });
      const revised = changed.map(({ id }) => id).filter((id) => byId.has(id));
      await transaction.deleteFrom('earthquake').where(isAmong('id', revised)).execute();
      await insertRows(
        transaction,
        'earthquake',
        changed.map((one) => toColumns(one, byId.has(one.id) ? (byId.get(one.id)?.addedAt ?? null) : time, time)),
      );
      counts.added += changed.length - revised.length;
      counts.revised += revised.length;
    }
    return counts;
  });
}

/** Changes whenever the catalogue does, for cache keys. */
export async function earthquakeCatalogueVersion(db: Db): Promise<Epoch | null> {
  const { rows } = await sql<{ version: Epoch | null }>`select max(stored_at) as version from earthquake`.execute(db);
  return rows[0].version;
}

/** Oldest first. */
export function earthquakesById(db: Db, ids: readonly string[]): Promise<Earthquake[]> {
  return db.selectFrom('earthquake').select(COLUMNS).where(isAmong('id', ids)).orderBy('epoch').orderBy('id').execute();
}

/**
 * For each station, the earthquakes whose reach includes it, oldest first. With `asOf`, only the earthquakes that had
 * been imported by then.
 */
export async function earthquakesNear(
  db: Db,
  stations: readonly Station[],
  asOf?: Epoch,
): Promise<NearbyEarthquake[][]> {
  const [longitudes, latitudes] = (['longitudeDeg', 'latitudeDeg'] as const).map((name) =>
    stations.map((station) => station[name]),
  );
  const { rows } = await sql<Earthquake & { station: number }>`
    select distinct station, ${sql.join(COLUMNS.map((name) => sql.ref(name)))}
    from unnest(${longitudes}::float8[], ${latitudes}::float8[]) with ordinality as wanted (x, y, station)
      cross join (values (-360), (0), (360)) as turns (turn)
      join earthquake on reach && box(point(x + turn, y), point(x + turn, y))
    where ${asOf === undefined ? sql`true` : sql`added_at is null or added_at <= ${at(asOf)}`}
    order by epoch, id`.execute(db);
  const byStation = groupBy(rows, ({ station }) => station - 1);
  return stations.map(({ latitudeDeg, longitudeDeg }, i) => {
    const place = { latitude: latitudeDeg * DEGREE, longitude: longitudeDeg * DEGREE };
    return (byStation.get(i) ?? [])
      .map(({ station, ...one }) => ({ ...one, distanceKm: distanceKm(one, place) }))
      .filter((one) => one.distanceKm <= reachKm(one.magnitude));
  });
}
