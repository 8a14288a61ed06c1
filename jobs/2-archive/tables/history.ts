// Describes an entry's history, by comparing each of its versions with the version before.

import { type Entry, isJump } from '../../../db/curation/entries.js';
import { listNetworks, type Network } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import { type Station, stationsByRecord } from '../../../db/stations/stations.js';
import { toIso } from '../../../geodesy/coordinates/epoch.js';

export interface FieldChange {
  readonly field: string;
  readonly before: string | null;
  readonly after: string | null;
}

/** One version of an entry, described by how it differs from the version before. */
export interface EntryEdit extends Pick<Entry, 'version' | 'recordedAt' | 'author' | 'reason'> {
  readonly action: 'ADDED' | 'CHANGED' | 'REVIEWED' | 'REMOVED' | 'RESTORED';
  readonly changes: readonly FieldChange[];
}

/** The networks and stations that entries refer to by id. The stations are keyed by the id of the station record. */
export interface EntryReferences {
  readonly networks: readonly Network[];
  readonly stations: ReadonlyMap<number, Station>;
}

export async function loadEntryReferences(db: Db, entries: readonly Entry[]): Promise<EntryReferences> {
  const [networks, stations] = await Promise.all([
    listNetworks(db),
    stationsByRecord(
      db,
      entries.flatMap(({ recordId }) => recordId ?? []),
    ),
  ]);
  return { networks, stations };
}

function fieldsOf(entry: Entry, { networks, stations }: EntryReferences): Record<string, string | null> {
  const facts: Record<string, string | null> = isJump(entry)
    ? { epoch: toIso(entry.epoch), kind: entry.kind, cause: entry.cause }
    : {
        from: toIso(entry.fromEpoch),
        to: toIso(entry.toEpoch),
        network: networks.find(({ id }) => id === entry.networkId)?.name ?? null,
      };
  const station = stations.get(entry.recordId ?? -1)?.id ?? `${entry.ref ?? entry.code} ${entry.point}`.trim();
  return { station, ...facts, status: entry.status, note: entry.note };
}

export function editBetween(before: Entry | undefined, after: Entry, references: EntryReferences): EntryEdit {
  const old = before && fieldsOf(before, references);
  const changes = Object.entries(fieldsOf(after, references))
    .map(([field, value]) => ({ field, before: old?.[field] ?? null, after: value }))
    .filter((change) => change.before !== change.after);
  const isReview = changes.length === 1 && changes[0].field === 'status';
  const removalAction = before?.removed ? 'RESTORED' : after.removed ? 'REMOVED' : undefined;
  const { version, recordedAt, author, reason } = after;
  return {
    version,
    recordedAt,
    author,
    reason,
    changes,
    action: before ? (removalAction ?? (isReview ? 'REVIEWED' : 'CHANGED')) : 'ADDED',
  };
}

/** `versions` are the versions of one entry, oldest first. */
export function editHistoryOf(versions: readonly Entry[], references: EntryReferences): EntryEdit[] {
  return versions.map((version, i) => editBetween(versions[i - 1], version, references));
}
