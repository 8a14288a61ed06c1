// Reference frames and their stations' trajectories. Loading a frame again under the same name adds a revision.

import { type Selectable, sql } from 'kysely';
import { DensifyError } from '../../errors/densify-error.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { FrameSegment, PostSeismicTerm, Trajectory } from '../../geodesy/coordinates/frame.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { EpochSpan } from '../../geodesy/prediction/basis.js';
import type { Regrouping } from '../../geodesy/stations/regrouping.js';
import { deleteFile, insertFile, type OriginalFile, type StreamedFile } from '../files/files.js';
import type { Db } from '../sql/connect.js';
import { at, insertRows, isAmong, nameKey, now } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import type { Tables } from '../sql/tables.js';
import { type IncomingRecord, refreshStations, registerRecords } from '../stations/records.js';
import { FRAME_SEGMENTS, POST_SEISMIC_TERMS } from '../stored/frames.js';
import { shapeFor } from '../stored/shape.js';

export type Frame = Selectable<Tables['frame']>;

export interface NewFrame {
  readonly name: string;
  readonly file: OriginalFile | StreamedFile;
  readonly postSeismicFile?: OriginalFile;
  readonly velocityFile?: OriginalFile;
  readonly realizes: string | null;
  readonly contentSha256: string;
  readonly stations: readonly (Trajectory & Omit<IncomingRecord, 'xyz' | 'firstEpoch'>)[];
}

export type FrameOutcome = 'added' | 'replaced' | 'unchanged';

const STORED_SEGMENTS = shapeFor<readonly FrameSegment[]>(FRAME_SEGMENTS);
const STORED_TERMS = shapeFor<readonly PostSeismicTerm[]>(POST_SEISMIC_TERMS);

export function listFrames(db: Db): Promise<Frame[]> {
  return db.selectFrom('frame').selectAll().where('supersededAt', 'is', null).orderBy('nameKey').execute();
}

/**
 * The current revision, or the revision that was current at `asOf`. A time before the frame was loaded gives its first
 * revision.
 */
export function findFrame(db: Db, name: string, asOf?: Epoch): Promise<Frame | undefined> {
  return db
    .selectFrom('frame')
    .selectAll()
    .where('nameKey', '=', nameKey(name))
    .where((eb) =>
      eb.or([eb('supersededAt', 'is', null), ...(asOf === undefined ? [] : [eb('supersededAt', '>', at(asOf))])]),
    )
    .orderBy('id')
    .executeTakeFirst();
}

export function frameById(db: Db, id: number): Promise<Frame> {
  return db.selectFrom('frame').selectAll().where('id', '=', id).executeTakeFirstOrThrow();
}

/** Stores a revision, and makes it the current revision of the frame of that name. Needs the archive lock. */
export async function insertFrameRevision(
  transaction: Db,
  frame: Pick<Frame, 'name' | 'contentSha256' | 'realizes'> & {
    fileId?: number;
    postSeismicFileId?: number;
    velocityFileId?: number;
  },
  stations: readonly (Trajectory & { readonly recordId: number })[],
): Promise<number> {
  const key = nameKey(frame.name);
  const addedAt = at(await now(transaction));
  await transaction
    .updateTable('frame')
    .set({ supersededAt: addedAt })
    .where('nameKey', '=', key)
    .where('supersededAt', 'is', null)
    .execute();
  const values = { ...frame, nameKey: key, stationCount: stations.length, addedAt };
  const { id } = await transaction.insertInto('frame').values(values).returning('id').executeTakeFirstOrThrow();
  const rows = stations.map(({ recordId, segments, postSeismic }) => ({
    frame_id: id,
    site_id: recordId,
    segments: STORED_SEGMENTS.write(segments),
    post_seismic: STORED_TERMS.write(postSeismic),
  }));
  await insertRows(transaction, 'frame_station', rows);
  return id;
}

async function outcomeOf(db: Db, { name, contentSha256, realizes }: NewFrame): Promise<FrameOutcome> {
  const current = await findFrame(db, name);
  if (current?.contentSha256 === contentSha256 && current.realizes === realizes) return 'unchanged';
  if (current?.fileId === null)
    throw new DensifyError(
      'CONFLICT',
      `"${current.name}" is a saved cumulative solution. Load the frame under another name.`,
    );
  return current ? 'replaced' : 'added';
}

/** `regrouped` are the stations that the frame's records have merged or split. */
export function storeFrame(db: Db, frame: NewFrame): Promise<{ outcome: FrameOutcome; regrouped: Regrouping[] }> {
  const { name, file, postSeismicFile, velocityFile, contentSha256, realizes, stations } = frame;
  return db.transaction().execute(async (transaction) => {
    if ((await outcomeOf(transaction, frame)) === 'unchanged') return { outcome: 'unchanged', regrouped: [] };
    // The file is stored before the lock is taken: gigabytes take minutes, and ingests and stacks must not wait for
    // that.
    const fileId = await insertFile(transaction, file);
    await lock(transaction, 'archive');
    const outcome = await outcomeOf(transaction, frame);
    if (outcome === 'unchanged') {
      await deleteFile(transaction, fileId);
      return { outcome, regrouped: [] };
    }

    const postSeismicFileId = postSeismicFile && (await insertFile(transaction, postSeismicFile));
    const velocityFileId = velocityFile && (await insertFile(transaction, velocityFile));
    const { recordIds, changedCodes } = await registerRecords(
      transaction,
      stations.map(({ code, point, domes, description, segments }) => ({
        code,
        point,
        domes,
        description,
        xyz: segments[segments.length - 1].xyz,
        firstEpoch: null,
      })),
    );
    const regrouped = await refreshStations(transaction, changedCodes);
    const placed = stations.map((station, i) => ({ ...station, recordId: recordIds[i] }));
    await insertFrameRevision(
      transaction,
      { name, fileId, postSeismicFileId, velocityFileId, contentSha256, realizes },
      placed,
    );
    return { outcome, regrouped };
  });
}

/** The frame's trajectories by station id: of these station records, or of every station if `recordIds` is omitted. */
export async function trajectories(
  db: Db,
  frameId: number,
  recordIds?: Iterable<number>,
): Promise<Map<string, Trajectory>> {
  const query = db
    .selectFrom('frameStation')
    .innerJoin('stationRecord', 'stationRecord.id', 'frameStation.recordId')
    .select(['stationId', 'segments', 'postSeismic'])
    .where('frameId', '=', frameId)
    .orderBy('stationRecord.key');
  const rows = await (recordIds ? query.where(isAmong('recordId', recordIds)) : query).execute();
  return new Map(
    [...groupBy(rows, ({ stationId }) => stationId)].map(([stationId, members]) => {
      const segments = members.flatMap((member) => STORED_SEGMENTS.read(member.segments));
      const terms = members.map((member) => STORED_TERMS.read(member.postSeismic));
      // Where a frame lists one station under two point codes, both carry the same earthquakes.
      return [stationId, { segments, postSeismic: terms.find((own) => own.length > 0) ?? [] }];
    }),
  );
}

/**
 * The span from the earliest to the latest date in the frame, over its segments' reference epochs and bounds of
 * validity.
 */
export async function statedDates(db: Db, frameId: number): Promise<EpochSpan> {
  const dates = sql.join(
    ['validFrom', 'validTo', 'referenceEpoch'].map((key) => sql`(segment ->> ${sql.lit(key)})::float8`),
  );
  const { rows } = await sql<EpochSpan>`
    select min(least(${dates})) as "from", max(greatest(${dates})) as "to"
    from frame_station, jsonb_array_elements(segments) as segment where frame_id = ${frameId}`.execute(db);
  return rows[0];
}

/**
 * The station records of up to `count` stations that both the frame and the network hold. The stations are sampled by a
 * hash of their ids, so the sample is repeatable.
 */
export async function sharedRecords(db: Db, frameId: number, networkId: number, count: number): Promise<number[]> {
  const { rows } = await sql<{ recordIds: number[] }>`
    select site_ids from station
    where id in (select station_id from frame_station join site on site.id = site_id where frame_id = ${frameId})
      and id in (select station_id from network_site join site on site.id = site_id
        where network_id = ${networkId} and solution_count > 0)
    order by sha256(convert_to(id, 'UTF8')) limit ${count}`.execute(db);
  return rows.flatMap(({ recordIds }) => recordIds);
}
