import { insertFile, type OriginalFile } from '../files/files.js';
import type { Db } from '../sql/connect.js';
import { insertRows } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';

interface Entry {
  readonly code: string;
  readonly domes: string;
}

/** It takes the place of the one before, whose file stays. */
export function storeCatalogue(db: Db, file: OriginalFile, entries: readonly Entry[]): Promise<void> {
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

/** Undefined if none was imported. */
export async function storedCatalogue(db: Db): Promise<Entry[] | undefined> {
  const entries = await db
    .selectFrom('domesEntry')
    .select(['code', 'domes'])
    .orderBy('code')
    .orderBy('domes')
    .execute();
  return entries.length > 0 ? entries : undefined;
}
