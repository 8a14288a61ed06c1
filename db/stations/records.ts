import { type Selectable, type SqlBool, sql } from 'kysely';
import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import { groupRecords, type Standing, type StationRecord } from '../../geodesy/stations/identity.js';
import { memberships } from '../networks/networks.js';
import type { Db } from '../sql/connect.js';
import { insertRows, isAmong, isCurrent } from '../sql/expressions.js';
import type { Tables } from '../sql/tables.js';

/** A station in one file. */
export interface FiledRecord extends StationRecord {
  readonly description: string | null;
  /** Null in a frame. */
  readonly firstEpoch: Epoch | null;
}

type StoredRecord = Selectable<Tables['stationRecord']> & { readonly xyz: Vec3 };

/** Metres. Filed records in one cell of this grid share a record. Without a DOMES the cell must be well inside the radius of a station. */
const CELL = { withDomes: 100, without: 2 };

function keyOf({ code, point, domes, xyz }: FiledRecord): string {
  return [
    code,
    point,
    domes ?? '',
    ...xyz.map((value) => Math.floor(value / (domes ? CELL.withDomes : CELL.without))),
  ].join('|');
}

/** The earliest solution first, and frames last. Ties go by content, so that the order of arrival never shows. */
function precedence(a: FiledRecord, b: FiledRecord): number {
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

/** Works the stations of these codes out anew. Needs the archive lock. */
export async function refreshStations(db: Db, codes: readonly string[]): Promise<void> {
  if (codes.length === 0) return;
  const stored = await recordsOf(db, codes);
  const held = new Set(
    (
      await memberships(
        db,
        stored.map(({ id }) => id),
      )
    ).map(({ recordId }) => recordId),
  );
  const standing = ({ id, firstEpoch }: StoredRecord): Standing =>
    held.has(id) ? 'current' : firstEpoch === null ? 'frame' : 'superseded';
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
        // Table entries attach to the first, and a record with a DOMES never changes station.
        site_ids: members.toSorted((a, b) => Number(!a.domes) - Number(!b.domes)).map((site) => site.id),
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
}

/** Returns each filed's record, and the codes to give to `refreshStations` before the transaction ends. Needs the archive lock. */
export async function registerRecords(
  db: Db,
  filedRecords: readonly FiledRecord[],
): Promise<{ recordIds: number[]; changedCodes: string[] }> {
  const known = new Map(
    (
      await recordsOf(
        db,
        filedRecords.map(({ code }) => code),
      )
    ).map((record) => [record.key, record]),
  );
  const news = [...groupBy(filedRecords, keyOf)].flatMap(([key, same]) => {
    const [best] = same.sort(precedence);
    const stored = known.get(key);
    return stored && precedence(stored, best) <= 0 ? [] : [{ key, ...best }];
  });
  const changedCodes = news.map(({ code }) => code);
  if (news.length > 0) {
    const rows = news.map(({ key, code, point, domes, description, xyz: [x, y, z], firstEpoch }) => ({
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
  return { recordIds: filedRecords.map((filed) => (known.get(keyOf(filed)) as StoredRecord).id), changedCodes };
}

export async function identityVersion(db: Db): Promise<number> {
  return (await db.selectFrom('identityVersion').select('version').executeTakeFirstOrThrow()).version;
}

/** Those of the records that a solution holds which is current, or was at `asOf`. */
export function heldRecords(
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
