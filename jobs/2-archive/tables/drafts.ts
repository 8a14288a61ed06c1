// A file's entries, with their names looked up.

import type { Entry } from '../../../db/curation/entries.js';
import { listNetworks } from '../../../db/networks/networks.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Station } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { readingRow } from '../../../formats/csv/sheet.js';
import { quoted } from '../../../formats/input/text.js';
import type { Listing } from '../../../formats/tables/entry-list.js';
import { networkNamed } from '../../1-base/lookup/lookup.js';
import { ambiguous, candidatesFor, heldBy, preferring } from '../../1-base/lookup/station-refs.js';
import { type Change, firstVersion, type Made, namingOf } from './edit.js';
import type { Naming } from './owners.js';

export interface Draft {
  readonly listing: Listing;
  /** As it would be added. */
  readonly entry: Entry;
  /** What the file itself says of it, without any default. */
  readonly stated: Change;
}

/** Runs `work`, and names the row in its complaints. */
export function atRow<T>({ row }: Listing, work: () => T): T {
  return row === undefined ? work() : readingRow({ number: row }, work);
}

function namingIn({ code, point, ref }: Listing, meant: readonly Station[]): Naming {
  if (ref !== undefined && meant.length > 1) throw ambiguous(ref, meant);
  if (meant.length === 1) return namingOf(meant[0]);
  if (!code)
    throw new DensifyError('NOT_FOUND', `No station has the DOMES number ${quoted(`${ref}`)} yet. Give its code too.`);
  return { code, point, ref: ref ?? null, recordId: null };
}

/** An id that names a station of the archive ties its entry to it. A code alone does not. */
export async function draftsOf(
  db: Db,
  listings: readonly Listing[],
  common: Made & Pick<Entry, 'tableId' | 'status'>,
  networkIds: readonly number[],
): Promise<Draft[]> {
  const refs = [...new Set(listings.flatMap(({ ref }) => ref ?? []))];
  const candidates = await candidatesFor(db, refs);
  const held = await heldBy(db, candidates.flat(), networkIds);
  const meant = new Map(refs.map((ref, i) => [ref, preferring(candidates[i], ({ id }) => held.has(id))]));
  const networks = await listNetworks(db);
  return listings.map((listing) =>
    atRow(listing, () => {
      const { note, status, removed } = listing;
      const own =
        'epoch' in listing
          ? { epoch: listing.epoch, kind: listing.kind, cause: listing.cause }
          : {
              fromEpoch: listing.from,
              toEpoch: listing.to,
              networkId:
                typeof listing.network === 'string' ? networkNamed(listing.network, networks).id : listing.network,
            };
      const facts =
        own.epoch === undefined
          ? { ...own, networkId: own.networkId ?? null }
          : { ...own, kind: own.kind ?? 'POSITION', cause: own.cause ?? 'UNKNOWN' };
      const naming = namingIn(listing, meant.get(listing.ref ?? '') ?? []);
      const entry = firstVersion({
        ...naming,
        ...facts,
        ...common,
        status: status ?? common.status,
        note: note ?? null,
        evidence: null,
      });
      const stated = Object.entries({ ...own, note, status, removed }).filter(([, value]) => value !== undefined);
      return { listing, entry, stated: Object.fromEntries(stated) };
    }),
  );
}
