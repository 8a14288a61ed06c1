// Computing a cumulative solution to be stored: as a job's result, under a name, or both.

import { type Attempt, finishJob } from '../../../db/queue/jobs.js';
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
import { validName } from '../../1-base/lookup/user-text.js';
import { VELOCITIES_INPUT } from '../../1-base/stored/requests.js';
import { type Control, progressOf, Stopped } from '../../1-base/threads/control.js';
import { asTrajectory } from './as-frame.js';
import { computeVelocities } from './estimate.js';
import { askedStations } from './field.js';
import { realizedBy } from './in-frame.js';
import { VELOCITY_DEFAULTS, type VelocityRequest } from './options.js';
import { resolveVelocities } from './request.js';
import { STORED_FIELD, storedResult } from './result.js';
import { staleReasons } from './staleness.js';
import { packState, readState } from './state.js';

export type Order = { readonly request: VelocityRequest; readonly saveAs?: string } | { readonly update: string };

export const STORED_ORDER = shapeFor<Order>(VELOCITIES_INPUT);

export interface KeepTask {
  readonly order: Order;
  readonly author: string;
  /** The job that ends with it, in the same transaction. */
  readonly attempt?: Attempt;
  readonly control?: Control;
}

export interface Kept {
  readonly resultId: number;
  /** Of a saved solution. */
  readonly version?: number;
  /** False for an update that had nothing to do. */
  readonly isNew: boolean;
}

/** Returns the name as it is stored. A solution that rested on itself, even through others, would be made stale by its own saving. */
async function checkName(db: Db, name: string, request: VelocityRequest): Promise<string> {
  const frame = request.frame ?? (await resolveVelocities(db, request)).request.frame;
  const valid = validName('saved solution', name);
  await refuseLoadedFrame(db, valid);
  const chain = new Set<string>();
  for (let next: string | undefined = nameKey(printable(frame)); next !== undefined && !chain.has(next); ) {
    if (next === nameKey(valid))
      throw new DensifyError(
        'BAD_USER_INPUT',
        `A solution cannot be saved under the name of its own frame, or of one that that rests on: "${valid}". Choose another.`,
      );
    chain.add(next);
    const saved: SavedVelocities | undefined = (await listSaved(db, next)).at(-1);
    const below: string | undefined = saved && (await storedResult(db, saved.resultId)).field.provenance.frame?.name;
    next = below && nameKey(below);
  }
  return valid;
}

/** Refuses at once what would be refused later, as far as that is cheap to know. */
export async function checkOrder(db: Db, order: Order): Promise<void> {
  if ('update' in order) {
    await requireSaved(db, order.update);
    return;
  }
  await resolveVelocities(db, order.request);
  if (order.saveAs !== undefined) await checkName(db, order.saveAs, order.request);
}

async function finish(db: Db, attempt: Attempt | undefined, resultId: number): Promise<void> {
  if (attempt && !(await finishJob(db, attempt, { resultId }))) throw new Stopped();
}

async function compute(
  db: Db,
  { author, attempt, control }: KeepTask,
  request: VelocityRequest,
  name?: string,
  before?: SavedVelocities,
): Promise<Kept> {
  const progress = progressOf(control);
  const earlier = before && (await readState(db, before.resultId));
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
        : await insertVersion(transaction, { name, resultId, author, stations, realizes, replaces: before?.version });
    progress(1);
    await finish(transaction, attempt, resultId);
    return { resultId, version, isNew: true };
  });
}

export async function keepVelocities(db: Db, task: KeepTask): Promise<Kept> {
  const { order } = task;
  if ('request' in order) {
    if (order.saveAs === undefined) return compute(db, task, order.request);
    return compute(db, task, order.request, await checkName(db, order.saveAs, order.request));
  }
  const saved = await requireSaved(db, order.update);
  const { provenance } = (await storedResult(db, saved.resultId)).field;
  if ((await staleReasons(db, provenance)).length > 0)
    return compute(db, task, { ...provenance.request, asOf: undefined }, saved.name, saved);
  await finish(db, task.attempt, saved.resultId);
  return { resultId: saved.resultId, version: saved.version, isNew: false };
}
