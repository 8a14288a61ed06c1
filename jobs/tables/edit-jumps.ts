import { randomUUID } from 'node:crypto';
import type { Db } from '../../db/connect.js';
import { closeVersion, editTables, ensureTable } from '../../db/curation-tables.js';
import { insertJumps, type JumpRow, jumpVersion } from '../../db/jumps.js';
import { type Station, stationsNamed } from '../../db/stations.js';
import { toIso } from '../../geodesy/epoch.js';
import { DensifyError } from '../../geodesy/error.js';
import { isSameEvent } from '../../geodesy/jump.js';
import { requireStations } from '../station-refs.js';
import { validName, validNote } from '../user-text.js';
import { jumpsOfStations, ownersOf } from './owners.js';

export interface StationJump extends JumpRow {
  readonly station: Station;
}

export type JumpFacts = Pick<JumpRow, 'epoch' | 'kind' | 'cause' | 'note'>;
export type JumpChange = Partial<JumpFacts & Pick<JumpRow, 'status' | 'removed'>>;

/** The first version of an accepted jump. */
export function newJump(
  facts: JumpFacts & Pick<JumpRow, 'tableId' | 'code' | 'point' | 'siteId' | 'author' | 'recordedAt'>,
): JumpRow {
  return { ...facts, id: randomUUID(), version: 1, status: 'ACCEPTED', removed: false, supersededAt: null };
}

async function refuseTwin(db: Db, jump: JumpRow, station: Station): Promise<void> {
  const { jumps } = await jumpsOfStations(db, jump.tableId, [station]);
  const twin = jumps
    .get(station.id)
    ?.find(({ epoch, status }) => status === 'ACCEPTED' && isSameEvent(epoch, jump.epoch));
  if (twin) {
    throw new DensifyError(
      'CONFLICT',
      `${station.code} already has an accepted jump at ${toIso(twin.epoch)} (id ${twin.id}, version ${twin.version}). Change that one with updateJump.`,
    );
  }
}

export function addJump(
  db: Db,
  author: string,
  input: JumpFacts & { station: string; table: string },
): Promise<StationJump> {
  return editTables(db, async (transaction, recordedAt) => {
    const [station] = await requireStations(transaction, [input.station]);
    const table = await ensureTable(transaction, validName('table', input.table));
    const { epoch, kind, cause } = input;
    const place = { tableId: table.id, code: station.code, point: '', siteId: station.siteIds[0] };
    const jump = newJump({ ...place, epoch, kind, cause, note: validNote(input.note), author, recordedAt });
    await refuseTwin(transaction, jump, station);
    await insertJumps(transaction, [jump]);
    return { ...jump, station };
  });
}

/** Writes the next version. Removal is a version too, so nothing is lost. */
export function changeJump(
  db: Db,
  author: string,
  id: string,
  version: number,
  change: JumpChange,
): Promise<StationJump> {
  return editTables(db, async (transaction, recordedAt) => {
    await closeVersion(transaction, 'jump', id, version, recordedAt);
    const before = await jumpVersion(transaction, id, version);
    const { stations, undecided } = ownersOf(before, await stationsNamed(transaction, [before.code]), []);
    const station = stations[0] ?? undecided[0];
    if (!station)
      throw new DensifyError(
        'NOT_FOUND',
        `This jump's station, ${before.code}, is not in the archive yet. Ingest a solution that holds it first.`,
      );
    const jump = { ...before, ...change, version: version + 1, author, recordedAt, supersededAt: null };
    validNote(jump.note);
    if (!jump.removed && jump.status === 'ACCEPTED') await refuseTwin(transaction, jump, station);
    await insertJumps(transaction, [jump]);
    return { ...jump, station };
  });
}
