// Turns edits of a curation table into new versions of its entries. The versions are stored in one transaction or, for
// a preview, only returned.

import { randomUUID } from 'node:crypto';
import { type CurationTable, editTables, ensureTable } from '../../../db/curation/curation-tables.js';
import {
  type Entry,
  type EntryType,
  insertVersions,
  isJump,
  type JumpRow,
  type PeriodRow,
  typeOf,
  versionsOf,
} from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { quoted } from '../../../formats/input/text.js';
import { type Epoch, toIso } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { isSameEvent } from '../../../geodesy/stations/jump.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import { requireOrdered, validName, validNote } from '../../1-base/lookup/user-input.js';
import { isSameStation, type OwnedEntry, ownedEntries, type StationNaming, withOwners } from './owners.js';

/** Who made a version of an entry, when, and why. */
export type Authorship = Pick<Entry, 'author' | 'recordedAt' | 'reason'>;

export type JumpFacts = Pick<JumpRow, 'epoch' | 'kind' | 'cause'>;
export type PeriodFacts = Pick<PeriodRow, 'fromEpoch' | 'toEpoch' | 'networkId'>;
/** The fields of an entry that a new version changes. */
export type EntryChange = Partial<
  JumpFacts &
    PeriodFacts &
    Pick<JumpRow, 'earthquakeId'> &
    Pick<Entry, 'status' | 'note' | 'removed' | 'recordId' | 'point' | 'ref'>
>;

export type EntryAddition = Pick<Entry, 'status'> & {
  readonly station: string;
  readonly table: string;
  readonly note?: string;
} & (JumpFacts | { readonly from: Epoch; readonly to: Epoch; readonly network?: string });

export interface EntryUpdate {
  readonly id: string;
  /** The version that this update replaces. The update is refused if that is not the current version. */
  readonly version: number;
  /** The type that the entry must have. By default, either type is accepted. */
  readonly type?: EntryType;
  /**
   * `removed: false` restores a removed entry. An outlier period's network is given by name, or as null for all
   * networks.
   */
  readonly change: EntryChange & { readonly network?: string | null };
}

export interface TableEdits {
  readonly additions?: readonly EntryAddition[];
  readonly updates?: readonly EntryUpdate[];
}

const NOUNS = { jump: 'jump', outlierPeriod: 'outlier period' };

export function namingOf({ code, recordIds }: Station): StationNaming {
  return { code, point: '', ref: null, recordId: recordIds[0] };
}

export function firstVersion(
  facts: StationNaming &
    Authorship &
    Pick<Entry, 'tableId' | 'status' | 'note' | 'evidence'> &
    ((JumpFacts & Partial<Pick<JumpRow, 'earthquakeId'>>) | PeriodFacts),
): Entry {
  const version = { id: randomUUID(), version: 1, removed: false, supersededAt: null };
  return validEntry('kind' in facts ? { earthquakeId: null, ...facts, ...version } : { ...facts, ...version });
}

export function nextVersion(before: Entry, change: EntryChange, authorship: Authorship): Entry {
  return validEntry({ ...before, ...change, ...authorship, version: before.version + 1, supersededAt: null });
}

function validEntry(entry: Entry): Entry {
  validNote(entry.note);
  if (!isJump(entry)) requireOrdered(entry.fromEpoch, entry.toEpoch);
  return entry;
}

export function staleVersionError(current: Entry, version: number): DensifyError {
  const verb = current.removed ? 'removed' : 'last changed';
  return new DensifyError(
    'CONFLICT',
    `The ${NOUNS[typeOf(current)]} ${current.id} of ${current.code} is at version ${current.version}, not ${version}; ${current.author} ${verb} it. Read it again before you edit it.`,
  );
}

async function addedVersion(
  db: Db,
  addition: EntryAddition,
  table: CurationTable,
  authorship: Authorship,
): Promise<Entry> {
  const network =
    'from' in addition && addition.network !== undefined ? await requireNetwork(db, addition.network) : undefined;
  const [station] = await requireStations(db, [addition.station], network ? [network.id] : []);
  const facts =
    'from' in addition
      ? { fromEpoch: addition.from, toEpoch: addition.to, networkId: network?.id ?? null }
      : { epoch: addition.epoch, kind: addition.kind, cause: addition.cause };
  const { status, note = null } = addition;
  return firstVersion({
    ...namingOf(station),
    ...facts,
    ...authorship,
    tableId: table.id,
    status,
    note,
    evidence: null,
  });
}

async function updatedVersion(
  db: Db,
  { id, version, type, change }: EntryUpdate,
  current: Entry | undefined,
  authorship: Authorship,
): Promise<Entry> {
  if (!current || typeOf(current) !== (type ?? typeOf(current)))
    throw new DensifyError(
      'NOT_FOUND',
      `There is no ${type ? NOUNS[type] : 'entry'} with the id ${quoted(id)}. Take the id from the table's list.`,
    );
  if (current.version !== version) throw staleVersionError(current, version);
  const name = `The ${NOUNS[typeOf(current)]} ${current.id} of ${current.code}`;
  if (current.removed && change.removed !== false)
    throw new DensifyError('NOT_FOUND', `${name} has been removed. Restore it first.`);
  if (!current.removed && change.removed === false)
    throw new DensifyError('BAD_USER_INPUT', `${name} has not been removed, so it cannot be restored.`);
  const { network, ...rest } = change;
  const scope =
    network === undefined ? {} : { networkId: network === null ? null : (await requireNetwork(db, network)).id };
  return nextVersion(current, { ...rest, ...scope }, authorship);
}

/**
 * Enforces that a station has at most one accepted jump at any instant. There is one exception to refusing a second
 * jump: if the detector has found a velocity change at a POSITION jump of the table, the new jump replaces the old one.
 * Returns the versions that remove such old jumps.
 */
export async function resolveDuplicateJumps(
  db: Db,
  pending: readonly Entry[],
  authorship: Authorship,
): Promise<Entry[]> {
  const removals: Entry[] = [];
  const edited = new Set(pending.map(({ id }) => id));
  const accepted = pending.filter(isJump).filter(({ status, removed }) => status === 'ACCEPTED' && !removed);
  for (const [tableId, jumps] of groupBy(accepted, (jump) => jump.tableId)) {
    const all = await ownedEntries(db, 'jump', { tableId, codes: new Set(jumps.map(({ code }) => code)) }, { pending });
    const inForce = all.filter(({ entry }) => entry.status === 'ACCEPTED');
    for (const sameCode of groupBy(inForce, ({ entry }) => entry.code).values()) {
      for (const jump of sameCode.filter(({ entry }) => edited.has(entry.id))) {
        const duplicate = sameCode.find(
          (other) => other !== jump && isSameEvent(other.entry.epoch, jump.entry.epoch) && isSameStation(other, jump),
        )?.entry;
        if (!duplicate) continue;
        if (jump.entry.evidence?.test !== 'VELOCITY' || duplicate.kind !== 'POSITION' || edited.has(duplicate.id))
          throw new DensifyError(
            'CONFLICT',
            `${duplicate.code} already has an accepted jump at ${toIso(duplicate.epoch)} (id ${duplicate.id}, version ${duplicate.version}). Change that jump with updateJump.`,
          );
        removals.push(
          nextVersion(
            duplicate,
            { removed: true },
            { ...authorship, reason: `Replaced by the VELOCITY jump ${jump.entry.id}.` },
          ),
        );
      }
    }
  }
  return removals;
}

/**
 * Returns the new versions that the edits make, in the order of the edits, with the additions first. It writes nothing
 * to the database, although `tableNamed` may.
 */
export async function planEdits(
  db: Db,
  { additions = [], updates = [] }: TableEdits,
  authorship: Authorship,
  tableNamed: (name: string) => Promise<CurationTable>,
): Promise<Entry[]> {
  const ids = updates.map(({ id }) => id.toLowerCase());
  const repeated = [...groupBy(ids, (id) => id).values()].find(({ length }) => length > 1);
  if (repeated)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `The entry ${quoted(repeated[0])} is edited twice. Combine the changes into one edit.`,
    );
  const current = new Map((ids.length > 0 ? await versionsOf(db, ids) : []).map((entry) => [entry.id, entry]));
  const versions: Entry[] = [];
  for (const addition of additions)
    versions.push(await addedVersion(db, addition, await tableNamed(addition.table), authorship));
  for (const [i, update] of updates.entries())
    versions.push(await updatedVersion(db, update, current.get(ids[i]), authorship));
  return [...versions, ...(await resolveDuplicateJumps(db, versions, authorship))];
}

/**
 * Stores all of the edits, or none of them. `check` sees the new versions before they are committed, and can refuse
 * them by throwing.
 */
export function applyEdits(
  db: Db,
  edits: TableEdits,
  { author, reason }: { author: string; reason?: string | null },
  check: (versions: readonly OwnedEntry[]) => void = () => {},
): Promise<OwnedEntry[]> {
  return editTables(db, async (transaction, recordedAt) => {
    const authorship = { author, recordedAt, reason: validNote(reason) };
    const versions = await planEdits(transaction, edits, authorship, (name) =>
      ensureTable(transaction, validName('table', name)),
    );
    await insertVersions(transaction, versions);
    const owned = await withOwners(transaction, versions);
    check(owned);
    return owned;
  });
}
