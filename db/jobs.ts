import { type Selectable, sql, type UpdateQueryBuilder, type UpdateResult } from 'kysely';
import type { Db } from './connect.js';
import { json } from './expressions.js';
import type { Tables } from './tables.js';
import { isUuid } from './uuid.js';

export type Job = Selectable<Tables['job']>;
/** One worker's hold on a job. It ends when the job is cancelled or handed out again. */
export type Attempt = Pick<Job, 'id' | 'attempt'>;
export type Failure = Pick<Job, 'error' | 'errorCode'>;

/** A running job's worker is gone after this silence. A queued one's message may have gone with a worker, and is sent again. */
const SILENCE = { running: '10 seconds', queued: '2 minutes' };
const NOW = sql<number>`now()`;

export function insertJob(db: Db, kind: Job['kind'], input: unknown, author: string): Promise<Job> {
  return db
    .insertInto('job')
    .values({ kind, state: 'QUEUED', input: json(input), author, heartbeatAt: NOW })
    .returningAll()
    .executeTakeFirstOrThrow();
}

export async function findJob(db: Db, id: string): Promise<Job | undefined> {
  return isUuid(id) ? db.selectFrom('job').selectAll().where('id', '=', id).executeTakeFirst() : undefined;
}

/** Undefined unless the job is waiting. */
export function startJob(db: Db, id: string): Promise<Job | undefined> {
  return db
    .updateTable('job')
    .set({ state: 'RUNNING', progress: 0, attempt: sql`attempt + 1`, heartbeatAt: NOW })
    .where('id', '=', id)
    .where('state', '=', 'QUEUED')
    .returningAll()
    .executeTakeFirst();
}

function held(db: Db, { id, attempt }: Attempt): UpdateQueryBuilder<Tables, 'job', 'job', UpdateResult> {
  return db.updateTable('job').where('id', '=', id).where('attempt', '=', attempt).where('state', '=', 'RUNNING');
}

export async function requeueJob(db: Db, attempt: Attempt, failures?: number): Promise<void> {
  await held(db, attempt).set({ state: 'QUEUED', progress: 0, failures }).execute();
}

/** False if the attempt is over. */
export async function heartbeat(db: Db, attempt: Attempt, progress: number): Promise<boolean> {
  return (await held(db, attempt).set({ progress, heartbeatAt: NOW }).executeTakeFirst()).numUpdatedRows > 0;
}

/** False if the attempt is over, and nothing was changed. */
export async function finishJob(
  db: Db,
  attempt: Attempt,
  outcome: { resultId: number } | { report: object } | Failure,
): Promise<boolean> {
  const ending = 'error' in outcome ? { state: 'FAILED' as const } : { state: 'DONE' as const, progress: 1 };
  return (
    (
      await held(db, attempt)
        .set({ ...ending, ...outcome, finishedAt: NOW })
        .executeTakeFirst()
    ).numUpdatedRows > 0
  );
}

/** One that has ended stays as it is. */
export async function cancelJob(db: Db, id: string): Promise<Job | undefined> {
  if (!isUuid(id)) return undefined;
  await db
    .updateTable('job')
    .set({ state: 'CANCELLED', finishedAt: NOW })
    .where('id', '=', id)
    .where('state', 'in', ['QUEUED', 'RUNNING'])
    .execute();
  return findJob(db, id);
}

/** Takes back the jobs of workers that are gone, and fails those that have had `mostFailures`. Returns the ids to send again. */
export async function reclaimJobs(transaction: Db, mostFailures: number, failure: Failure): Promise<string[]> {
  const silent = (state: 'RUNNING' | 'QUEUED', silence: string): ReturnType<typeof held> =>
    transaction
      .updateTable('job')
      .where('state', '=', state)
      .where('heartbeatAt', '<', sql<number>`now() - ${silence}::interval`);
  await silent('RUNNING', SILENCE.running)
    .where('failures', '>=', mostFailures - 1)
    .set({ state: 'FAILED', ...failure, finishedAt: NOW })
    .execute();
  const orphans = await silent('RUNNING', SILENCE.running)
    .set({ state: 'QUEUED', progress: 0, failures: sql`failures + 1`, heartbeatAt: NOW })
    .returning('id')
    .execute();
  const waiting = await silent('QUEUED', SILENCE.queued).set({ heartbeatAt: NOW }).returning('id').execute();
  return [...orphans, ...waiting].map(({ id }) => id);
}
