// Edits become the next versions of their entries. Those are stored together, or only looked at.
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
import { requireOrdered, validName, validNote } from '../../1-base/lookup/user-text.js';
import { isSameStation, type Naming, type Owned, ownedEntries, withOwners } from './owners.js';

/** Who makes a version, when and why. */
export type Made = Pick<Entry, 'author' | 'recordedAt' | 'reason'>;

export type JumpFacts = Pick<JumpRow, 'epoch' | 'kind' | 'cause'>;
export type PeriodFacts = Pick<PeriodRow, 'fromEpoch' | 'toEpoch' | 'networkId'>;
export type Change = Partial<
  JumpFacts &
    PeriodFacts &
    Pick<JumpRow, 'earthquakeId'> &
    Pick<Entry, 'status' | 'note' | 'removed' | 'recordId' | 'point' | 'ref'>
>;

export type Addition = Pick<Entry, 'status'> & {
  readonly station: string;
  readonly table: string;
  readonly note?: string;
} & (JumpFacts | { readonly from: Epoch; readonly to: Epoch; readonly network?: string });

export interface Revision {
  readonly id: string;
  /** The one that it replaces. */
  readonly version: number;
  /** By default, whatever the entry is. */
  readonly type?: EntryType;
  /** `removed: false` restores it. A period's network is given by name, or as null for all. */
  readonly change: Change & { readonly network?: string | null };
}

export interface Edits {
  readonly additions?: readonly Addition[];
  readonly revisions?: readonly Revision[];
}

const NOUNS = { jump: 'jump', outlierPeriod: 'outlier period' };

export function namingOf({ code, recordIds }: Station): Naming {
  return { code, point: '', ref: null, recordId: recordIds[0] };
}

export function firstVersion(
  facts: Naming &
    Made &
    Pick<Entry, 'tableId' | 'status' | 'note' | 'evidence'> &
    ((JumpFacts & Partial<Pick<JumpRow, 'earthquakeId'>>) | PeriodFacts),
): Entry {
  const version = { id: randomUUID(), version: 1, removed: false, supersededAt: null };
  return valid('kind' in facts ? { earthquakeId: null, ...facts, ...version } : { ...facts, ...version });
}

export function nextVersion(before: Entry, change: Change, made: Made): Entry {
  return valid({ ...before, ...change, ...made, version: before.version + 1, supersededAt: null });
}

function valid(entry: Entry): Entry {
  validNote(entry.note);
  if (!isJump(entry)) requireOrdered(entry.fromEpoch, entry.toEpoch);
  return entry;
}

export function staleVersion(current: Entry, version: number): DensifyError {
  const deed = current.removed ? 'removed' : 'last changed';
  return new DensifyError(
    'CONFLICT',
    `The ${NOUNS[typeOf(current)]} ${current.id} of ${current.code} is at version ${current.version}, not ${version}; ${current.author} ${deed} it. Read it again before you edit it.`,
  );
}

async function added(db: Db, addition: Addition, table: CurationTable, made: Made): Promise<Entry> {
  const network =
    'from' in addition && addition.network !== undefined ? await requireNetwork(db, addition.network) : undefined;
  const [station] = await requireStations(db, [addition.station], network ? [network.id] : []);
  const facts =
    'from' in addition
      ? { fromEpoch: addition.from, toEpoch: addition.to, networkId: network?.id ?? null }
      : { epoch: addition.epoch, kind: addition.kind, cause: addition.cause };
  const { status, note = null } = addition;
  return firstVersion({ ...namingOf(station), ...facts, ...made, tableId: table.id, status, note, evidence: null });
}

async function revised(
  db: Db,
  { id, version, type, change }: Revision,
  current: Entry | undefined,
  made: Made,
): Promise<Entry> {
  if (!current || typeOf(current) !== (type ?? typeOf(current)))
    throw new DensifyError(
      'NOT_FOUND',
      `There is no ${type ? NOUNS[type] : 'entry'} with the id ${quoted(id)}. Take the id from the table's list.`,
    );
  if (current.version !== version) throw staleVersion(current, version);
  const name = `The ${NOUNS[typeOf(current)]} ${current.id} of ${current.code}`;
  if (current.removed && change.removed !== false)
    throw new DensifyError('NOT_FOUND', `${name} has been removed. Restore it first.`);
  if (!current.removed && change.removed === false)
    throw new DensifyError('BAD_USER_INPUT', `${name} has not been removed, so it cannot be restored.`);
  const { network, ...rest } = change;
  const scope =
    network === undefined ? {} : { networkId: network === null ? null : (await requireNetwork(db, network)).id };
  return nextVersion(current, { ...rest, ...scope }, made);
}

/**
 * A station has one accepted jump at a time. The detector proposes a new velocity at a jump that the table has, and
 * that takes the old one's place: this returns those removals, and refuses any other pair.
 */
export async function settleTwins(db: Db, pending: readonly Entry[], made: Made): Promise<Entry[]> {
  const removals: Entry[] = [];
  const edited = new Set(pending.map(({ id }) => id));
  const accepted = pending.filter(isJump).filter(({ status, removed }) => status === 'ACCEPTED' && !removed);
  for (const [tableId, jumps] of groupBy(accepted, (jump) => jump.tableId)) {
    const all = await ownedEntries(db, 'jump', { tableId, codes: new Set(jumps.map(({ code }) => code)) }, { pending });
    const inForce = all.filter(({ entry }) => entry.status === 'ACCEPTED');
    for (const same of groupBy(inForce, ({ entry }) => entry.code).values()) {
      for (const one of same.filter(({ entry }) => edited.has(entry.id))) {
        const twin = same.find(
          (other) => other !== one && isSameEvent(other.entry.epoch, one.entry.epoch) && isSameStation(other, one),
        )?.entry;
        if (!twin) continue;
        if (one.entry.evidence?.test !== 'VELOCITY' || twin.kind !== 'POSITION' || edited.has(twin.id))
          throw new DensifyError(
            'CONFLICT',
            `${twin.code} already has an accepted jump at ${toIso(twin.epoch)} (id ${twin.id}, version ${twin.version}). Change that one with updateJump.`,
          );
        removals.push(
          nextVersion(twin, { removed: true }, { ...made, reason: `Replaced by the VELOCITY jump ${one.entry.id}.` }),
        );
      }
    }
  }
  return removals;
}

/** The versions that the edits make, in their order, additions first. It writes nothing, unless `tableNamed` does. */
export async function planEdits(
  db: Db,
  { additions = [], revisions = [] }: Edits,
  made: Made,
  tableNamed: (name: string) => Promise<CurationTable>,
): Promise<Entry[]> {
  const ids = revisions.map(({ id }) => id.toLowerCase());
  const twice = [...groupBy(ids, (id) => id).values()].find(({ length }) => length > 1);
  if (twice)
    throw new DensifyError('BAD_USER_INPUT', `The entry ${quoted(twice[0])} is edited twice. Make that one edit.`);
  const current = new Map((ids.length > 0 ? await versionsOf(db, ids) : []).map((entry) => [entry.id, entry]));
  const versions: Entry[] = [];
  for (const addition of additions) versions.push(await added(db, addition, await tableNamed(addition.table), made));
  for (const [i, revision] of revisions.entries())
    versions.push(await revised(db, revision, current.get(ids[i]), made));
  return [...versions, ...(await settleTwins(db, versions, made))];
}

/** All of them or none. `check` sees the new versions before they count, and can refuse them. */
export function applyEdits(
  db: Db,
  edits: Edits,
  { author, reason }: { author: string; reason?: string | null },
  check: (versions: readonly Owned[]) => void = () => {},
): Promise<Owned[]> {
  return editTables(db, async (transaction, recordedAt) => {
    const made = { author, recordedAt, reason: validNote(reason) };
    const versions = await planEdits(transaction, edits, made, (name) =>
      ensureTable(transaction, validName('table', name)),
    );
    await insertVersions(transaction, versions);
    const owned = await withOwners(transaction, versions);
    check(owned);
    return owned;
  });
}
