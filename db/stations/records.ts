// Station records, and the stations that are derived from them. A record is a station as files name and place it: code,
// point code, DOMES number and approximate position. Data refers to records, so it never has to move when the records
// are grouped into stations differently. In SQL, the table of records is called `site`.

import { type Selectable, type SqlBool, sql } from 'kysely';
import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import { groupRecords, type RecordStanding, type StationRecord } from '../../geodesy/stations/identity.js';
import { type Regrouping, regroupings } from '../../geodesy/stations/regrouping.js';
import { memberships } from '../networks/networks.js';
import type { Db } from '../sql/connect.js';
import { insertRows, isAmong, isCurrent } from '../sql/expressions.js';
import type { Tables } from '../sql/tables.js';

/** A station record as one file gives it, before it is matched with the stored records. */
export interface IncomingRecord extends StationRecord {
  readonly description: string | null;
  /** Null if the file is a frame. */
  readonly firstEpoch: Epoch | null;
}

type StoredRecord = Selectable<Tables['stationRecord']> & { readonly xyz: Vec3 };

/**
 * The size of a grid cell, in metres. Incoming records with the same names in the same cell share one stored record.
 * Without a DOMES number, the cell must be much smaller than the radius within which records count as one station.
 */
const GRID_CELL = { withDomes: 100, without: 2 };

function keyOf({ code, point, domes, xyz }: IncomingRecord): string {
  return [
    code,
    point,
    domes ?? '',
    ...xyz.map((value) => Math.floor(value / (domes ? GRID_CELL.withDomes : GRID_CELL.without))),
  ].join('|');
}

/**
 * Sorts the record of the earliest solution first, and the records of frames last. Ties are broken by content, so that
 * the result never depends on the order of ingest.
 */
function precedence(a: IncomingRecord, b: IncomingRecord): number {
  const age = (a.firstEpoch ?? Number.MAX_VALUE) - (b.firstEpoch ?? Number.MAX_VALUE);
  const order = age || a.xyz[0] - b.xyz[0] || a.xyz[1] - b.xyz[1] || a.xyz[2] - b.xyz[2];
  if (order) return order;
  const [p, q] = [a, b].map((record) => [keyOf(record), record.description ?? '~'].join());
  return Number(p > q) - Number(p < q);
}

async function recordsOf(db: Db, codes: Iterable<string>): Promise<StoredRecord[]> {
  const rows = await db.selectFrom('stationRecord').selectAll().where(isAmong('code', codes)).execute();
  return rows.map((row) => ({ ...row, xyz: [row.x, row.y, row.z] }));
}

/** Derives the stations with these codes from their records again, and returns those that have merged or split. Needs the archive lock. */
export async function refreshStations(db: Db, codes: readonly string[]): Promise<Regrouping[]> {
  if (codes.length === 0) return [];
  const stored = await recordsOf(db, codes);
  const currentIds = new Set(
    (
      await memberships(
        db,
        stored.map(({ id }) => id),
      )
    ).map(({ recordId }) => recordId),
  );
  const standing = ({ id, firstEpoch }: StoredRecord): RecordStanding =>
    currentIds.has(id) ? 'current' : firstEpoch === null ? 'frame' : 'superseded';
  const records = stored.sort(precedence).map((record) => ({ ...record, standing: standing(record) }));
  const groups = [...groupBy(records, ({ code }) => code).values()].flatMap(groupRecords);
  await db.deleteFrom('station').where(isAmong('code', codes)).execute();
  await insertRows(
    db,
    'station',
    groups.map(({ id, domes, contested, records: members }) => {
      const [{ code, x, y, z, xyz }] = members;
      const { latitude, longitude } = toGeodetic(xyz);
      return {
        id,
        code,
        domes,
        contested,
        x,
        y,
        z,
        description: members.find(({ description }) => description)?.description ?? null,
        latitude_deg: latitude / DEGREE,
        longitude_deg: longitude / DEGREE,
        in_solution: members.some((record) => record.standing === 'current'),
        // Records with a DOMES number come first: table entries attach to the first record, and such a record never
        // moves to another station.
        site_ids: members.toSorted((a, b) => Number(!a.domes) - Number(!b.domes)).map((record) => record.id),
        points: [...new Set(members.map(({ point }) => point).filter(Boolean))].sort(),
      };
    }),
  );
  await sql`
    update site set station_id = station.id from station
    where ${isAmong('station.code', codes)} and site.code = station.code and site.id = any(station.site_ids)
      and site.station_id is distinct from station.id`.execute(db);
  if (
    groups.some(({ id, records: members }) => members.some(({ stationId }) => stationId !== null && stationId !== id))
  ) {
    await db
      .updateTable('identityVersion')
      .set((eb) => ({ version: eb('version', '+', 1) }))
      .execute();
  }
  return regroupings(groups);
}

/**
 * Stores the records that are new or take precedence. Returns the stored id of each incoming record, and the codes that
 * must be passed to `refreshStations` before the transaction ends. Needs the archive lock.
 */
export async function registerRecords(
  db: Db,
  incomingRecords: readonly IncomingRecord[],
): Promise<{ recordIds: number[]; changedCodes: string[] }> {
  const known = new Map(
    (
      await recordsOf(
        db,
        incomingRecords.map(({ code }) => code),
      )
    ).map((record) => [record.key, record]),
  );
  const changed = [...groupBy(incomingRecords, keyOf)].flatMap(([key, same]) => {
    const [best] = same.sort(precedence);
    const stored = known.get(key);
    return stored && precedence(stored, best) <= 0 ? [] : [{ key, ...best }];
  });
  const changedCodes = changed.map(({ code }) => code);
  if (changed.length > 0) {
    const rows = changed.map(({ key, code, point, domes, description, xyz: [x, y, z], firstEpoch }) => ({
      key,
      code,
      point,
      domes,
      description,
      x,
      y,
      z,
      first_epoch: firstEpoch === null ? null : toIso(firstEpoch),
    }));
    const replace = sql`on conflict (key) do update set (description, x, y, z, first_epoch) = (excluded.description, excluded.x, excluded.y, excluded.z, excluded.first_epoch)`;
    await insertRows(db, 'site', rows, replace);
    for (const record of await recordsOf(db, changedCodes)) known.set(record.key, record);
  }
  return {
    recordIds: incomingRecords.map((incoming) => (known.get(keyOf(incoming)) as StoredRecord).id),
    changedCodes,
  };
}

export async function identityVersion(db: Db): Promise<number> {
  return (await db.selectFrom('identityVersion').select('version').executeTakeFirstOrThrow()).version;
}

/** Those of these station records that occur in a current dataset, or in a dataset that was current at `asOf`. */
export function recordsInUse(
  db: Db,
  recordIds: readonly number[],
  asOf?: Epoch,
): Promise<{ id: number; point: string }[]> {
  return db
    .selectFrom('stationRecord')
    .select(['id', 'point'])
    .where(isAmong('id', recordIds))
    .where(
      sql<SqlBool>`exists (select from station_position p join solution_term using (solution_id) where p.site_id = site.id and ${isCurrent('solutionTerm', 'startedAt', asOf)})`,
    )
    .execute();
}

export async function recordIdsOf(db: Db, stationIds: Iterable<string>): Promise<number[]> {
  return (await db.selectFrom('stationRecord').select('id').where(isAmong('stationId', stationIds)).execute()).map(
    ({ id }) => id,
  );
}
