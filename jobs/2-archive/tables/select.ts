// Table-wide queries.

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
import { requireNetwork, requireTable } from '../../1-base/lookup/lookup.js';
import { candidatesFor, heldBy } from '../../1-base/lookup/station-refs.js';
import { requireOrdered } from '../../1-base/lookup/user-text.js';
import { type Owned, withOwners } from './owners.js';

/** An entry must pass every part that is given. */
export interface EntryFilter extends Pick<EntryQuery, 'status' | 'removed' | 'from' | 'to' | 'causes' | 'kinds'> {
  readonly table: string;
  readonly asOf?: Epoch;
  /** One that no station answers to finds the entries that wait under its code. */
  readonly stations?: readonly string[];
  /** The entries of its stations, less the periods of other networks. */
  readonly network?: string;
}

/** Stations are not in the tables' rows, so the entries of some are looked up first. */
async function queryOf(
  db: Db,
  type: EntryType,
  { table, stations, network, ...filter }: EntryFilter,
): Promise<EntryQuery> {
  requireOrdered(filter.from, filter.to);
  const query = { ...filter, tableId: (await requireTable(db, table)).id };
  if (!stations && network === undefined) return query;
  const meant = (await candidatesFor(db, stations ?? [])).flat();
  const codes = stations?.map((ref) => printable(ref).toUpperCase().slice(0, 4)).concat(meant.map(({ code }) => code));
  let owned: Owned[] = await withOwners(db, await listEntries(db, type, { ...query, codes }), filter.asOf);
  if (stations)
    owned = owned.filter(
      (one) => one.stations.length === 0 || one.stations.some(({ id }) => meant.some((station) => station.id === id)),
    );
  if (network !== undefined) {
    const { id: networkId } = await requireNetwork(db, network);
    const held = await heldBy(db, [...new Set(owned.flatMap((one) => one.stations))], [networkId]);
    const isOwn = (entry: Entry): boolean => !('networkId' in entry) || (entry.networkId ?? networkId) === networkId;
    owned = owned.filter((one) => isOwn(one.entry) && one.stations.some(({ id }) => held.has(id)));
  }
  return { ...query, ids: owned.map(({ entry }) => entry.id) };
}

/** By code, and then oldest first. */
export async function selectEntries<Type extends EntryType>(
  db: Db,
  type: Type,
  filter: EntryFilter,
): Promise<Owned<EntryOf<Type>>[]> {
  return withOwners(db, await listEntries(db, type, await queryOf(db, type, filter)), filter.asOf);
}

export function byCodeAndTime({ entry: a }: Owned, { entry: b }: Owned): number {
  return Number(a.code > b.code) - Number(a.code < b.code) || startOf(a) - startOf(b);
}

/** Jumps and outlier periods together. A period has no cause or kind, so it passes no filter on those. */
export async function selectAll(db: Db, filter: EntryFilter): Promise<Owned[]> {
  const types = ENTRY_TYPES.filter((type) => type === 'jump' || !(filter.causes ?? filter.kinds));
  return (await Promise.all(types.map((type) => selectEntries(db, type, filter)))).flat().sort(byCodeAndTime);
}

/** One page of each table's entries, in the order of `tables`. The filter's own table does not count. */
export function pageEntriesOfTables<Type extends EntryType>(
  db: Db,
  type: Type,
  tables: readonly string[],
  filter: Omit<EntryFilter, 'table'>,
  first: number,
  after?: EntryCursor,
): Promise<Page<Owned<EntryOf<Type>>>[]> {
  return Promise.all(
    tables.map(async (table) => {
      const page = await pageEntries(db, type, await queryOf(db, type, { ...filter, table }), first, after);
      return { ...page, items: await withOwners(db, page.items, filter.asOf) };
    }),
  );
}

/** Its version of now, or of `asOf`, even if that is its removal. */
export async function findEntry(db: Db, id: string, asOf?: Epoch): Promise<Owned | undefined> {
  const entry = (await versionsOf(db, [id])).findLast(({ recordedAt }) => recordedAt <= (asOf ?? Infinity));
  return entry && (await withOwners(db, [entry], asOf))[0];
}
