import { randomUUID } from 'node:crypto';
import { type CurationTable, editTables, ensureTable, findTable } from '../../../db/curation/curation-tables.js';
import { ENTRY_TYPES, insertVersions, listEntries } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { type Epoch, toIso } from '../../../geodesy/coordinates/epoch.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import { validName } from '../../1-base/lookup/user-text.js';

/** Starts a table: empty, or with another's entries of every status, each under a new id and with a history of its own. */
export function createTable(
  db: Db,
  author: string,
  name: string,
  source?: { readonly table: string; readonly asOf?: Epoch },
): Promise<CurationTable & { readonly entryCount: number }> {
  return editTables(db, async (transaction, recordedAt) => {
    const from = source && (await requireTable(transaction, source.table));
    const taken = await findTable(transaction, validName('table', name));
    if (taken)
      throw new DensifyError('CONFLICT', `There is a table named "${taken.name}" already. Choose another name.`);
    const table = await ensureTable(transaction, validName('table', name));
    const lists = from
      ? ENTRY_TYPES.map((type) => listEntries(transaction, type, { tableId: from.id, asOf: source.asOf }))
      : [];
    const then = source?.asOf === undefined ? '' : ` as of ${toIso(source.asOf)}`;
    const copies = (await Promise.all(lists)).flat().map((entry) => ({
      ...entry,
      id: randomUUID(),
      version: 1,
      tableId: table.id,
      author,
      recordedAt,
      reason: `Copied from the table ${from?.name}${then}: entry ${entry.id}, version ${entry.version}, by ${entry.author}.`,
    }));
    await insertVersions(transaction, copies);
    return { ...table, entryCount: copies.length };
  });
}
