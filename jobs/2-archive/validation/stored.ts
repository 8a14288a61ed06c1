// Validates stored solutions against the frames, the DOMES catalogue and the equipment histories in the archive.

import { readOriginals } from '../../../db/files/files.js';
import { listFrames, trajectories } from '../../../db/frames/frames.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { stationNamesIn } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { storedDomesCatalogue } from '../../../db/stations/domes.js';
import { equipmentHistoriesOf } from '../../../db/stations/equipment-histories.js';
import { stationsNamed } from '../../../db/stations/stations.js';
import type { ErrorCode } from '../../../errors/codes.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { inBatches } from '../../../geodesy/numerics/batches.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { requireFrame } from '../../1-base/lookup/lookup.js';
import { progressOf, type TaskControl } from '../../1-base/threads/control.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { KnownFrame } from './place-checks.js';
import { type Validation, type ValidationLimits, type ValidationReferences, validate } from './validate.js';

export interface ValidationOptions extends ValidationLimits {
  /** The frame with which the stations' positions are compared. By default, every loaded frame is used. */
  readonly frame?: string;
}

interface ValidationTask extends ValidationOptions {
  readonly solutions: readonly Solution[];
  readonly control?: TaskControl;
}

/** An error loses its class when it is sent between threads, so the code of a `DensifyError` is sent with it. */
type ValidationReply = Validation | { readonly error: Error; readonly code?: ErrorCode };

/**
 * A file's size grows with the square of its number of stations. The files of one task are together at most as large as
 * one solution of this many stations, unless a single file is larger.
 */
const STATIONS_PER_TASK = 500;
/** In estimating a file's size, its blocks other than the matrix count as this many extra stations. */
const OVERHEAD_STATIONS = 10;

/** What the archive knows of the stations with these codes. */
async function loadValidationReferences(
  db: Db,
  codes: ReadonlySet<string>,
  frame: string | undefined,
): Promise<ValidationReferences> {
  const stations = await stationsNamed(db, codes);
  const recordIds = stations.flatMap((station) => station.recordIds);
  const frames: KnownFrame[] = [];
  for (const { id, name } of frame === undefined ? await listFrames(db) : [await requireFrame(db, frame)]) {
    const frameTrajectories = await trajectories(db, id, recordIds);
    const frameStations = stations.flatMap(({ id: stationId, code, domes }) => {
      const trajectory = frameTrajectories.get(stationId);
      return trajectory ? [{ ...trajectory, code, domes }] : [];
    });
    frames.push({ name, stations: frameStations });
  }
  return { catalogue: await storedDomesCatalogue(db), frames, histories: await equipmentHistoriesOf(db, codes) };
}

/**
 * Keeps only the frame stations and equipment histories with one solution's station codes, so that the solution's
 * findings cannot depend on the other solutions in its batch.
 */
function referencesForCodes(
  { catalogue, frames, histories }: ValidationReferences,
  codes: ReadonlySet<string>,
): ValidationReferences {
  const hasCode = ({ code }: { readonly code: string }): boolean => codes.has(code);
  return {
    catalogue,
    frames: frames.map(({ name, stations }) => ({ name, stations: stations.filter(hasCode) })),
    histories: histories.filter(hasCode),
  };
}

/** The task for a worker thread. It makes the same few SQL statements however many solutions it validates. */
export async function validateStored(
  db: Db,
  { solutions, frame, control, ...limits }: ValidationTask,
): Promise<ValidationReply[]> {
  const names = await stationNamesIn(db, solutions);
  const namesBySolution = groupBy(names, ({ solutionId }) => solutionId);
  const references = await loadValidationReferences(db, new Set(names.map(({ code }) => code)), frame);
  const files = await readOriginals(
    db,
    solutions.map(({ fileId }) => fileId as number),
  );
  const progress = progressOf(control);
  return solutions.map(({ id }, i) => {
    // This throws once the request has been stopped.
    progress(i / solutions.length);
    try {
      return validate(
        files[i],
        referencesForCodes(references, new Set(namesBySolution.get(id)?.map(({ code }) => code))),
        limits,
      );
    } catch (error) {
      return { error: error as Error, code: error instanceof DensifyError ? error.code : undefined };
    }
  });
}

/** If validating a solution throws, the error takes the place of its result, and the other solutions are unaffected. */
export async function validateSolutions(
  { threads }: Workspace,
  solutions: readonly Solution[],
  options: ValidationOptions,
): Promise<(Validation | Error)[]> {
  const sizeOf = ({ stationCount }: Solution): number => (stationCount + OVERHEAD_STATIONS) ** 2;
  const replies = await Promise.all(
    inBatches(solutions, STATIONS_PER_TASK ** 2, sizeOf).map((batch) =>
      threads.run(validateStored, { ...options, solutions: batch }),
    ),
  );
  return replies.flat().map((reply) => {
    if (!('error' in reply)) return reply;
    return reply.code ? new DensifyError(reply.code, reply.error.message) : reply.error;
  });
}
