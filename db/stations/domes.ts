// The imported catalogue of DOMES numbers, against which station names are checked.
import { insertFile, type OriginalFile } from '../files/files.js';
import type { Db } from '../sql/connect.js';
import { insertRows } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';

interface DomesRow {
  readonly code: string;
  readonly domes: string;
}

/** Replaces the previous catalogue. The previous catalogue's original file is kept. */
export function storeDomesCatalogue(db: Db, file: OriginalFile, entries: readonly DomesRow[]): Promise<void> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'curation');
    const fileId = await insertFile(transaction, file);
    await transaction.deleteFrom('domesEntry').execute();
    await insertRows(
      transaction,
      'domes_entry',
      entries.map((entry) => ({ ...entry, file_id: fileId })),
    );
  });
}

/** Undefined if no catalogue has been imported. */
export async function storedDomesCatalogue(db: Db): Promise<DomesRow[] | undefined> {
  const entries = await db
    .selectFrom('domesEntry')
    .select(['code', 'domes'])
    .orderBy('code')
    .orderBy('domes')
    .execute();
  return entries.length > 0 ? entries : undefined;
}
