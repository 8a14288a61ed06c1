// Selects the entries of a whole curation table by a filter.

import {
  ENTRY_TYPES,
  type Entry,
  type EntryCursor,
  type EntryOf,
  type EntryQuery,
  type EntryType,
  listEntries,
  pageEntries,
  startOf,
  versionsOf,
} from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Page } from '../../../db/sql/page.js';
import { printable } from '../../../formats/input/text.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { requireNetwork, requireTables } from '../../1-base/lookup/lookup.js';
import { stationIdsInNetworks, stationsMatching } from '../../1-base/lookup/station-refs.js';
import { requireOrdered } from '../../1-base/lookup/user-input.js';
import { type OwnedEntry, withOwners } from './owners.js';

/** An entry is selected if it meets every condition that is given. */
export interface EntryFilter extends Pick<EntryQuery, 'status' | 'removed' | 'from' | 'to' | 'causes' | 'kinds'> {
  readonly table: string;
  readonly asOf?: Epoch;
  /**
   * Station references. They also find the entries that have the same code but belong to no station, such as entries
   * that were imported before their station.
   */
  readonly stations?: readonly string[];
  /** Only the entries of this network's stations, without the outlier periods that apply only to other networks. */
  readonly network?: string;
}

/** An entry's row does not say which station it belongs to, so a filter on stations or on a network becomes a list of entry ids. */
async function queryOf(
  db: Db,
  type: EntryType,
  tables: readonly string[],
  { stations, network, ...filter }: Omit<EntryFilter, 'table'>,
): Promise<EntryQuery> {
  requireOrdered(filter.from, filter.to);
  const query = { ...filter, tableId: (await requireTables(db, tables)).map(({ id }) => id) };
  if (!stations && network === undefined) return query;
  const namedStations = (await stationsMatching(db, stations ?? [])).flat();
  const codes = stations
    ?.map((ref) => printable(ref).toUpperCase().slice(0, 4))
    .concat(namedStations.map(({ code }) => code));
  let owned: OwnedEntry[] = await withOwners(db, await listEntries(db, type, { ...query, codes }), filter.asOf);
  if (stations)
    owned = owned.filter(
      (one) =>
        one.stations.length === 0 || one.stations.some(({ id }) => namedStations.some((station) => station.id === id)),
    );
  if (network !== undefined) {
    const { id: networkId } = await requireNetwork(db, network);
    const idsInNetwork = await stationIdsInNetworks(
      db,
      [...new Set(owned.flatMap((one) => one.stations))],
      [networkId],
    );
    const appliesToNetwork = (entry: Entry): boolean =>
      !('networkId' in entry) || (entry.networkId ?? networkId) === networkId;
    owned = owned.filter((one) => appliesToNetwork(one.entry) && one.stations.some(({ id }) => idsInNetwork.has(id)));
  }
  return { ...query, ids: owned.map(({ entry }) => entry.id) };
}

/** Ordered by station code, and then oldest first. */
export async function selectEntries<Type extends EntryType>(
  db: Db,
  type: Type,
  filter: EntryFilter,
): Promise<OwnedEntry<EntryOf<Type>>[]> {
  return withOwners(db, await listEntries(db, type, await queryOf(db, type, [filter.table], filter)), filter.asOf);
}

export function byCodeAndTime({ entry: a }: OwnedEntry, { entry: b }: OwnedEntry): number {
  return Number(a.code > b.code) - Number(a.code < b.code) || startOf(a) - startOf(b);
}

/** Jumps and outlier periods together. An outlier period has no cause or kind, so a filter on either leaves it out. */
export async function selectAll(db: Db, filter: EntryFilter): Promise<OwnedEntry[]> {
  const types = ENTRY_TYPES.filter((type) => type === 'jump' || !(filter.causes ?? filter.kinds));
  return (await Promise.all(types.map((type) => selectEntries(db, type, filter)))).flat().sort(byCodeAndTime);
}

/** One page of each table's entries, in the order of `tables`. */
export async function pageEntriesOfTables<Type extends EntryType>(
  db: Db,
  type: Type,
  tables: readonly string[],
  filter: Omit<EntryFilter, 'table'>,
  first: number,
  after?: EntryCursor,
): Promise<Page<OwnedEntry<EntryOf<Type>>>[]> {
  const pages = await pageEntries(db, type, await queryOf(db, type, tables, filter), first, after);
  const owned = await withOwners(
    db,
    pages.flatMap(({ items }) => items),
    filter.asOf,
  );
  const byEntry = new Map(owned.map((one) => [one.entry, one]));
  return pages.map((page) => ({
    ...page,
    items: page.items.map((entry) => byEntry.get(entry) as OwnedEntry<EntryOf<Type>>),
  }));
}

/** The entry's latest version, or the one that was current at `asOf`, even if that version records its removal. */
export async function findEntry(db: Db, id: string, asOf?: Epoch): Promise<OwnedEntry | undefined> {
  const entry = (await versionsOf(db, [id])).findLast(({ recordedAt }) => recordedAt <= (asOf ?? Infinity));
  return entry && (await withOwners(db, [entry], asOf))[0];
}
