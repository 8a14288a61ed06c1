// Computes a cumulative solution and stores it: as a job's result, as a version of a saved solution, or as both.

import { finishJob, type JobAttempt } from '../../../db/queue/jobs.js';
import type { Db } from '../../../db/sql/connect.js';
import { nameKey } from '../../../db/sql/expressions.js';
import { shapeFor } from '../../../db/stored/shape.js';
import { insertResult } from '../../../db/velocities/results.js';
import {
  insertVersion,
  listSaved,
  refuseLoadedFrame,
  type SavedVelocities,
} from '../../../db/velocities/saved-velocities.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable } from '../../../formats/input/text.js';
import { during } from '../../../geodesy/numerics/progress.js';
import { requireSaved } from '../../1-base/lookup/lookup.js';
import { validName } from '../../1-base/lookup/user-input.js';
import { VELOCITIES_INPUT } from '../../1-base/stored/requests.js';
import { progressOf, type TaskControl, TaskStopped } from '../../1-base/threads/control.js';
import { asTrajectory } from './as-frame.js';
import { computeVelocities } from './estimate.js';
import { askedStations } from './field.js';
import { realizedBy } from './in-frame.js';
import { VELOCITY_DEFAULTS, type VelocityRequest } from './options.js';
import { resolveVelocities } from './request.js';
import { STORED_FIELD, storedResult } from './result.js';
import { staleReasons } from './staleness.js';
import { packState, readState } from './state.js';

/** Either a new request, with a name to save its result under if wanted, or the name of a saved solution to update. */
export type VelocityJobInput =
  { readonly request: VelocityRequest; readonly saveAs?: string } | { readonly update: string };

export const STORED_VELOCITY_JOB_INPUT = shapeFor<VelocityJobInput>(VELOCITIES_INPUT);

export interface StoreVelocitiesTask {
  readonly input: VelocityJobInput;
  readonly author: string;
  /** The job attempt to mark as finished, in the transaction that stores the result. */
  readonly attempt?: JobAttempt;
  readonly control?: TaskControl;
}

export interface StoredVelocitiesOutcome {
  readonly resultId: number;
  /** The version of the saved solution. Undefined if the result was not saved under a name. */
  readonly version?: number;
  /** False for an update that had nothing to do. */
  readonly isNew: boolean;
}

/**
 * Checks the name to save under, and returns it as it is stored. A saved solution must not be its own frame, even
 * through a chain of other saved solutions, because saving it would then make it stale.
 */
async function checkSavedName(db: Db, name: string, request: VelocityRequest): Promise<string> {
  const frame = request.frame ?? (await resolveVelocities(db, request)).request.frame;
  const storedName = validName('saved solution', name);
  await refuseLoadedFrame(db, storedName);
  const visited = new Set<string>();
  for (let next: string | undefined = nameKey(printable(frame)); next !== undefined && !visited.has(next); ) {
    if (next === nameKey(storedName))
      throw new DensifyError(
        'BAD_USER_INPUT',
        `A solution cannot be saved under the name of its own frame, or of any frame on which that frame depends: "${storedName}". Choose another name.`,
      );
    visited.add(next);
    const saved: SavedVelocities | undefined = (await listSaved(db, next)).at(-1);
    const itsFrame: string | undefined = saved && (await storedResult(db, saved.resultId)).field.provenance.frame?.name;
    next = itsFrame && nameKey(itsFrame);
  }
  return storedName;
}

/** Makes the cheap checks before a job is queued, so that bad input is refused at once and not when the job runs. */
export async function checkVelocityJobInput(db: Db, input: VelocityJobInput): Promise<void> {
  if ('update' in input) {
    await requireSaved(db, input.update);
    return;
  }
  await resolveVelocities(db, input.request);
  if (input.saveAs !== undefined) await checkSavedName(db, input.saveAs, input.request);
}

async function finishAttempt(db: Db, attempt: JobAttempt | undefined, resultId: number): Promise<void> {
  if (attempt && !(await finishJob(db, attempt, { resultId }))) throw new TaskStopped();
}

async function computeAndInsert(
  db: Db,
  { author, attempt, control }: StoreVelocitiesTask,
  request: VelocityRequest,
  name?: string,
  previous?: SavedVelocities,
): Promise<StoredVelocitiesOutcome> {
  const progress = progressOf(control);
  const earlier = previous && (await readState(db, previous.resultId));
  const task = { request: { ...VELOCITY_DEFAULTS, ...request }, withCovariance: true };
  const { result, state } = await computeVelocities(db, task, during(progress, 0, 0.95), earlier);
  const { field, residuals, covariance } = result;
  if (name !== undefined && field.askedCount === 0)
    throw new DensifyError(
      'CANNOT_STACK',
      `None of the stations has a velocity, so there is nothing to save. ${field.skipped[0]?.reason ?? ''}`,
    );
  const realizes = await realizedBy(db, field);
  const attachments = {
    residuals,
    covariance: covariance && new Uint8Array(covariance.buffer),
    state: name === undefined ? undefined : packState(state()),
  };
  return db.transaction().execute(async (transaction) => {
    const resultId = await insertResult(transaction, STORED_FIELD.write(field), attachments);
    const stations = askedStations(field).map((station) => ({
      recordId: station.recordId,
      ...asTrajectory(station, field.referenceEpoch),
    }));
    const version =
      name === undefined
        ? undefined
        : await insertVersion(transaction, { name, resultId, author, stations, realizes, replaces: previous?.version });
    progress(1);
    await finishAttempt(transaction, attempt, resultId);
    return { resultId, version, isNew: true };
  });
}

export async function computeAndStoreVelocities(db: Db, task: StoreVelocitiesTask): Promise<StoredVelocitiesOutcome> {
  const { input } = task;
  if ('request' in input) {
    if (input.saveAs === undefined) return computeAndInsert(db, task, input.request);
    return computeAndInsert(db, task, input.request, await checkSavedName(db, input.saveAs, input.request));
  }
  const saved = await requireSaved(db, input.update);
  const { provenance } = (await storedResult(db, saved.resultId)).field;
  if ((await staleReasons(db, provenance)).length > 0)
    return computeAndInsert(db, task, { ...provenance.request, asOf: undefined }, saved.name, saved);
  await finishAttempt(db, task.attempt, saved.resultId);
  return { resultId: saved.resultId, version: saved.version, isNew: false };
}
