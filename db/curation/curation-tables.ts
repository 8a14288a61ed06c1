import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Db } from '../sql/connect.js';
import { nameKey, now } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';

/** A named table of jumps and outlier periods. */
export interface CurationTable {
  readonly id: number;
  readonly name: string;
}

export function listTables(db: Db): Promise<CurationTable[]> {
  return db.selectFrom('curationTable').selectAll().orderBy('nameKey').execute();
}

/** The id of a table that is not there yet, and so has no entries. */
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

/** One edit of the tables at a time, all or nothing. `time` is when it counts as made. */
export function editTables<T>(db: Db, edit: (transaction: Db, time: Epoch) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'curation');
    return edit(transaction, await now(transaction));
  });
}
