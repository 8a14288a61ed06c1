// Compares two curation tables, or one table at two times. "Here" is the first table, and "there" is the other.

import { type Entry, endOf, isJump, startOf, typeOf } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { DAY, type Epoch } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { isSameEvent } from '../../../geodesy/stations/jump.js';
import { requireOrdered } from '../../1-base/lookup/user-input.js';
import { isSameStation, type OwnedEntry } from './owners.js';
import { byCodeAndTime, type EntryFilter, selectAll } from './select.js';

export const DEFAULT_TOLERANCE_DAYS = 7;

export interface CompareRequest extends EntryFilter {
  readonly other: string;
  readonly otherAsOf?: Epoch;
  readonly toleranceDays: number;
}

export interface EntryPair {
  readonly here: OwnedEntry;
  readonly there: OwnedEntry;
}

/** Each list is ordered by station code, and then oldest first. */
export interface TableComparison {
  readonly onlyHere: readonly OwnedEntry[];
  readonly onlyThere: readonly OwnedEntry[];
  readonly differing: readonly EntryPair[];
  readonly sameCount: number;
}

/**
 * Applies the filter as `selectAll` does. An outlier period passes if any part of it is in the time range, and never
 * passes a filter on cause or kind.
 */
function passes(entry: Entry, { from = -Infinity, to = Infinity, causes, kinds }: EntryFilter): boolean {
  if (endOf(entry) < from || startOf(entry) > to) return false;
  if (!isJump(entry)) return !causes && !kinds;
  return (causes?.includes(entry.cause) ?? true) && (kinds?.includes(entry.kind) ?? true);
}

/**
 * Whether two entries agree in their times, their status, and their kind (for jumps) or network (for outlier periods).
 */
function isAlike(a: Entry, b: Entry): boolean {
  const otherFields = (entry: Entry): string => `${entry.status} ${isJump(entry) ? entry.kind : entry.networkId}`;
  return isSameEvent(startOf(a), startOf(b)) && isSameEvent(endOf(a), endOf(b)) && otherFields(a) === otherFields(b);
}

/** Pairs each entry at most once. Entries that are alike are paired first, and then those that are nearest in time. */
function pairUp(here: readonly OwnedEntry[], there: readonly OwnedEntry[], tolerance: number): EntryPair[] {
  const groupOf = ({ entry }: OwnedEntry): string => `${typeOf(entry)} ${entry.code}`;
  const others = groupBy(there, groupOf);
  const possiblePairs = here.flatMap((one) =>
    (others.get(groupOf(one)) ?? []).flatMap((other) => {
      const [a, b] = [one.entry, other.entry];
      const gap = Math.max(startOf(a) - endOf(b), startOf(b) - endOf(a));
      const distance = isAlike(a, b) ? -1 : Math.abs(startOf(a) - startOf(b)) + Math.abs(endOf(a) - endOf(b));
      return (gap <= tolerance || distance < 0) && isSameStation(one, other)
        ? [{ here: one, there: other, distance }]
        : [];
    }),
  );
  const paired = new Set<OwnedEntry>();
  return possiblePairs
    .sort((a, b) => a.distance - b.distance)
    .filter((pair) => !paired.has(pair.here) && !paired.has(pair.there) && paired.add(pair.here).add(pair.there));
}

export async function compareTables(
  db: Db,
  { other, otherAsOf, toleranceDays, ...filter }: CompareRequest,
): Promise<TableComparison> {
  if (!(toleranceDays >= 0))
    throw new DensifyError(
      'BAD_USER_INPUT',
      `The tolerance cannot be ${toleranceDays}. Give a number of days that is 0 or more.`,
    );
  requireOrdered(filter.from, filter.to);
  // Pairing ignores the time range, the causes and the kinds, because an entry's partner may fall outside them.
  const { from, to, causes, kinds, ...wideFilter } = filter;
  const [here, there] = await Promise.all([
    selectAll(db, wideFilter),
    selectAll(db, { ...wideFilter, table: other, asOf: otherAsOf }),
  ]);
  const isWanted = ({ entry }: OwnedEntry): boolean => passes(entry, filter);
  const pairs = pairUp(here, there, toleranceDays * DAY).filter((pair) => isWanted(pair.here) || isWanted(pair.there));
  const paired = new Set(pairs.flatMap((pair) => [pair.here, pair.there]));
  const isUnpaired = (one: OwnedEntry): boolean => isWanted(one) && !paired.has(one);
  const differing = pairs.filter((pair) => !isAlike(pair.here.entry, pair.there.entry));
  return {
    onlyHere: here.filter(isUnpaired),
    onlyThere: there.filter(isUnpaired),
    differing: differing.sort((a, b) => byCodeAndTime(a.here, b.here)),
    sameCount: pairs.length - differing.length,
  };
}
