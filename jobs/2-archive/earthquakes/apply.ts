// Gives the catalogue's earthquakes to a table as jumps, and takes them back.

import { editTables, ensureTable, findTable, NO_TABLE } from '../../../db/curation/curation-tables.js';
import { insertVersions, type JumpRow, listEntries } from '../../../db/curation/entries.js';
import type { Db } from '../../../db/sql/connect.js';
import { isAtEarthquake } from '../../../geodesy/displacement/station-offsets.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { type Earthquake, earthquakeCandidates } from '../../../geodesy/stations/earthquake.js';
import { requireTable } from '../../1-base/lookup/lookup.js';
import { validName, validNote } from '../../1-base/lookup/user-text.js';
import { firstVersion, type Made, namingOf, nextVersion } from '../tables/edit.js';
import { entriesOfStations } from '../tables/owners.js';
import { type EarthquakeFilter, type Reach, reachesOf, requireEarthquakes } from './catalogue.js';

export interface Application extends EarthquakeFilter {
  readonly table: string;
  readonly author: string;
  readonly reason?: string | null;
  /** Says what would change, and changes nothing. */
  readonly dryRun?: boolean;
}

/** What became of one earthquake's jumps. */
export interface Applied {
  readonly earthquake: Earthquake;
  /** Their new versions. */
  readonly jumps: readonly JumpRow[];
  /** The stations in its reach that were left as they are, because the table has settled that earthquake for them. */
  readonly keptCount: number;
}

function applyOne(
  { earthquake, stations }: Reach,
  known: ReadonlyMap<string, JumpRow[]>,
  made: Made & { tableId: number },
): Applied {
  const jumps = stations.flatMap(({ station, nearby }) => {
    const own = known.get(station.id) as JumpRow[];
    const there = own.filter(
      (jump) => jump.earthquakeId === earthquake.id || isAtEarthquake(jump.epoch, earthquake.epoch),
    );
    if (there.some(({ status, removed }) => status !== 'PROPOSED' || removed)) return [];
    const [{ epoch, description }] = earthquakeCandidates([nearby]);
    const facts = { epoch, cause: 'EARTHQUAKE', status: 'ACCEPTED', earthquakeId: earthquake.id } as const;
    const { tableId, ...by } = made;
    const jump = (
      there.length > 0
        ? nextVersion(there[0], facts, by)
        : firstVersion({ ...namingOf(station), ...facts, ...made, kind: 'POSITION', note: description, evidence: null })
    ) as JumpRow;
    own.push(jump);
    return [jump];
  });
  return { earthquake, jumps, keptCount: stations.length - jumps.length };
}

/**
 * Each station in reach gets an accepted jump, or has its proposal for that time accepted. One that a curator has
 * accepted, rejected or removed stays as it is. Of earthquakes within an hour, the largest stands for all.
 */
export function applyEarthquakes(
  db: Db,
  { table, author, reason, dryRun, ...filter }: Application,
): Promise<Applied[]> {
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
    const known = new Map(
      stations.map(({ id, recordIds }) => [
        id,
        [...(entries.get(id) ?? []), ...recordIds.flatMap((record) => removed.get(record) ?? [])],
      ]),
    );
    const made = { author, recordedAt, tableId, reason: validNote(reason) ?? 'Applied from the earthquake catalogue.' };
    const applied = reaches
      .toSorted((a, b) => b.earthquake.magnitude - a.earthquake.magnitude)
      .map((reach) => applyOne(reach, known, made));
    if (!dryRun)
      await insertVersions(
        transaction,
        applied.flatMap(({ jumps }) => jumps),
      );
    return applied.sort((a, b) => a.earthquake.epoch - b.earthquake.epoch);
  });
}

/** Removes the jumps that were made for these earthquakes. One that the detector had proposed is a proposal again. */
export function retractEarthquakes(
  db: Db,
  {
    ids,
    table,
    author,
    reason,
    dryRun,
  }: Omit<Application, 'network' | 'minMagnitude'> & { readonly ids: readonly string[] },
): Promise<Applied[]> {
  return editTables(db, async (transaction, recordedAt) => {
    const earthquakes = await requireEarthquakes(transaction, ids);
    const { id: tableId } = await requireTable(transaction, table);
    const byEarthquake = groupBy(
      await listEntries(transaction, 'jump', { tableId }),
      ({ earthquakeId }) => earthquakeId,
    );
    const retracted = earthquakes.map((earthquake) => {
      const made = {
        author,
        recordedAt,
        reason: validNote(reason) ?? `The earthquake ${earthquake.id} is taken back.`,
      };
      // Without its earthquake, a removed jump is not taken for a curator's decision when the earthquake is applied again.
      const jumps = (byEarthquake.get(earthquake.id) ?? []).map(
        (jump) =>
          nextVersion(
            jump,
            { earthquakeId: null, ...(jump.evidence ? { status: 'PROPOSED' } : { removed: true }) },
            made,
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
