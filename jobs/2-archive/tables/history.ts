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

/** One version, as what was done to the one before it. */
export interface Deed extends Pick<Entry, 'version' | 'recordedAt' | 'author' | 'reason'> {
  readonly action: 'ADDED' | 'CHANGED' | 'REVIEWED' | 'REMOVED' | 'RESTORED';
  readonly changes: readonly FieldChange[];
}

/** What entries refer to by number. */
export interface Names {
  readonly networks: readonly Network[];
  readonly stations: ReadonlyMap<number, Station>;
}

export async function namesIn(db: Db, entries: readonly Entry[]): Promise<Names> {
  const [networks, stations] = await Promise.all([
    listNetworks(db),
    stationsByRecord(
      db,
      entries.flatMap(({ recordId }) => recordId ?? []),
    ),
  ]);
  return { networks, stations };
}

function fieldsOf(entry: Entry, { networks, stations }: Names): Record<string, string | null> {
  const own: Record<string, string | null> = isJump(entry)
    ? { epoch: toIso(entry.epoch), kind: entry.kind, cause: entry.cause }
    : {
        from: toIso(entry.fromEpoch),
        to: toIso(entry.toEpoch),
        network: networks.find(({ id }) => id === entry.networkId)?.name ?? null,
      };
  const station = stations.get(entry.recordId ?? -1)?.id ?? `${entry.ref ?? entry.code} ${entry.point}`.trim();
  return { station, ...own, status: entry.status, note: entry.note };
}

export function deedOf(before: Entry | undefined, after: Entry, names: Names): Deed {
  const old = before && fieldsOf(before, names);
  const changes = Object.entries(fieldsOf(after, names))
    .map(([field, value]) => ({ field, before: old?.[field] ?? null, after: value }))
    .filter((change) => change.before !== change.after);
  const isReview = changes.length === 1 && changes[0].field === 'status';
  const existence = before?.removed ? 'RESTORED' : after.removed ? 'REMOVED' : undefined;
  const { version, recordedAt, author, reason } = after;
  return {
    version,
    recordedAt,
    author,
    reason,
    changes,
    action: before ? (existence ?? (isReview ? 'REVIEWED' : 'CHANGED')) : 'ADDED',
  };
}

/** `versions` are one entry's, oldest first. */
export function historyOf(versions: readonly Entry[], names: Names): Deed[] {
  return versions.map((version, i) => deedOf(versions[i - 1], version, names));
}
