import { randomUUID } from 'node:crypto';
import { type CurationTable, editTables, ensureTable, findTable } from '../../../db/curation/curation-tables.js';
import { ENTRY_TYPES, insertVersions, listEntries } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { type Epoch, toIso } from '../../../geodesy/coordinates/epoch.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import { validName } from '../../1-base/lookup/user-input.js';

/**
 * Creates a curation table, which is empty unless `source` is given. It then gets a copy of each of the source's
 * entries, of every status. Each copy has a new id, and starts its own history.
 */
export function createTable(
  db: Db,
  author: string,
  name: string,
  source?: { readonly table: string; readonly asOf?: Epoch },
): Promise<CurationTable & { readonly entryCount: number }> {
  return editTables(db, async (transaction, recordedAt) => {
    const sourceTable = source && (await requireTable(transaction, source.table));
    const existing = await findTable(transaction, validName('table', name));
    if (existing)
      throw new DensifyError('CONFLICT', `There is a table named "${existing.name}" already. Choose another name.`);
    const table = await ensureTable(transaction, validName('table', name));
    const lists = sourceTable
      ? ENTRY_TYPES.map((type) => listEntries(transaction, type, { tableId: sourceTable.id, asOf: source.asOf }))
      : [];
    const asOfText = source?.asOf === undefined ? '' : ` as of ${toIso(source.asOf)}`;
    const copies = (await Promise.all(lists)).flat().map((entry) => ({
      ...entry,
      id: randomUUID(),
      version: 1,
      tableId: table.id,
      author,
      recordedAt,
      reason: `Copied from the table ${sourceTable?.name}${asOfText}: entry ${entry.id}, version ${entry.version}, by ${entry.author}.`,
    }));
    await insertVersions(transaction, copies);
    return { ...table, entryCount: copies.length };
  });
}
