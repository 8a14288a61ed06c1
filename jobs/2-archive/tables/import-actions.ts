// Decides what each entry of an imported file does to a curation table. An entry without an id is only ever added, so
// that importing a list never undoes a curator's edit. A CSV row that has the id from an export of the table is itself
// a curator's edit.

import { type Entry, endOf, startOf, typeOf } from '../../../db/curation/entries.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { DAY, type Epoch, MINUTE } from '../../../geodesy/coordinates/epoch.js';
import { isSameEvent } from '../../../geodesy/stations/jump.js';
import type { ImportDraft } from './drafts.js';
import { type EntryChange, staleVersionError } from './edit.js';
import { isSameStation, ownersOf } from './owners.js';

/** The stations and entries that have one station code. */
export interface CodeContext {
  readonly stations: readonly Station[];
  /** The stations that are in the network that the import names. */
  readonly inNetwork: readonly Station[];
  /** Every version of the table's entries. The versions of each entry are ordered oldest first. */
  readonly versions: readonly Entry[];
  /** The file's entries. */
  readonly imported: readonly Entry[];
}

export type ImportAction =
  | { readonly kind: 'add'; readonly recordId: number | null }
  /** `tie` ties an existing entry to a station, and `change` makes the edit that a row asks for. */
  | { readonly kind: 'tie' | 'change'; readonly current: Entry; readonly change: EntryChange }
  /**
   * The table already has the entry. `differs` is true if the table's version, which stays, is not the same as the
   * file's.
   */
  | { readonly kind: 'known'; readonly current: Entry; readonly differs: boolean };

/** If a file gives only a day or a minute, that matches any stored time within the day or minute. */
function isSameTime(written: Epoch, stored: Epoch, resolution = 0): boolean {
  return isSameEvent(written, stored) || (written <= stored && stored < written + resolution);
}

/**
 * The fields in which the file differs from the entry. Lost seconds of a time, and lost blanks around a note, are not
 * differences, because spreadsheets drop them.
 */
function changesTo(entry: Entry, { stated, listing }: ImportDraft): EntryChange {
  const isSame = (name: string, value: unknown, stored: unknown): boolean => {
    if (name === 'note') return (value ?? '') === `${stored ?? ''}`.replaceAll('\r\n', '\n').trim();
    const isTime = /epoch/i.test(name) && listing.resolution === MINUTE;
    return value === stored || (isTime && isSameTime(value as Epoch, stored as Epoch, MINUTE));
  };
  return Object.fromEntries(
    Object.entries(stated).filter(([name, value]) => !isSame(name, value, entry[name as keyof Entry])),
  );
}

function isUnchanged(change: EntryChange): boolean {
  return Object.keys(change).length === 0;
}

/**
 * The change of station that a row asks for. It is empty if the row names the station as an export of this version
 * would.
 */
function stationChange(
  entry: Entry,
  { listing, entry: named }: ImportDraft,
  stations: readonly Station[],
): EntryChange {
  const isSame =
    entry.recordId === null
      ? (listing.ref ?? null) === entry.ref && [entry.point, ''].includes(listing.point)
      : listing.ref === undefined || isSameStation(ownersOf(entry, stations, []), ownersOf(named, stations, []));
  return isSame ? {} : { recordId: named.recordId, point: named.point, ref: named.ref };
}

/**
 * Decides on a row that has an id. `versions` are the versions of the entry that the row was exported from, and
 * `stations` are the stations with its code.
 */
export function actionForExportedRow(
  draft: ImportDraft,
  versions: readonly Entry[],
  stations: readonly Station[],
): ImportAction {
  const editOf = (entry: Entry): EntryChange => ({
    ...changesTo(entry, draft),
    ...stationChange(entry, draft, stations),
  });
  const current = versions[versions.length - 1];
  const version = draft.listing.origin?.version ?? 0;
  if (current.code !== draft.entry.code || typeOf(current) !== typeOf(draft.entry))
    throw new DensifyError(
      'BAD_USER_INPUT',
      `its id is that of another station's entry, or of an entry of another type (station ${current.code}). Empty the id to add a new entry.`,
    );
  // True if the row was not edited after the export, or if its edit has already been imported.
  const isAlreadyApplied = versions.some((stored) => stored.version >= version && isUnchanged(editOf(stored)));
  const change = editOf(current);
  if (isAlreadyApplied)
    return { kind: 'known', current, differs: !isUnchanged(change) || (current.removed && !draft.listing.removed) };
  if (version !== current.version) throw staleVersionError(current, version);
  return { kind: 'change', current, change };
}

/**
 * Decides on an entry whose id, if it has one, is not in the table. If the import names no network, an entry that has
 * only a code is not tied to a station, so the result does not depend on which of two namesakes was ingested first.
 */
export function actionsForListing(
  draft: ImportDraft,
  { stations, inNetwork, versions, imported }: CodeContext,
): ImportAction[] {
  const { entry, listing } = draft;
  const resolution = listing.row === undefined || listing.resolution !== DAY ? listing.resolution : 0;
  const isDuplicate = (other: Entry): boolean =>
    typeOf(other) === typeOf(entry) &&
    isSameTime(startOf(entry), startOf(other), resolution) &&
    isSameTime(endOf(entry), endOf(other), resolution) &&
    ('networkId' in entry && 'networkId' in other ? entry.networkId === other.networkId : true);
  const isAlike = (other: Entry): boolean =>
    other.status === entry.status && changesTo(other, draft).kind === undefined;
  // A file can have two entries at the same time, such as an accepted jump and a rejected or proposed alternative. An
  // entry that this import has just added is then no duplicate of the other.
  const isAlternative = (other: Entry): boolean =>
    other.recordedAt === entry.recordedAt &&
    !isAlike(other) &&
    !(other.status === 'ACCEPTED' && entry.status === 'ACCEPTED');
  const duplicates = versions
    .filter((other) => isDuplicate(other) && !isAlternative(other))
    .sort((a, b) => Number(isAlike(b)) - Number(isAlike(a)));
  const currentOf = ({ id }: Entry): Entry => versions.findLast((other) => other.id === id) as Entry;
  const known = (duplicate: Entry): ImportAction => {
    const current = currentOf(duplicate);
    // Discontinuity lists word the same cause in many ways, so a different cause or note counts only in a CSV row.
    const { kind, cause, note } = changesTo(current, draft);
    const isReworded = listing.row !== undefined && (cause !== undefined || note !== undefined);
    const differs =
      !isDuplicate(current) || current.removed !== (listing.removed ?? false) || current.status !== entry.status;
    return { kind: 'known', current, differs: differs || kind !== undefined || isReworded };
  };
  const added = (recordId: number | null): ImportAction[] => (listing.removed ? [] : [{ kind: 'add', recordId }]);

  const stationsToTie = entry.recordId === null ? ownersOf(entry, inNetwork, imported).stations : [];
  if (stationsToTie.length === 0) {
    const owners = ownersOf(entry, stations, imported);
    const isOfSameStation = (duplicate: Entry): boolean =>
      (duplicate.recordId === null &&
        entry.recordId === null &&
        duplicate.point === entry.point &&
        duplicate.ref === entry.ref) ||
      isSameStation(owners, ownersOf(duplicate, stations, versions));
    const duplicate =
      duplicates.find((other) => isOfSameStation(other) && !currentOf(other).removed) ??
      duplicates.find(isOfSameStation);
    return duplicate ? [known(duplicate)] : added(entry.recordId);
  }
  const currents = duplicates.map(currentOf);
  const untied = currents.find(
    ({ recordId, point, ref }) =>
      recordId === null && ref === entry.ref && (point === entry.point || !point || !entry.point),
  );
  return stationsToTie.flatMap(({ recordIds }, i) => {
    const duplicate =
      currents.find(({ recordId }) => recordId !== null && recordIds.includes(recordId)) ??
      (untied?.removed ? untied : undefined);
    if (duplicate) return [known(duplicate)];
    return untied && i === 0
      ? [{ kind: 'tie', current: untied, change: { recordId: recordIds[0] } }]
      : added(recordIds[0]);
  });
}
