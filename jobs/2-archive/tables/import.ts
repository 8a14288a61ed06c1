import { editTables, ensureTable, findTable, NO_TABLE } from '../../../db/curation/curation-tables.js';
import { type Entry, insertVersions, versionsOf } from '../../../db/curation/entries.js';
import type { OriginalFile } from '../../../db/files/files.js';
import type { Db } from '../../../db/sql/connect.js';
import type { SheetOptions } from '../../../formats/csv/sheet.js';
import { inFile, inFileLater } from '../../../formats/input/file-error.js';
import { type ListFormat, readEntries } from '../../../formats/tables/read.js';
import type { ReviewStatus } from '../../../geodesy/stations/jump.js';
import { readUserFile } from '../../1-base/files/read-file.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';
import { validName, validNote } from '../../1-base/lookup/user-text.js';
import { readerNotices } from '../../1-base/notices/making.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { draftsOf } from './drafts.js';
import { settleTwins } from './edit.js';
import { type Deed, deedOf, namesIn } from './history.js';
import { merge } from './import-merge.js';
import { type Owned, withOwners } from './owners.js';

export interface ImportOptions extends SheetOptions {
  readonly table: string;
  /** Ties the entries to this network's stations. */
  readonly network?: string;
  readonly format?: ListFormat;
  /** Of the entries for which the file gives none. By default, ACCEPTED. */
  readonly status?: ReviewStatus;
  readonly dryRun?: boolean;
  readonly reason?: string;
  /** By default, the import itself. */
  readonly author?: string;
}

export interface ImportReport {
  readonly format: ListFormat;
  readonly added: readonly Owned[];
  /** Of those added, how many wait for their station to be in a solution. */
  readonly waitingCount: number;
  readonly changed: readonly { readonly after: Owned; readonly deed: Deed }[];
  /** Already in the table, or once there and since changed or removed. */
  readonly knownCount: number;
  /** Those of the known that the table has in another form, which stays. */
  readonly kept: readonly Owned[];
  readonly warnings: readonly Notice[];
}

/** Adds a file's entries to a table, and makes the edits in a sheet that was exported from it: all or nothing. */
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
    const made = { author: options.author ?? `import of ${file.name}`, recordedAt, reason };
    const { added, changed, pinned, kept, knownCount, warnings } = await inFileLater(file.name, async () => {
      const drafts = await draftsOf(
        transaction,
        list.entries,
        { ...made, tableId, status: options.status ?? 'ACCEPTED' },
        networkIds,
      );
      return merge(transaction, drafts, tableId, networkIds, made);
    });
    const edited = changed.map(({ after }) => after);
    // What is added has been checked against the table as it was, and can still meet an edit.
    const codes = new Set(edited.map(({ code }) => code));
    const replaced = await settleTwins(transaction, [...edited, ...added.filter(({ code }) => codes.has(code))], made);
    const befores = await versionsOf(
      transaction,
      replaced.map(({ id }) => id),
    );
    for (const after of replaced)
      changed.push({ before: befores.findLast(({ id }) => id === after.id) as Entry, after });
    if (!options.dryRun) await insertVersions(transaction, [...added, ...edited, ...pinned, ...replaced]);
    const [news, afters, others] = await Promise.all(
      [added, [...edited, ...replaced], [...kept]].map((some) => withOwners(transaction, some)),
    );
    const names = await namesIn(
      transaction,
      changed.flatMap(({ before, after }) => [before, after]),
    );
    return {
      format: list.format,
      added: news,
      waitingCount: news.filter(
        ({ stations, undecided }) => ![...stations, ...undecided].some(({ inSolution }) => inSolution),
      ).length,
      changed: changed.map(({ before, after }, i) => ({ after: afters[i], deed: deedOf(before, after, names) })),
      knownCount: knownCount + pinned.length,
      kept: others,
      warnings: [...readerNotices(list.warnings), ...warnings],
    };
  });
}

export async function importJumps(db: Db, path: string, options: ImportOptions): Promise<ImportReport> {
  return importEntries(db, { ...options, file: await readUserFile(path) });
}
