// Finds the owners of a curation table's entries: the stations that they apply to. An imported entry may have only a
// code and a point code, so its owner depends on which stations the archive has.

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
import { recordsInUse } from '../../../db/stations/records.js';
import { placeOf, type Station, stationsNamed } from '../../../db/stations/stations.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { SAME_PLACE_RADIUS } from '../../../geodesy/stations/identity.js';
import { narrowIfAny, stationsMeantBy } from '../../1-base/lookup/station-refs.js';

export interface EntryOwners {
  /**
   * The stations that the entry applies to. There are several only if they are at the same place, as when a DOMES
   * number was corrected.
   */
  readonly stations: readonly Station[];
  /** The stations that the entry may mean, if they are at different places. The entry then applies to none of them. */
  readonly undecided: readonly Station[];
}

/** The fields by which an entry names its station. `recordId` is set if the entry is tied to a station. */
export type StationNaming = Pick<Entry, 'code' | 'point' | 'ref' | 'recordId'>;

export interface OwnedEntry<T extends StationNaming = Entry> extends EntryOwners {
  readonly entry: T;
}

/**
 * Finds an entry's owners among the stations with its code. A discontinuity list gives only a code and a point code.
 * Producers disagree on point codes, so a different point code rules a station out only if `sameCode` also has entries
 * under that station's own point code.
 */
export function ownersOf<T extends StationNaming>(
  entry: T,
  namesakes: readonly Station[],
  sameCode: readonly Pick<Entry, 'point'>[],
): OwnedEntry<T> {
  const { point, ref, recordId } = entry;
  if (recordId !== null)
    return { entry, stations: namesakes.filter(({ recordIds }) => recordIds.includes(recordId)), undecided: [] };
  const hasPoint = ({ points }: Station): boolean => points.includes(point);
  const hasOwnEntries = ({ points }: Station): boolean => sameCode.some((other) => points.includes(other.point));
  const possible = narrowIfAny(
    ref === null ? namesakes : stationsMeantBy(ref, namesakes),
    ({ inSolution }) => inSolution,
  ).filter((station) => !point || hasPoint(station) || !hasOwnEntries(station));
  const stations = narrowIfAny(possible, hasPoint);
  const areAtOnePlace = stations.every(
    (station) => distance(placeOf(station), placeOf(stations[0])) < SAME_PLACE_RADIUS,
  );
  return areAtOnePlace ? { entry, stations, undecided: [] } : { entry, stations: [], undecided: stations };
}

/**
 * Whether two entries with the same code belong to the same station. If neither has a station yet, they do unless their
 * point codes or references differ.
 */
export function isSameStation(a: OwnedEntry<StationNaming>, b: OwnedEntry<StationNaming>): boolean {
  if (a.stations.length + b.stations.length > 0)
    return a.stations.some(({ id }) => b.stations.some((other) => other.id === id));
  const fits = (p: string | null, q: string | null): boolean => !p || !q || p === q;
  return fits(a.entry.point, b.entry.point) && fits(a.entry.ref, b.entry.ref);
}

/**
 * The stations of each code. Where several stations share a code, their `inSolution` and `points` are set from the
 * solutions that were current at `asOf`.
 */
async function namesakesAt(db: Db, codes: Iterable<string>, asOf?: Epoch): Promise<Map<string, Station[]>> {
  const byCode = groupBy(await stationsNamed(db, codes), ({ code }) => code);
  const shared = [...byCode].filter(([, stations]) => stations.length > 1);
  if (shared.length === 0) return byCode;
  const records = await recordsInUse(
    db,
    shared.flatMap(([, stations]) => stations.flatMap(({ recordIds }) => recordIds)),
    asOf,
  );
  for (const [code, stations] of shared) {
    const asItWas = (station: Station): Station => {
      const currentRecords = records.filter(({ id }) => station.recordIds.includes(id));
      return {
        ...station,
        inSolution: currentRecords.length > 0,
        points: currentRecords.length > 0 ? currentRecords.map(({ point }) => point).filter(Boolean) : station.points,
      };
    };
    byCode.set(code, stations.map(asItWas));
  }
  return byCode;
}

/** `all` must be all of the entries with the same tables, type and codes as `entries`. */
async function ownersAmong<T extends Entry>(
  db: Db,
  entries: readonly T[],
  all: readonly Pick<Entry, 'tableId' | 'code' | 'point'>[],
  asOf?: Epoch,
): Promise<OwnedEntry<T>[]> {
  if (entries.length === 0) return [];
  const namesakes = await namesakesAt(db, new Set(entries.map(({ code }) => code)), asOf);
  const keyOf = ({ tableId, code }: Pick<Entry, 'tableId' | 'code'>): string => `${tableId} ${code}`;
  const sameCode = groupBy(all, keyOf);
  return entries.map((entry) => ownersOf(entry, namesakes.get(entry.code) ?? [], sameCode.get(keyOf(entry)) ?? []));
}

/** Finds the owners of entries of any tables and types, and keeps their order. */
export async function withOwners<T extends Entry>(
  db: Db,
  entries: readonly T[],
  asOf?: Epoch,
): Promise<OwnedEntry<T>[]> {
  const found = new Map<T, OwnedEntry<T>>();
  for (const group of groupBy(entries, typeOf).values()) {
    const codes = new Set(group.map(({ code }) => code));
    const tableId = [...new Set(group.map((entry) => entry.tableId))];
    const points = await pointsInUse(db, typeOf(group[0]), { tableId, codes, asOf });
    for (const owned of await ownersAmong(db, group, [...points, ...group], asOf)) found.set(owned.entry, owned);
  }
  return entries.map((entry) => found.get(entry) as OwnedEntry<T>);
}

/** Selects the state of a table: as it was at `asOf`, and with `pending` versions that have not been stored. */
export interface TableState {
  readonly asOf?: Epoch;
  readonly pending?: readonly Entry[];
}

/**
 * A table's entries of any status, with their owners, oldest first. `scope` can restrict them to some codes or station
 * records.
 */
export async function ownedEntries<Type extends EntryType>(
  db: Db,
  type: Type,
  scope: { readonly tableId: number; readonly codes?: ReadonlySet<string>; readonly recordIds?: Iterable<number> },
  { asOf, pending = [] }: TableState = {},
): Promise<OwnedEntry<EntryOf<Type>>[]> {
  const pendingInScope = pending.filter(
    (entry) => typeOf(entry) === type && entry.tableId === scope.tableId && (scope.codes?.has(entry.code) ?? true),
  );
  const replaced = new Set(pendingInScope.map(({ id }) => id));
  const stored = (await listEntries(db, type, { ...scope, asOf })) as Entry[];
  const entries = [
    ...stored.filter(({ id }) => !replaced.has(id)),
    ...pendingInScope.filter(({ removed }) => !removed),
  ];
  entries.sort((a, b) => startOf(a) - startOf(b));
  return (await ownersAmong(db, entries, entries, asOf)) as OwnedEntry<EntryOf<Type>>[];
}

export interface StationEntries<T extends Entry> {
  /** By station id, oldest first. */
  readonly entries: ReadonlyMap<string, readonly T[]>;
  /** The ids of the stations that an accepted entry may mean, but does not apply to because its owner is undecided. */
  readonly undecided: ReadonlySet<string>;
}

/** The entries of any status that belong to each of the stations. */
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

/** The accepted jumps of each station, by its id. `undecided` is as in `StationEntries`. */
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
