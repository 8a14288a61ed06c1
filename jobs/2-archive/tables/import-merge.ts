// What a whole file does to a table, before anything is stored.

import { ENTRY_TYPES, type Entry, listEntries } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { stationsNamed } from '../../../db/stations/stations.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { heldBy } from '../../1-base/lookup/station-refs.js';
import { aboutSome } from '../../1-base/notices/making.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { atRow, type Draft } from './drafts.js';
import { firstVersion, type Made, nextVersion } from './edit.js';
import { doubtOwner, hasNearTwin, idlePoints } from './import-doubts.js';
import { stepOfRow, stepsOfListing } from './import-steps.js';

interface Merged {
  readonly added: Entry[];
  readonly changed: { before: Entry; after: Entry }[];
  readonly pinned: Entry[];
  readonly kept: Set<Entry>;
  readonly warnings: Notice[];
  knownCount: number;
}

function refuseRepeats(drafts: readonly Draft[]): void {
  const withIds = drafts.filter(({ listing }) => listing.origin);
  const [first, second] =
    [...groupBy(withIds, ({ listing }) => listing.origin?.id).values()].find(({ length }) => length > 1) ?? [];
  if (second)
    throw new DensifyError(
      'BAD_FILE',
      `row ${second.listing.row}: it has the id of row ${first.listing.row}. Empty the id of a row that you have copied.`,
    );
}

export async function merge(
  db: Db,
  drafts: readonly Draft[],
  tableId: number,
  networkIds: readonly number[],
  made: Made,
): Promise<Merged> {
  refuseRepeats(drafts);
  const byCode = groupBy(drafts, ({ entry }) => entry.code);
  const all = await stationsNamed(db, byCode.keys());
  const held = await heldBy(db, all, networkIds);
  const stationsByCode = groupBy(all, ({ code }) => code);
  const lists = await Promise.all(ENTRY_TYPES.map((type) => listEntries(db, type, { tableId, asOf: 'ever' })));
  const versions = lists.flat().sort((a, b) => a.version - b.version);
  const [versionsByCode, versionsById] = [groupBy(versions, ({ code }) => code), groupBy(versions, ({ id }) => id)];
  const merged: Merged = { added: [], changed: [], pinned: [], kept: new Set(), warnings: [], knownCount: 0 };
  const [near, idle, idleCodes]: string[][] = [[], [], []];
  for (const [code, own] of byCode) {
    const stations = stationsByCode.get(code) ?? [];
    const inList = own.map(({ entry }) => entry);
    const stored = {
      stations,
      held: stations.filter(({ id }) => held.has(id)),
      history: versionsByCode.get(code) ?? [],
      inList,
    };
    // With what this import adds, so that a file's own repeats count once.
    const history = [...stored.history];
    merged.warnings.push(...doubtOwner(code, stored));
    for (const draft of own) {
      const origin = versionsById.get(draft.listing.origin?.id ?? '');
      for (const step of origin
        ? [atRow(draft.listing, () => stepOfRow(draft, origin, stations))]
        : stepsOfListing(draft, { ...stored, history })) {
        if (step.kind === 'add') {
          const entry = firstVersion({ ...draft.entry, recordId: step.recordId });
          if (hasNearTwin(entry, stored)) near.push(code);
          merged.added.push(entry);
          history.push(entry);
        } else if (step.kind === 'known') {
          merged.knownCount++;
          if (step.differs) merged.kept.add(step.current);
        } else {
          const after = nextVersion(step.current, step.change, made);
          if (step.kind === 'change') merged.changed.push({ before: step.current, after });
          else merged.pinned.push(after);
          history.push(after);
        }
      }
    }
    const points = idlePoints(code, { ...stored, history });
    idle.push(...points);
    if (points.length > 0) idleCodes.push(code);
  }
  if (idle.length > 0)
    merged.warnings.push(
      notice(
        'JUMPS_NOT_APPLIED',
        `The entries under these point codes act on no station, since the table has others under the station's own point code: ${listed(idle)}.`,
        idleCodes,
      ),
    );
  const strays = drafts.filter(({ listing: { origin } }) => origin && !versionsById.has(origin.id));
  if (strays.length > 0 && versions.length > 0 && merged.added.length > 0)
    merged.warnings.push(
      notice(
        'POSSIBLE_DUPLICATE_ENTRIES',
        `The ids in ${strays.length} rows are not of this table, so those rows edit nothing: one whose time was changed adds a second entry.`,
        strays.map(({ entry }) => entry.code),
      ),
    );
  merged.warnings.push(
    ...aboutSome(
      'TABLE_ENTRIES_KEPT',
      'The table has some of these entries with another time, kind or status, or has removed them, and keeps its own',
      [...merged.kept],
    ),
  );
  if (near.length > 0)
    merged.warnings.push(
      notice(
        'POSSIBLE_DUPLICATE_ENTRIES',
        `New jumps lie within a day of ones that the table has, and may be the same events: ${listed(near)}.`,
        near,
      ),
    );
  return merged;
}
