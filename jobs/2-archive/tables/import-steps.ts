// What each entry of a file does to a table. A list only adds, so that it never undoes a curator's edit. A row that was
// exported with its id is a curator's edit.
import { type Entry, endOf, startOf, typeOf } from '../../../db/curation/entries.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { DAY, type Epoch, MINUTE } from '../../../geodesy/coordinates/epoch.js';
import { isSameEvent } from '../../../geodesy/stations/jump.js';
import type { Draft } from './drafts.js';
import { type Change, staleVersion } from './edit.js';
import { isSameStation, ownersOf } from './owners.js';

/** What the archive knows of one code. */
export interface Namesakes {
  readonly stations: readonly Station[];
  /** Those that the import's network holds. */
  readonly held: readonly Station[];
  /** Every version of the table's entries, each entry's oldest first. */
  readonly history: readonly Entry[];
  readonly inList: readonly Entry[];
}

export type Step =
  | { readonly kind: 'add'; readonly recordId: number | null }
  | { readonly kind: 'pin' | 'change'; readonly current: Entry; readonly change: Change }
  /** `differs` if the table has it in another form, which stays. */
  | { readonly kind: 'known'; readonly current: Entry; readonly differs: boolean };

/** A file that gives a day or a minute means any time in it. */
function isSameTime(written: Epoch, stored: Epoch, resolution = 0): boolean {
  return isSameEvent(written, stored) || (written <= stored && stored < written + resolution);
}

/** Spreadsheets drop the seconds of a time, and the blanks around a note. */
function changesTo(entry: Entry, { stated, listing }: Draft): Change {
  const isSame = (name: string, value: unknown, stored: unknown): boolean => {
    if (name === 'note') return (value ?? '') === `${stored ?? ''}`.replaceAll('\r\n', '\n').trim();
    const isTime = /epoch/i.test(name) && listing.resolution === MINUTE;
    return value === stored || (isTime && isSameTime(value as Epoch, stored as Epoch, MINUTE));
  };
  return Object.fromEntries(
    Object.entries(stated).filter(([name, value]) => !isSame(name, value, entry[name as keyof Entry])),
  );
}

function isUnchanged(change: Change): boolean {
  return Object.keys(change).length === 0;
}

/** What a row says of its station, where that is not what an export of this version says. */
function renaming(entry: Entry, { listing, entry: named }: Draft, stations: readonly Station[]): Change {
  const isSame =
    entry.recordId === null
      ? (listing.ref ?? null) === entry.ref && [entry.point, ''].includes(listing.point)
      : listing.ref === undefined || isSameStation(ownersOf(entry, stations, []), ownersOf(named, stations, []));
  return isSame ? {} : { recordId: named.recordId, point: named.point, ref: named.ref };
}

/** `versions` are those of the entry that the row was exported from, and `stations` those of its code. */
export function stepOfRow(draft: Draft, versions: readonly Entry[], stations: readonly Station[]): Step {
  const editOf = (entry: Entry): Change => ({ ...changesTo(entry, draft), ...renaming(entry, draft, stations) });
  const current = versions[versions.length - 1];
  const version = draft.listing.origin?.version ?? 0;
  if (current.code !== draft.entry.code || typeOf(current) !== typeOf(draft.entry))
    throw new DensifyError(
      'BAD_USER_INPUT',
      `its id is that of another station's entry, or one of another type (${current.code}). Empty the id to add a new entry.`,
    );
  // A row that was not touched, or whose edit has been imported before.
  const isThere = versions.some((one) => one.version >= version && isUnchanged(editOf(one)));
  const change = editOf(current);
  if (isThere)
    return { kind: 'known', current, differs: !isUnchanged(change) || (current.removed && !draft.listing.removed) };
  if (version !== current.version) throw staleVersion(current, version);
  return { kind: 'change', current, change };
}

/** Without a network an entry stays with its code, so it does not matter which of two namesakes came first. */
export function stepsOfListing(draft: Draft, { stations, held, history, inList }: Namesakes): Step[] {
  const { entry, listing } = draft;
  const resolution = listing.row === undefined || listing.resolution !== DAY ? listing.resolution : 0;
  const isTwin = (other: Entry): boolean =>
    typeOf(other) === typeOf(entry) &&
    isSameTime(startOf(entry), startOf(other), resolution) &&
    isSameTime(endOf(entry), endOf(other), resolution) &&
    ('networkId' in entry && 'networkId' in other ? entry.networkId === other.networkId : true);
  const isAlike = (other: Entry): boolean =>
    other.status === entry.status && changesTo(other, draft).kind === undefined;
  // A file can have a jump beside its own rejected or proposed rival.
  const isRival = (other: Entry): boolean =>
    other.recordedAt === entry.recordedAt &&
    !isAlike(other) &&
    !(other.status === 'ACCEPTED' && entry.status === 'ACCEPTED');
  const twins = history
    .filter((other) => isTwin(other) && !isRival(other))
    .sort((a, b) => Number(isAlike(b)) - Number(isAlike(a)));
  const currentOf = ({ id }: Entry): Entry => history.findLast((one) => one.id === id) as Entry;
  const known = (twin: Entry): Step => {
    const current = currentOf(twin);
    // Lists word one cause in many ways, so only a sheet's own words count.
    const { kind, cause, note } = changesTo(current, draft);
    const isReworded = listing.row !== undefined && (cause !== undefined || note !== undefined);
    const differs =
      !isTwin(current) || current.removed !== (listing.removed ?? false) || current.status !== entry.status;
    return { kind: 'known', current, differs: differs || kind !== undefined || isReworded };
  };
  const added = (recordId: number | null): Step[] => (listing.removed ? [] : [{ kind: 'add', recordId }]);

  const pins = entry.recordId === null ? ownersOf(entry, held, inList).stations : [];
  if (pins.length === 0) {
    const own = ownersOf(entry, stations, inList);
    const isOwn = (twin: Entry): boolean =>
      (twin.recordId === null && entry.recordId === null && twin.point === entry.point && twin.ref === entry.ref) ||
      isSameStation(own, ownersOf(twin, stations, history));
    const twin = twins.find((one) => isOwn(one) && !currentOf(one).removed) ?? twins.find(isOwn);
    return twin ? [known(twin)] : added(entry.recordId);
  }
  const currents = twins.map(currentOf);
  const loose = currents.find(
    ({ recordId, point, ref }) =>
      recordId === null && ref === entry.ref && (point === entry.point || !point || !entry.point),
  );
  return pins.flatMap(({ recordIds }, i) => {
    const twin =
      currents.find(({ recordId }) => recordId !== null && recordIds.includes(recordId)) ??
      (loose?.removed ? loose : undefined);
    if (twin) return [known(twin)];
    return loose && i === 0
      ? [{ kind: 'pin', current: loose, change: { recordId: recordIds[0] } }]
      : added(recordIds[0]);
  });
}
