import type { Epoch } from '../geodesy/epoch.js';
import { DensifyError } from '../geodesy/error.js';
import type { Db } from './connect.js';
import { at, lock, nameKey, now } from './expressions.js';
import { isUuid } from './uuid.js';

/** A named table of jumps and outlier periods. */
export interface CurationTable {
  readonly id: number;
  readonly name: string;
}

export function listTables(db: Db): Promise<CurationTable[]> {
  return db.selectFrom('curationTable').selectAll().orderBy('nameKey').execute();
}

export async function ensureTable(db: Db, name: string): Promise<CurationTable> {
  await db
    .insertInto('curationTable')
    .values({ name, nameKey: nameKey(name) })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  return db.selectFrom('curationTable').selectAll().where('nameKey', '=', nameKey(name)).executeTakeFirstOrThrow();
}

/** One edit of the tables at a time, all or nothing. `time` is when it counts as made. */
export function editTables<T>(db: Db, edit: (transaction: Db, time: Epoch) => Promise<T>): Promise<T> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'curation');
    return edit(transaction, await now(transaction));
  });
}

/** Ends an entry's current version, which must be `version`, so that the next can be written. */
export async function closeVersion(
  db: Db,
  table: 'jump' | 'outlierPeriod',
  id: string,
  version: number,
  time: Epoch,
): Promise<void> {
  const what = table === 'jump' ? 'jump' : 'outlier period';
  const current = isUuid(id)
    ? await db
        .selectFrom(table)
        .select(['version', 'removed', 'author'])
        .where('id', '=', id)
        .where('supersededAt', 'is', null)
        .executeTakeFirst()
    : undefined;
  if (!current)
    throw new DensifyError(
      'NOT_FOUND',
      `There is no ${what} with the id "${id}". Take the id from the station's list.`,
    );
  if (current.version !== version) {
    const deed = current.removed ? 'removed' : 'last changed';
    throw new DensifyError(
      'CONFLICT',
      `This ${what} is at version ${current.version}, not ${version}; ${current.author} ${deed} it. Read it again before you edit it.`,
    );
  }
  if (current.removed)
    throw new DensifyError('NOT_FOUND', `This ${what} has been removed. Add it again if you need it.`);
  await db
    .updateTable(table)
    .set({ supersededAt: at(time) })
    .where('id', '=', id)
    .where('version', '=', version)
    .execute();
}
