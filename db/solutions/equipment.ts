// Equipment as solutions state it. A setup is the receiver, antenna and eccentricity of one station record. It is
// stored once, however many solutions repeat it.

import { sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import { sha256 } from '../files/files.js';
import type { Db } from '../sql/connect.js';
import { insertRows, isAmong } from '../sql/expressions.js';
import { EQUIPMENT_ITEMS, equipmentItem } from '../stored/equipment.js';
import { shapeFor } from '../stored/shape.js';

/** A network's successive solutions that state the same equipment for a station. */
export interface SetupRun {
  readonly stationId: string;
  readonly networkId: number;
  readonly items: readonly Equipment[];
  readonly start: Epoch;
  readonly end: Epoch;
  readonly solutionCount: number;
}

const STORED_ITEMS = shapeFor<readonly Equipment[]>(EQUIPMENT_ITEMS);

type WithStoredItems<StoredRow> = Omit<StoredRow, 'items'> & { readonly items: unknown };

function readItems<StoredRow extends { readonly items: unknown }>(
  row: StoredRow,
): Omit<StoredRow, 'items'> & { items: readonly Equipment[] } {
  return { ...row, items: STORED_ITEMS.read(row.items) };
}

/** The digest identifies a setup across releases, so it is computed from the stored keys, in a fixed order. */
function setupRow(
  recordId: number,
  equipment: readonly Equipment[],
): { sha256: string; site_id: number; items: unknown } {
  const items = STORED_ITEMS.write(equipment);
  const digest = sha256(JSON.stringify([recordId, items], Object.values(equipmentItem.storedKeys)));
  return { sha256: digest, site_id: recordId, items };
}

/** `equipment` has one item for each of `recordIds`. Needs the archive lock. */
export async function insertSetups(
  db: Db,
  solutionId: number,
  recordIds: readonly number[],
  equipment: readonly (readonly Equipment[] | undefined)[],
): Promise<void> {
  const rows = equipment.flatMap((items, i) => (items?.length ? [setupRow(recordIds[i], items)] : []));
  if (rows.length === 0) return;
  const isOwn = isAmong(
    'sha256',
    rows.map((row) => row.sha256),
  );
  const known = new Set(
    (await db.selectFrom('equipmentSetup').select('sha256').where(isOwn).execute()).map((row) => row.sha256),
  );
  await insertRows(
    db,
    'equipment_setup',
    rows.filter((row) => !known.has(row.sha256)),
    sql`on conflict do nothing`,
  );
  await sql`insert into solution_equipment select ${solutionId}::integer, array_agg(id) from equipment_setup where ${isOwn}`.execute(
    db,
  );
}

/** The runs of these station records in the current solutions, oldest first. */
export async function setupRuns(db: Db, recordIds: Iterable<number>): Promise<SetupRun[]> {
  const { rows } = await sql<WithStoredItems<SetupRun>>`
    select station_id, network_id, (select items from equipment_setup where id = setup_id), min(data_start) as start,
      max(data_end) as "end", count(*) as solution_count
    from (
      select station_id, network_id, setup.id as setup_id, data_start, data_end,
        row_number() over (partition by station_id, network_id order by epoch, setup.id)
          - row_number() over (partition by setup.id, network_id order by epoch) as run
      from equipment_setup setup
        join site on site.id = site_id
        join solution_equipment on setup_ids @> array[setup.id]
        join solution on solution.id = solution_id and superseded_at is null
      where ${isAmong('site_id', recordIds)}) seen
    group by station_id, network_id, setup_id, run order by start, setup_id`.execute(db);
  return rows.map(readItems);
}

export async function setupsIn(
  db: Db,
  solutionIds: readonly number[],
): Promise<{ solutionId: number; recordId: number; items: readonly Equipment[] }[]> {
  const { rows } = await sql<{ solutionId: number; recordId: number; items: unknown }>`
    select solution_id, site_id, items from solution_equipment join equipment_setup on id = any(setup_ids)
    where ${isAmong('solution_id', solutionIds)} order by id`.execute(db);
  return rows.map(readItems);
}

/**
 * Each distinct setup in these solutions, with the solutions that state it. Station codes without an equipment history
 * are left out.
 */
export async function setupsToCheck(
  db: Db,
  solutionIds: readonly number[],
): Promise<{ recordId: number; items: readonly Equipment[]; solutionIds: number[] }[]> {
  const { rows } = await sql<{ recordId: number; items: unknown; solutionIds: number[] }>`
    select site_id, items, solution_ids
    from (select setup_id, array_agg(solution_id) as solution_ids from solution_equipment, unnest(setup_ids) setup_id
      where ${isAmong('solution_id', solutionIds)} and exists (select from equipment_history) group by setup_id) used
      join equipment_setup setup on setup.id = setup_id
      join site on site.id = site_id
    where code in (select code from equipment_history) order by code, setup.sha256`.execute(db);
  return rows.map(readItems);
}
