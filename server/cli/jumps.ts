// What the `jumps` commands do.

import { extname } from 'node:path';
import { type Entry, isJump, startOf, versionsOf } from '../../db/curation/entries.js';
import { listNetworks } from '../../db/networks/networks.js';
import type { Db } from '../../db/sql/connect.js';
import { stationsByRecord } from '../../db/stations/stations.js';
import { DensifyError } from '../../errors/densify-error.js';
import { listed } from '../../errors/listed.js';
import { DAY, type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { checkWritable, writeOut } from '../../jobs/1-base/files/write-file.js';
import { compareTables } from '../../jobs/2-archive/tables/compare.js';
import { createTable } from '../../jobs/2-archive/tables/create.js';
import { describeEntry, describeEvidence } from '../../jobs/2-archive/tables/describe.js';
import { applyEdits, type EntryChange } from '../../jobs/2-archive/tables/edit.js';
import { exportTable } from '../../jobs/2-archive/tables/export.js';
import { type EntryEdit, editHistoryOf, loadEntryReferences } from '../../jobs/2-archive/tables/history.js';
import { type ImportOptions, importJumps } from '../../jobs/2-archive/tables/import.js';
import { type EntryFilter, selectAll } from '../../jobs/2-archive/tables/select.js';
import { detect } from '../../jobs/3-analysis/detection/detect.js';
import type { DetectionRequest } from '../../jobs/3-analysis/detection/request.js';
import { withArchive } from './archive.js';
import { printNotices } from './notices.js';
import { AUTHOR, count, note, print, withProgress } from './output.js';

function counted(entries: readonly Entry[]): string {
  const jumps = entries.filter(isJump).length;
  return `${count(jumps, 'jump')}${jumps < entries.length ? ` and ${count(entries.length - jumps, 'outlier period')}` : ''}`;
}

function describeChanges({ changes }: EntryEdit): string {
  return changes
    .map(({ field, before, after }) => `${field} ${JSON.stringify(before)} to ${JSON.stringify(after)}`)
    .join(', ');
}

/**
 * Prints a line for each entry. A stored entry starts with ID@VERSION, the form that `jumps accept` and the like take.
 */
async function printEntries(db: Db, entries: readonly Entry[], areStored = true): Promise<void> {
  const networks = await listNetworks(db);
  for (const entry of entries) {
    print(`${areStored ? `${entry.id}@${entry.version} ` : ''}${describeEntry(entry, networks)}`);
    if (entry.evidence) print(`    ${describeEvidence(entry.evidence)}`);
  }
}

export function importCommand(file: string, options: ImportOptions): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const { added, waitingCount, changed, knownCount, kept, warnings } = await importJumps(db, file, options);
    printNotices(warnings);
    if (options.dryRun) {
      const networks = await listNetworks(db);
      for (const { entry } of added) print(`+ ${describeEntry(entry, networks)}`);
      for (const { after, edit } of changed)
        print(`~ ${describeEntry(after.entry, networks)} (${describeChanges(edit) || edit.action.toLowerCase()})`);
      for (const { entry } of kept)
        print(`! ${describeEntry(entry, networks)} (the file differs, but this entry is kept)`);
    }
    const edits = changed.length > 0 ? `, ${changed.length} changed` : '';
    print(
      `${options.dryRun ? 'Dry run. ' : ''}Table ${options.table}: ${counted(added.map(({ entry }) => entry))} ${options.dryRun ? 'to add' : 'added'} (${waitingCount} waiting for their station)${edits}, ${knownCount} already known`,
    );
  });
}

export async function exportCommand({
  output,
  format,
  ...filter
}: EntryFilter & { output?: string; format?: 'SINEX' | 'CSV' }): Promise<void> {
  if (output !== undefined) await checkWritable(output);
  const chosen = format ?? (extname(output ?? '').toLowerCase() === '.csv' ? 'CSV' : 'SINEX');
  await withArchive(async ({ workspace: { db } }) => {
    const { text, warnings } = await exportTable(db, { ...filter, format: chosen });
    printNotices(warnings);
    await writeOut([text], output);
  });
}

export function entriesCommand(filter: EntryFilter): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const entries = (await selectAll(db, filter)).map(({ entry }) => entry);
    await printEntries(db, entries);
    note(`Table ${filter.table}: ${counted(entries)}`);
  });
}

/** An id that is given without a version refers to the entry's current version. */
export function reviseCommand(change: EntryChange): (ids: string[], options: { reason?: string }) => Promise<void> {
  return (ids, { reason }) =>
    withArchive(async ({ workspace: { db } }) => {
      const given = ids.map((text) => /^(.*?)(?:@(\d{1,9}))?$/s.exec(text.toLowerCase())?.slice(1) ?? []);
      const current = new Map(
        (
          await versionsOf(
            db,
            given.map(([id]) => id),
          )
        ).map(({ id, version }) => [id, version]),
      );
      const updates = given.map(([id, version]) => ({
        id,
        version: Number(version ?? current.get(id) ?? 1),
        change,
      }));
      await printEntries(
        db,
        (await applyEdits(db, { updates }, { author: AUTHOR, reason })).map(({ entry }) => ({
          ...entry,
          evidence: null,
        })),
      );
    });
}

export function historyCommand(id: string): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const versions = await versionsOf(db, [id.replace(/@\d+$/, '')]);
    if (versions.length === 0)
      throw new DensifyError(
        'NOT_FOUND',
        `There is no entry with the id "${id}". \`densify jumps list\` shows the ids.`,
      );
    await printEntries(db, versions.slice(-1));
    for (const edit of editHistoryOf(versions, await loadEntryReferences(db, versions))) {
      const rest = [describeChanges(edit), edit.reason && JSON.stringify(edit.reason)].filter(Boolean);
      print([`${edit.version} ${toIso(edit.recordedAt)} ${edit.action} by ${edit.author}`, ...rest].join('; '));
    }
  });
}

export function copyCommand(from: string, to: string, { asOf }: { asOf?: Epoch }): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const { name, entryCount } = await createTable(db, AUTHOR, to, { table: from, asOf });
    print(`Table ${name}: ${entryCount} copied from ${from}`);
  });
}

export function compareCommand(
  table: string,
  other: string,
  { tolerance, ...filter }: Omit<EntryFilter, 'table'> & { tolerance: number; otherAsOf?: Epoch },
): Promise<void> {
  return withArchive(async ({ workspace: { db } }) => {
    const request = { status: ['ACCEPTED' as const], ...filter, table, other, toleranceDays: tolerance };
    const { onlyHere, onlyThere, differing, sameCount } = await compareTables(db, request);
    const networks = await listNetworks(db);
    for (const { entry } of onlyHere) print(`< ${describeEntry(entry, networks)}`);
    for (const { entry } of onlyThere) print(`> ${describeEntry(entry, networks)}`);
    for (const { here, there } of differing) {
      const days = (startOf(there.entry) - startOf(here.entry)) / DAY;
      print(
        `~ ${describeEntry(here.entry, networks)}\n  ${describeEntry(there.entry, networks)} (${days.toFixed(2)} days later)`,
      );
    }
    print(
      `${onlyHere.length} only in ${table}, ${onlyThere.length} only in ${other}, ${differing.length} differing, ${sameCount} the same`,
    );
  });
}

export function detectCommand({
  network,
  candidates,
  dryRun = false,
  ...rest
}: Omit<DetectionRequest, 'networks' | 'useCandidates'> & { network?: string[]; candidates: boolean }): Promise<void> {
  const request = { ...rest, networks: network, useCandidates: candidates, dryRun };
  return withArchive(async ({ workspace: { db, threads } }) => {
    const { proposals, seriesCount, skipped, warnings } = await withProgress((control) =>
      threads.run(detect, { request, author: AUTHOR, control }),
    );
    printNotices(warnings);
    const stations = await stationsByRecord(
      db,
      skipped.map(({ recordId }) => recordId),
    );
    for (const { id, name } of await listNetworks(db)) {
      const own = skipped.filter(({ networkId }) => networkId === id);
      // Stations are grouped by the reason up to its colon. The figures after the colon differ from station to station.
      for (const [reason, some] of groupBy(own, (one) => one.reason.replace(/:.*/, '.')))
        note(
          `warning: ${name}: not searched: ${listed(some.map(({ recordId }) => stations.get(recordId)?.code ?? ''))}. ${reason}`,
        );
    }
    await printEntries(db, proposals, !dryRun);
    print(
      `${dryRun ? 'Dry run. ' : ''}Table ${request.table}: ${counted(proposals)} ${dryRun ? 'found' : 'proposed'} in ${seriesCount} series`,
    );
  });
}
