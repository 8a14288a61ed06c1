// Which station an entry belongs to.

import {
  type Entry,
  type EntryOf,
  type EntryType,
  type JumpRow,
  listEntries,
  pointsInUse,
  startOf,
  typeOf,
} from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { heldRecords } from '../../../db/stations/records.js';
import { placeOf, type Station, stationsNamed } from '../../../db/stations/stations.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { SAME_PLACE_RADIUS } from '../../../geodesy/stations/identity.js';
import { meantBy, preferring } from '../../1-base/lookup/station-refs.js';

export interface Owners {
  /** More than one only for stations at the same place, as when a DOMES number was corrected. */
  readonly stations: readonly Station[];
  /** The stations that it may mean, when they are at different places. It then acts on none. */
  readonly undecided: readonly Station[];
}

export type Naming = Pick<Entry, 'code' | 'point' | 'ref' | 'recordId'>;

export interface Owned<T extends Naming = Entry> extends Owners {
  readonly entry: T;
}

/**
 * Whose entry this is. A discontinuity list gives only a code and a point code. Producers disagree on point codes,
 * so a differing one matters only if the list also has entries under the station's own.
 */
export function ownersOf<T extends Naming>(
  entry: T,
  namesakes: readonly Station[],
  sameCode: readonly Pick<Entry, 'point'>[],
): Owned<T> {
  const { point, ref, recordId } = entry;
  if (recordId !== null)
    return { entry, stations: namesakes.filter(({ recordIds }) => recordIds.includes(recordId)), undecided: [] };
  const hasPoint = ({ points }: Station): boolean => points.includes(point);
  const hasOwnEntries = ({ points }: Station): boolean => sameCode.some((other) => points.includes(other.point));
  const possible = preferring(
    ref === null ? namesakes : meantBy(ref, namesakes),
    ({ inSolution }) => inSolution,
  ).filter((station) => !point || hasPoint(station) || !hasOwnEntries(station));
  const stations = preferring(possible, hasPoint);
  const together = stations.every((station) => distance(placeOf(station), placeOf(stations[0])) < SAME_PLACE_RADIUS);
  return together ? { entry, stations, undecided: [] } : { entry, stations: [], undecided: stations };
}

/** For entries of one code. Two that wait for their station are taken for the same unless their names say otherwise. */
export function isSameStation(a: Owned<Naming>, b: Owned<Naming>): boolean {
  if (a.stations.length + b.stations.length > 0)
    return a.stations.some(({ id }) => b.stations.some((other) => other.id === id));
  const fits = (p: string | null, q: string | null): boolean => !p || !q || p === q;
  return fits(a.entry.point, b.entry.point) && fits(a.entry.ref, b.entry.ref);
}

/** By code. Where several stations share one, what counts is which of them the solutions held at `asOf`, and under which point codes. */
async function namesakesAt(db: Db, codes: Iterable<string>, asOf?: Epoch): Promise<Map<string, Station[]>> {
  const byCode = groupBy(await stationsNamed(db, codes), ({ code }) => code);
  const shared = [...byCode].filter(([, stations]) => stations.length > 1);
  if (shared.length === 0) return byCode;
  const records = await heldRecords(
    db,
    shared.flatMap(([, stations]) => stations.flatMap(({ recordIds }) => recordIds)),
    asOf,
  );
  for (const [code, stations] of shared) {
    const asThen = (station: Station): Station => {
      const held = records.filter(({ id }) => station.recordIds.includes(id));
      return {
        ...station,
        inSolution: held.length > 0,
        points: held.length > 0 ? held.map(({ point }) => point).filter(Boolean) : station.points,
      };
    };
    byCode.set(code, stations.map(asThen));
  }
  return byCode;
}

/** `all` are the entries, of their type and table, that the table has for their codes. */
async function ownersAmong<T extends Entry>(
  db: Db,
  entries: readonly T[],
  all: readonly Pick<Entry, 'code' | 'point'>[],
  asOf?: Epoch,
): Promise<Owned<T>[]> {
  if (entries.length === 0) return [];
  const namesakes = await namesakesAt(db, new Set(entries.map(({ code }) => code)), asOf);
  const byCode = groupBy(all, ({ code }) => code);
  return entries.map((entry) => ownersOf(entry, namesakes.get(entry.code) ?? [], byCode.get(entry.code) ?? []));
}

/** For any entries, in their order. */
export async function withOwners<T extends Entry>(db: Db, entries: readonly T[], asOf?: Epoch): Promise<Owned<T>[]> {
  const found = new Map<T, Owned<T>>();
  for (const some of groupBy(entries, (entry) => `${typeOf(entry)} ${entry.tableId}`).values()) {
    const codes = new Set(some.map(({ code }) => code));
    const points = await pointsInUse(db, typeOf(some[0]), { tableId: some[0].tableId, codes, asOf });
    for (const owned of await ownersAmong(db, some, [...points, ...some], asOf)) found.set(owned.entry, owned);
  }
  return entries.map((entry) => found.get(entry) as Owned<T>);
}

/** A table at some time, and with versions that have not been stored. */
export interface TableState {
  readonly asOf?: Epoch;
  readonly pending?: readonly Entry[];
}

/** Of any status, each station's oldest first. By default, of every code. */
export async function ownedEntries<Type extends EntryType>(
  db: Db,
  type: Type,
  scope: { readonly tableId: number; readonly codes?: ReadonlySet<string>; readonly recordIds?: Iterable<number> },
  { asOf, pending = [] }: TableState = {},
): Promise<Owned<EntryOf<Type>>[]> {
  const own = pending.filter(
    (entry) => typeOf(entry) === type && entry.tableId === scope.tableId && (scope.codes?.has(entry.code) ?? true),
  );
  const replaced = new Set(own.map(({ id }) => id));
  const stored = (await listEntries(db, type, { ...scope, asOf })) as Entry[];
  const entries = [...stored.filter(({ id }) => !replaced.has(id)), ...own.filter(({ removed }) => !removed)];
  entries.sort((a, b) => startOf(a) - startOf(b));
  return (await ownersAmong(db, entries, entries, asOf)) as Owned<EntryOf<Type>>[];
}

export interface StationEntries<T extends Entry> {
  /** By station id, oldest first. */
  readonly entries: ReadonlyMap<string, readonly T[]>;
  /** The ids of stations that an accepted entry may mean, and that it does not act on. */
  readonly undecided: ReadonlySet<string>;
}

/** Of any status. */
export async function entriesOfStations<Type extends EntryType>(
  db: Db,
  type: Type,
  tableId: number,
  stations: readonly Station[],
  state?: TableState,
): Promise<StationEntries<EntryOf<Type>>> {
  const entries = new Map<string, EntryOf<Type>[]>(stations.map(({ id }) => [id, []]));
  const undecided = new Set<string>();
  const codes = new Set(stations.map(({ code }) => code));
  for (const { entry, ...owners } of await ownedEntries(db, type, { tableId, codes }, state)) {
    for (const { id } of owners.stations) entries.get(id)?.push(entry);
    if (entry.status === 'ACCEPTED') for (const { id } of owners.undecided) undecided.add(id);
  }
  return { entries, undecided };
}

/** The jumps that act. */
export async function acceptedJumps(
  db: Db,
  tableId: number,
  stations: readonly Station[],
  state?: TableState,
): Promise<{ jumps: ReadonlyMap<string, readonly JumpRow[]>; undecided: ReadonlySet<string> }> {
  const { entries, undecided } = await entriesOfStations(db, 'jump', tableId, stations, state);
  return {
    jumps: new Map([...entries].map(([id, rows]) => [id, rows.filter(({ status }) => status === 'ACCEPTED')])),
    undecided,
  };
}
