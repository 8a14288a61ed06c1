import { sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { ReviewStatus } from '../../geodesy/stations/jump.js';
import type { Db } from '../sql/connect.js';
import { isAmong, isCurrent, nameKey, now } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import type { EntryType } from './entries.js';

/** A named table of jumps and outlier periods. */
export interface CurationTable {
  readonly id: number;
  readonly name: string;
}

export function listTables(db: Db): Promise<CurationTable[]> {
  return db.selectFrom('curationTable').selectAll().orderBy('nameKey').execute();
}

/** Stands for the id of a table that does not exist yet, and so has no entries. */
export const NO_TABLE = -1;

export function findTable(db: Db, name: string): Promise<CurationTable | undefined> {
  return db.selectFrom('curationTable').selectAll().where('nameKey', '=', nameKey(name)).executeTakeFirst();
}

export async function ensureTable(db: Db, name: string): Promise<CurationTable> {
  await db
    .insertInto('curationTable')
    .values({ name, nameKey: nameKey(name) })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return (await findTable(db, name)) as CurationTable;
}

export interface EntryCountQuery {
  readonly type: EntryType;
  readonly status: readonly ReviewStatus[];
  readonly asOf?: Epoch;
}

/** The number of entries in each of the tables, in the order of `tableIds`. Removed entries do not count. */
export async function countEntries(
  db: Db,
  tableIds: readonly number[],
  { type, status, asOf }: EntryCountQuery,
): Promise<number[]> {
  const { rows } = await sql<{ tableId: number; count: number }>`
    select table_id, count(*) from ${sql.table(type)}
    where ${isAmong('tableId', tableIds)} and ${isCurrent(type, 'recordedAt', asOf)} and not removed and ${isAmong('status', status)}
    group by table_id`.execute(db);
  const counts = new Map(rows.map(({ tableId, count }) => [tableId, count]));
  return tableIds.map((id) => counts.get(id) ?? 0);
}

/**
 * Runs an edit in a transaction, while no other edit of any table runs. `edit` must record `time` as the time of the
 * versions that it adds.
 */
export function editTables<T>(db: Db, edit: (transaction: Db, time: Epoch) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'curation');
    return edit(transaction, await now(transaction));
  });
}
