// Adds jumps to a curation table for the earthquakes of the catalogue, and retracts those jumps again.

import { editTables, ensureTable, findTable, NO_TABLE } from '../../../db/curation/curation-tables.js';
import { insertVersions, type JumpRow, listEntries } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { isAtEarthquake } from '../../../geodesy/displacement/station-offsets.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { type Earthquake, earthquakeCandidates } from '../../../geodesy/stations/earthquake.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import { validName, validNote } from '../../1-base/lookup/user-input.js';
import { type Authorship, firstVersion, namingOf, nextVersion } from '../tables/edit.js';
import { entriesOfStations } from '../tables/owners.js';
import { type EarthquakeFilter, type EarthquakeReach, reachesOf, requireEarthquakes } from './catalogue.js';

export interface ApplyEarthquakesRequest extends EarthquakeFilter {
  readonly table: string;
  readonly author: string;
  readonly reason?: string | null;
  /** Reports what would change, and changes nothing. */
  readonly dryRun?: boolean;
}

/** The result of applying or retracting one earthquake. */
export interface EarthquakeJumps {
  readonly earthquake: Earthquake;
  /** The new versions of the jumps that were added, changed or removed. */
  readonly jumps: readonly JumpRow[];
  /**
   * How many stations within its reach were left unchanged, because the table already has a decision on the earthquake
   * for them.
   */
  readonly keptCount: number;
}

/** Also appends each new version to `jumpsByStation`, so that an earthquake that is applied afterwards sees it. */
function applyEarthquake(
  { earthquake, stations }: EarthquakeReach,
  jumpsByStation: ReadonlyMap<string, JumpRow[]>,
  versionFields: Authorship & { tableId: number },
): EarthquakeJumps {
  const jumps = stations.flatMap(({ station, nearby }) => {
    const stationJumps = jumpsByStation.get(station.id) as JumpRow[];
    const atEarthquake = stationJumps.filter(
      (jump) => jump.earthquakeId === earthquake.id || isAtEarthquake(jump.epoch, earthquake.epoch),
    );
    if (atEarthquake.some(({ status, removed }) => status !== 'PROPOSED' || removed)) return [];
    const [{ epoch, description }] = earthquakeCandidates([nearby]);
    const facts = { epoch, cause: 'EARTHQUAKE', status: 'ACCEPTED', earthquakeId: earthquake.id } as const;
    const { tableId, ...authorship } = versionFields;
    const jump = (
      atEarthquake.length > 0
        ? nextVersion(atEarthquake[0], facts, authorship)
        : firstVersion({
            ...namingOf(station),
            ...facts,
            ...versionFields,
            kind: 'POSITION',
            note: description,
            evidence: null,
          })
    ) as JumpRow;
    stationJumps.push(jump);
    return [jump];
  });
  return { earthquake, jumps, keptCount: stations.length - jumps.length };
}

/**
 * Each station within reach of an earthquake gets an accepted jump. If it has a proposed jump at that time, the
 * proposal is accepted instead. A jump that a curator has accepted, rejected or removed stays as it is. If several
 * earthquakes occur within an hour, the jump is that of the largest.
 */
export function applyEarthquakes(
  db: Db,
  { table, author, reason, dryRun, ...filter }: ApplyEarthquakesRequest,
): Promise<EarthquakeJumps[]> {
  return editTables(db, async (transaction, recordedAt) => {
    const reaches = await reachesOf(transaction, filter);
    const name = validName('table', table);
    const tableId = (await (dryRun ? findTable(transaction, name) : ensureTable(transaction, name)))?.id ?? NO_TABLE;
    const stations = [...new Set(reaches.flatMap((reach) => reach.stations.map(({ station }) => station)))];
    const { entries } = await entriesOfStations(transaction, 'jump', tableId, stations);
    const removed = groupBy(
      (await listEntries(transaction, 'jump', { tableId, removed: true })).filter(
        ({ earthquakeId }) => earthquakeId !== null,
      ),
      ({ recordId }) => recordId,
    );
    const jumpsByStation = new Map(
      stations.map(({ id, recordIds }) => [
        id,
        [...(entries.get(id) ?? []), ...recordIds.flatMap((recordId) => removed.get(recordId) ?? [])],
      ]),
    );
    const versionFields = {
      author,
      recordedAt,
      tableId,
      reason: validNote(reason) ?? 'Applied from the earthquake catalogue.',
    };
    const applied = reaches
      .toSorted((a, b) => b.earthquake.magnitude - a.earthquake.magnitude)
      .map((reach) => applyEarthquake(reach, jumpsByStation, versionFields));
    if (!dryRun)
      await insertVersions(
        transaction,
        applied.flatMap(({ jumps }) => jumps),
      );
    return applied.sort((a, b) => a.earthquake.epoch - b.earthquake.epoch);
  });
}

/**
 * Removes the jumps that were made for these earthquakes. A jump that the detector had proposed becomes a proposal
 * again.
 */
export function retractEarthquakes(
  db: Db,
  {
    ids,
    table,
    author,
    reason,
    dryRun,
  }: Omit<ApplyEarthquakesRequest, 'network' | 'minMagnitude'> & { readonly ids: readonly string[] },
): Promise<EarthquakeJumps[]> {
  return editTables(db, async (transaction, recordedAt) => {
    const earthquakes = await requireEarthquakes(transaction, ids);
    const { id: tableId } = await requireTable(transaction, table);
    const byEarthquake = groupBy(
      await listEntries(transaction, 'jump', { tableId }),
      ({ earthquakeId }) => earthquakeId,
    );
    const retracted = earthquakes.map((earthquake) => {
      const authorship = {
        author,
        recordedAt,
        reason: validNote(reason) ?? `The earthquake ${earthquake.id} is taken back.`,
      };
      // Clearing `earthquakeId` keeps the removal from being taken for a curator's decision if the earthquake is
      // applied again.
      const jumps = (byEarthquake.get(earthquake.id) ?? []).map(
        (jump) =>
          nextVersion(
            jump,
            { earthquakeId: null, ...(jump.evidence ? { status: 'PROPOSED' } : { removed: true }) },
            authorship,
          ) as JumpRow,
      );
      return { earthquake, jumps, keptCount: 0 };
    });
    if (!dryRun)
      await insertVersions(
        transaction,
        retracted.flatMap(({ jumps }) => jumps),
      );
    return retracted;
  });
}
