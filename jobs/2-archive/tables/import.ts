// Imports a file of jumps and outlier periods into a curation table. drafts.ts looks up the names in the file, and
// import-merge.ts works out what changes.

import { editTables, ensureTable, findTable, NO_TABLE } from '../../../db/curation/curation-tables.js';
import { type Entry, insertVersions, versionsOf } from '../../../db/curation/entries.js';
import type { OriginalFile } from '../../../db/files/files.js';
import type { Db } from '../../../db/sql/connect.js';
import type { SheetOptions } from '../../../formats/csv/sheet.js';
import { inFile, inFileLater } from '../../../formats/input/file-error.js';
import { type ListFormat, readEntries } from '../../../formats/registry/jump-lists.js';
import type { ReviewStatus } from '../../../geodesy/stations/jump.js';
import { readUserFile } from '../../1-base/files/read-file.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';
import { validName, validNote } from '../../1-base/lookup/user-input.js';
import { readerNotices } from '../../1-base/notices/builders.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { draftsOf } from './drafts.js';
import { resolveDuplicateJumps } from './edit.js';
import { type EntryEdit, editBetween, loadEntryReferences } from './history.js';
import { planImport } from './import-merge.js';
import { type OwnedEntry, withOwners } from './owners.js';

export interface ImportOptions extends SheetOptions {
  readonly table: string;
  /** Ties the entries to this network's stations. */
  readonly network?: string;
  readonly format?: ListFormat;
  /** The status of the entries for which the file gives none. By default, ACCEPTED. */
  readonly status?: ReviewStatus;
  readonly dryRun?: boolean;
  readonly reason?: string;
  /** By default, "import of" and the name of the file. */
  readonly author?: string;
}

export interface ImportReport {
  readonly format: ListFormat;
  readonly added: readonly OwnedEntry[];
  /** How many of the added entries have a station that is not yet in any solution. */
  readonly waitingCount: number;
  readonly changed: readonly { readonly after: OwnedEntry; readonly edit: EntryEdit }[];
  /** How many of the file's entries are already in the table, or were in it and have since been changed or removed. */
  readonly knownCount: number;
  /** The known entries that differ from the file's. They stay as the table has them. */
  readonly kept: readonly OwnedEntry[];
  readonly warnings: readonly Notice[];
}

/**
 * Adds a file's entries to a table. If the file is a CSV export of that table, the edits in it are made too. Either
 * everything is stored, or nothing is.
 */
export async function importEntries(
  db: Db,
  { file, ...options }: ImportOptions & { readonly file: OriginalFile },
): Promise<ImportReport> {
  const list = inFile(file.name, () => readEntries(file.bytes, options));
  const networkIds = options.network === undefined ? [] : [(await requireNetwork(db, options.network)).id];
  const name = validName('table', options.table);
  return editTables(db, async (transaction, recordedAt) => {
    const tableId = (await (options.dryRun ? findTable : ensureTable)(transaction, name))?.id ?? NO_TABLE;
    const reason = validNote(options.reason) ?? `Imported from ${file.name}.`;
    const authorship = { author: options.author ?? `import of ${file.name}`, recordedAt, reason };
    const { added, changed, tied, kept, knownCount, warnings } = await inFileLater(file.name, async () => {
      const drafts = await draftsOf(
        transaction,
        list.entries,
        { ...authorship, tableId, status: options.status ?? 'ACCEPTED' },
        networkIds,
      );
      return planImport(transaction, drafts, tableId, networkIds, authorship);
    });
    const edited = changed.map(({ after }) => after);
    // The additions were checked against the table before the import, so they can still duplicate an entry that the
    // import edits.
    const codes = new Set(edited.map(({ code }) => code));
    const replaced = await resolveDuplicateJumps(
      transaction,
      [...edited, ...added.filter(({ code }) => codes.has(code))],
      authorship,
    );
    const replacedVersions = await versionsOf(
      transaction,
      replaced.map(({ id }) => id),
    );
    for (const after of replaced)
      changed.push({ before: replacedVersions.findLast(({ id }) => id === after.id) as Entry, after });
    if (!options.dryRun) await insertVersions(transaction, [...added, ...edited, ...tied, ...replaced]);
    const [ownedAdded, ownedChanged, ownedKept] = await Promise.all(
      [added, [...edited, ...replaced], [...kept]].map((entries) => withOwners(transaction, entries)),
    );
    const references = await loadEntryReferences(
      transaction,
      changed.flatMap(({ before, after }) => [before, after]),
    );
    return {
      format: list.format,
      added: ownedAdded,
      waitingCount: ownedAdded.filter(
        ({ stations, undecided }) => ![...stations, ...undecided].some(({ inSolution }) => inSolution),
      ).length,
      changed: changed.map(({ before, after }, i) => ({
        after: ownedChanged[i],
        edit: editBetween(before, after, references),
      })),
      knownCount: knownCount + tied.length,
      kept: ownedKept,
      warnings: [...readerNotices(list.warnings), ...warnings],
    };
  });
}

export async function importJumps(db: Db, path: string, options: ImportOptions): Promise<ImportReport> {
  return importEntries(db, { ...options, file: await readUserFile(path) });
}
