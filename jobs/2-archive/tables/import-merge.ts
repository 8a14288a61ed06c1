// Works out what importing a whole file would do to a curation table, without storing anything.

import { ENTRY_TYPES, type Entry, listEntries } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { stationsNamed } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { stationIdsInNetworks } from '../../1-base/lookup/station-refs.js';
import { noticeAboutStations } from '../../1-base/notices/builders.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { atRow, type ImportDraft } from './drafts.js';
import { type Authorship, firstVersion, nextVersion } from './edit.js';
import { actionForExportedRow, actionsForListing } from './import-actions.js';
import { hasNearDuplicate, ownerWarnings, unappliedPointCodes } from './import-warnings.js';

interface MergeResult {
  readonly added: Entry[];
  readonly changed: { before: Entry; after: Entry }[];
  /** New versions that only tie an existing entry to a station. */
  readonly tied: Entry[];
  /** Entries that differ from the file's, and that stay as the table has them. */
  readonly kept: Set<Entry>;
  readonly warnings: Notice[];
  /** How many of the file's entries the table already has. */
  knownCount: number;
}

function refuseRepeatedIds(drafts: readonly ImportDraft[]): void {
  const withIds = drafts.filter(({ listing }) => listing.origin);
  const [first, second] =
    [...groupBy(withIds, ({ listing }) => listing.origin?.id).values()].find(({ length }) => length > 1) ?? [];
  if (second)
    throw new DensifyError(
      'BAD_FILE',
      `row ${second.listing.row}: it has the id of row ${first.listing.row}. Empty the id of a row that you have copied.`,
    );
}

export async function planImport(
  db: Db,
  drafts: readonly ImportDraft[],
  tableId: number,
  networkIds: readonly number[],
  authorship: Authorship,
): Promise<MergeResult> {
  refuseRepeatedIds(drafts);
  const byCode = groupBy(drafts, ({ entry }) => entry.code);
  const allStations = await stationsNamed(db, byCode.keys());
  const idsInNetwork = await stationIdsInNetworks(db, allStations, networkIds);
  const stationsByCode = groupBy(allStations, ({ code }) => code);
  const lists = await Promise.all(ENTRY_TYPES.map((type) => listEntries(db, type, { tableId, asOf: 'ever' })));
  const tableVersions = lists.flat().sort((a, b) => a.version - b.version);
  const [versionsByCode, versionsById] = [
    groupBy(tableVersions, ({ code }) => code),
    groupBy(tableVersions, ({ id }) => id),
  ];
  const merged: MergeResult = { added: [], changed: [], tied: [], kept: new Set(), warnings: [], knownCount: 0 };
  const [nearDuplicateCodes, unapplied, unappliedCodes]: string[][] = [[], [], []];
  for (const [code, codeDrafts] of byCode) {
    const stations = stationsByCode.get(code) ?? [];
    const imported = codeDrafts.map(({ entry }) => entry);
    const context = {
      stations,
      inNetwork: stations.filter(({ id }) => idsInNetwork.has(id)),
      versions: versionsByCode.get(code) ?? [],
      imported,
    };
    // The versions that this import makes are appended as it goes, so that an entry that the file repeats is added only
    // once.
    const versions = [...context.versions];
    merged.warnings.push(...ownerWarnings(code, context));
    for (const draft of codeDrafts) {
      const origin = versionsById.get(draft.listing.origin?.id ?? '');
      for (const action of origin
        ? [atRow(draft.listing, () => actionForExportedRow(draft, origin, stations))]
        : actionsForListing(draft, { ...context, versions })) {
        if (action.kind === 'add') {
          const entry = firstVersion({ ...draft.entry, recordId: action.recordId });
          if (hasNearDuplicate(entry, context)) nearDuplicateCodes.push(code);
          merged.added.push(entry);
          versions.push(entry);
        } else if (action.kind === 'known') {
          merged.knownCount++;
          if (action.differs) merged.kept.add(action.current);
        } else {
          const after = nextVersion(action.current, action.change, authorship);
          if (action.kind === 'change') merged.changed.push({ before: action.current, after });
          else merged.tied.push(after);
          versions.push(after);
        }
      }
    }
    const points = unappliedPointCodes(code, { ...context, versions });
    unapplied.push(...points);
    if (points.length > 0) unappliedCodes.push(code);
  }
  if (unapplied.length > 0)
    merged.warnings.push(
      notice(
        'JUMPS_NOT_APPLIED',
        `The entries under these point codes apply to no station, because the table also has entries under the station's own point code: ${listed(unapplied)}.`,
        unappliedCodes,
      ),
    );
  const foreignRows = drafts.filter(({ listing: { origin } }) => origin && !versionsById.has(origin.id));
  if (foreignRows.length > 0 && tableVersions.length > 0 && merged.added.length > 0)
    merged.warnings.push(
      notice(
        'POSSIBLE_DUPLICATE_ENTRIES',
        `The ids in ${foreignRows.length} rows do not belong to this table, so those rows cannot edit its entries. If you changed the time in such a row, it is added as a second entry.`,
        foreignRows.map(({ entry }) => entry.code),
      ),
    );
  merged.warnings.push(
    ...noticeAboutStations(
      'TABLE_ENTRIES_KEPT',
      'The table has some of the imported entries with another time, kind or status, or has removed them. It keeps its own version for these stations',
      [...merged.kept],
    ),
  );
  if (nearDuplicateCodes.length > 0)
    merged.warnings.push(
      notice(
        'POSSIBLE_DUPLICATE_ENTRIES',
        `New jumps of these stations lie within a day of jumps that the table already has, and may be the same events: ${listed(nearDuplicateCodes)}.`,
        nearDuplicateCodes,
      ),
    );
  return merged;
}
