// The first step of an import: turns a file's entries into drafts of table entries, by looking up the stations and
// networks that they name.

import type { Entry } from '../../../db/curation/entries.js';
import { listNetworks } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { readingRow } from '../../../formats/csv/sheet.js';
import { quoted } from '../../../formats/input/text.js';
import type { Listing } from '../../../formats/tables/entry-list.js';
import { networkNamed } from '../../1-base/lookup/lookup.js';
import {
  ambiguousStationError,
  narrowIfAny,
  stationIdsInNetworks,
  stationsMatching,
} from '../../1-base/lookup/station-refs.js';
import { type Authorship, type EntryChange, firstVersion, namingOf } from './edit.js';
import type { StationNaming } from './owners.js';

export interface ImportDraft {
  /** The entry as it was read from the file. */
  readonly listing: Listing;
  /** The table entry as it would be added, with defaults for what the file leaves out. */
  readonly entry: Entry;
  /** Only the fields that the file states, without any defaults. */
  readonly stated: EntryChange;
}

/** Runs `work`, and puts the listing's row number into the message of any refusal. */
export function atRow<T>({ row }: Listing, work: () => T): T {
  return row === undefined ? work() : readingRow({ number: row }, work);
}

function namingOfListing({ code, point, ref }: Listing, meant: readonly Station[]): StationNaming {
  if (ref !== undefined && meant.length > 1) throw ambiguousStationError(ref, meant);
  if (meant.length === 1) return namingOf(meant[0]);
  if (!code)
    throw new DensifyError(
      'NOT_FOUND',
      `No station has the DOMES number ${quoted(`${ref}`)} yet. Give the station's code as well.`,
    );
  return { code, point, ref: ref ?? null, recordId: null };
}

/**
 * If a listing has a station id that fits a station of the archive, its entry is tied to that station. An entry that
 * has only a code is not tied to any station.
 */
export async function draftsOf(
  db: Db,
  listings: readonly Listing[],
  common: Authorship & Pick<Entry, 'tableId' | 'status'>,
  networkIds: readonly number[],
): Promise<ImportDraft[]> {
  const refs = [...new Set(listings.flatMap(({ ref }) => ref ?? []))];
  const matches = await stationsMatching(db, refs);
  const inNetworks = await stationIdsInNetworks(db, matches.flat(), networkIds);
  const meant = new Map(refs.map((ref, i) => [ref, narrowIfAny(matches[i], ({ id }) => inNetworks.has(id))]));
  const networks = await listNetworks(db);
  return listings.map((listing) =>
    atRow(listing, () => {
      const { note, status, removed } = listing;
      const givenFacts =
        'epoch' in listing
          ? { epoch: listing.epoch, kind: listing.kind, cause: listing.cause }
          : {
              fromEpoch: listing.from,
              toEpoch: listing.to,
              networkId:
                typeof listing.network === 'string' ? networkNamed(listing.network, networks).id : listing.network,
            };
      const facts =
        givenFacts.epoch === undefined
          ? { ...givenFacts, networkId: givenFacts.networkId ?? null }
          : { ...givenFacts, kind: givenFacts.kind ?? 'POSITION', cause: givenFacts.cause ?? 'UNKNOWN' };
      const naming = namingOfListing(listing, meant.get(listing.ref ?? '') ?? []);
      const entry = firstVersion({
        ...naming,
        ...facts,
        ...common,
        status: status ?? common.status,
        note: note ?? null,
        evidence: null,
      });
      const stated = Object.entries({ ...givenFacts, note, status, removed }).filter(
        ([, value]) => value !== undefined,
      );
      return { listing, entry, stated: Object.fromEntries(stated) };
    }),
  );
}
