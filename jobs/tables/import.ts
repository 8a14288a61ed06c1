import type { Db } from '../../db/connect.js';
import { editTables, ensureTable, findTable, NO_TABLE } from '../../db/curation-tables.js';
import { ENTRY_TYPES, type Entry, insertVersions, listEntries, versionsOf } from '../../db/entries.js';
import type { OriginalFile } from '../../db/files.js';
import { stationsNamed } from '../../db/stations.js';
import type { SheetOptions } from '../../formats/csv/sheet.js';
import { inFile, inFileLater } from '../../formats/file-error.js';
import { type ListFormat, readEntries } from '../../formats/tables/read.js';
import { DensifyError, listed } from '../../geodesy/error.js';
import { groupBy } from '../../geodesy/group-by.js';
import type { ReviewStatus } from '../../geodesy/jump.js';
import { requireNetwork } from '../lookup.js';
import { readUserFile } from '../read-file.js';
import { heldBy } from '../station-refs.js';
import { validName, validNote } from '../user-text.js';
import { atRow, type Draft, draftsOf } from './drafts.js';
import { firstVersion, type Made, nextVersion, settleTwins } from './edit.js';
import { type Deed, deedOf, namesIn } from './history.js';
import { doubtOwner, hasNearTwin, idlePoints } from './import-doubts.js';
import { stepOfRow, stepsOfListing } from './merge.js';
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
  readonly warnings: readonly string[];
}

interface Merged {
  readonly added: Entry[];
  readonly changed: { before: Entry; after: Entry }[];
  readonly pinned: Entry[];
  readonly kept: Set<Entry>;
  readonly warnings: string[];
  knownCount: number;
}

function refuseRepeats(drafts: readonly Draft[]): void {
  const withIds = drafts.filter(({ listing }) => listing.origin);
  const [first, second] =
    [...groupBy(withIds, ({ listing }) => listing.origin?.id).values()].find(({ length }) => length > 1) ?? [];
  if (second)
    throw new DensifyError(
      'BAD_FILE',
      `row ${second.listing.row}: it has the id of row ${first.listing.row}. Empty the id of a row that you have copied.`,
    );
}

async function merge(
  db: Db,
  drafts: readonly Draft[],
  tableId: number,
  networkIds: readonly number[],
  made: Made,
): Promise<Merged> {
  refuseRepeats(drafts);
  const byCode = groupBy(drafts, ({ entry }) => entry.code);
  const all = await stationsNamed(db, byCode.keys());
  const held = await heldBy(db, all, networkIds);
  const stationsByCode = groupBy(all, ({ code }) => code);
  const lists = await Promise.all(ENTRY_TYPES.map((type) => listEntries(db, type, { tableId, asOf: 'ever' })));
  const versions = lists.flat().sort((a, b) => a.version - b.version);
  const [versionsByCode, versionsById] = [groupBy(versions, ({ code }) => code), groupBy(versions, ({ id }) => id)];
  const merged: Merged = { added: [], changed: [], pinned: [], kept: new Set(), warnings: [], knownCount: 0 };
  const [near, idle]: string[][] = [[], []];
  for (const [code, own] of byCode) {
    const stations = stationsByCode.get(code) ?? [];
    const inList = own.map(({ entry }) => entry);
    const stored = {
      stations,
      held: stations.filter(({ id }) => held.has(id)),
      history: versionsByCode.get(code) ?? [],
      inList,
    };
    // With what this import adds, so that a file's own repeats count once.
    const history = [...stored.history];
    merged.warnings.push(...doubtOwner(code, stored));
    for (const draft of own) {
      const origin = versionsById.get(draft.listing.origin?.id ?? '');
      for (const step of origin
        ? [atRow(draft.listing, () => stepOfRow(draft, origin, stations))]
        : stepsOfListing(draft, { ...stored, history })) {
        if (step.kind === 'add') {
          const entry = firstVersion({ ...draft.entry, siteId: step.siteId });
          if (hasNearTwin(entry, stored)) near.push(code);
          merged.added.push(entry);
          history.push(entry);
        } else if (step.kind === 'known') {
          merged.knownCount++;
          if (step.differs) merged.kept.add(step.current);
        } else {
          const after = nextVersion(step.current, step.change, made);
          if (step.kind === 'change') merged.changed.push({ before: step.current, after });
          else merged.pinned.push(after);
          history.push(after);
        }
      }
    }
    idle.push(...idlePoints(code, { ...stored, history }));
  }
  if (idle.length > 0)
    merged.warnings.push(
      `The entries under these point codes act on no station, since the table has others under the station's own point code: ${listed(idle)}.`,
    );
  const strays = drafts.filter(({ listing: { origin } }) => origin && !versionsById.has(origin.id));
  if (strays.length > 0 && versions.length > 0 && merged.added.length > 0)
    merged.warnings.push(
      `The ids in ${strays.length} rows are not of this table, so those rows edit nothing: one whose time was changed adds a second entry.`,
    );
  if (merged.kept.size > 0)
    merged.warnings.push(
      `The table has some of these entries with another time, kind or status, or has removed them, and keeps its own: ${listed([...merged.kept].map(({ code }) => code))}.`,
    );
  if (near.length > 0)
    merged.warnings.push(
      `New jumps lie within a day of ones that the table has, and may be the same events: ${listed(near)}.`,
    );
  return merged;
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
      warnings: [...list.warnings, ...warnings],
    };
  });
}

export async function importJumps(db: Db, path: string, options: ImportOptions): Promise<ImportReport> {
  return importEntries(db, { ...options, file: await readUserFile(path) });
}
