// The table `job`, which holds each job's state, progress and outcome. The queue itself carries only job ids.
import { type Selectable, type SqlBool, sql, type UpdateQueryBuilder, type UpdateResult } from 'kysely';
import type { Db } from '../sql/connect.js';
import { isAmong, json } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import { type Page, pageCounts, toPage } from '../sql/page.js';
import type { Tables } from '../sql/tables.js';
import { isUuid } from '../sql/uuid.js';

export type Job = Selectable<Tables['job']>;
/** One worker's run of a job. The attempt ends when the job is cancelled or handed out again. */
export type JobAttempt = Pick<Job, 'id' | 'attempt'>;
export type JobFailure = Pick<Job, 'error' | 'errorCode'>;

/**
 * How old a job's heartbeat may be. After that, a running job's worker counts as dead. A queued job is sent again,
 * because its message may have been lost with a worker.
 */
const HEARTBEAT_TIMEOUT = { running: '10 seconds', queued: '2 minutes' };
const NOW = sql<number>`now()`;

type NewJob = Pick<Job, 'kind' | 'input' | 'author'> & { readonly lane?: string };

export function insertJob(db: Db, job: NewJob): Promise<Job> {
  return db
    .insertInto('job')
    .values({ ...job, state: 'QUEUED', input: json(job.input), heartbeatAt: NOW })
    .returningAll()
    .executeTakeFirstOrThrow();
}

/** Records, as a finished job, work that a request has done without the queue. */
export function insertEndedJob(db: Db, job: NewJob, outcome: { report: unknown } & Partial<JobFailure>): Promise<Job> {
  const state = outcome.error ? 'FAILED' : 'DONE';
  return db
    .insertInto('job')
    .values({ ...job, ...outcome, state, progress: 1, input: json(job.input), heartbeatAt: NOW, finishedAt: NOW })
    .returningAll()
    .executeTakeFirstOrThrow();
}

/**
 * Finds the queued job with this lane and input. Until the transaction ends, that job cannot start and no duplicate can
 * be added.
 */
export async function waitingJob(transaction: Db, lane: string, input: unknown): Promise<Job | undefined> {
  await lock(transaction, 'jobs');
  return transaction
    .selectFrom('job')
    .selectAll()
    .where('lane', '=', lane)
    .where('state', '=', 'QUEUED')
    .where('input', '=', json(input))
    .executeTakeFirst();
}

export interface JobFilter {
  readonly states?: readonly Job['state'][];
  readonly kinds?: readonly Job['kind'][];
  readonly fromNumber?: number;
}

/** Newest first. */
export async function pageJobs(
  db: Db,
  { states, kinds, fromNumber = 0 }: JobFilter,
  first: number,
  after?: number,
): Promise<Page<Job>> {
  let query = db.selectFrom('job').where('number', '>=', fromNumber);
  if (states) query = query.where(isAmong('state', states));
  if (kinds) query = query.where(isAmong('kind', kinds));
  const isAfter = after === undefined ? sql<SqlBool>`true` : sql<SqlBool>`(number < ${after})`;
  const [rows, counts] = await Promise.all([
    query
      .selectAll()
      .where(isAfter)
      .orderBy('number', 'desc')
      .limit(first + 1)
      .execute(),
    query.select(pageCounts(isAfter)).executeTakeFirstOrThrow(),
  ]);
  return toPage(rows, first, counts);
}

/** Deletes these authors' jobs of the chain that ended more than `milliseconds` ago. */
export async function pruneJobs(db: Db, authors: readonly string[], milliseconds: number): Promise<void> {
  await db
    .deleteFrom('job')
    .where('lane', 'is not', null)
    .where(isAmong('author', authors))
    .where('finishedAt', '<', sql<number>`now() - make_interval(secs => ${milliseconds / 1000})`)
    .execute();
}

export async function findJob(db: Db, id: string): Promise<Job | undefined> {
  return isUuid(id) ? db.selectFrom('job').selectAll().where('id', '=', id).executeTakeFirst() : undefined;
}

/**
 * A job must wait while another job of its lane is running. A job of the kind `chain` must also wait until every
 * earlier fetch has ended.
 */
const MUST_WAIT = sql<SqlBool>`exists (
  select from job other where other.state in ('QUEUED', 'RUNNING') and (
    (other.lane = job.lane and other.state = 'RUNNING') or (job.kind = 'chain' and other.kind = 'fetch' and other.number < job.number)))`;

/**
 * Marks a queued job as running, and returns it. Returns undefined if the job is not queued, if it must wait, or if it
 * belongs to the chain and the worker's `configuration` is not in force. `reclaimJobs` sends a job that was passed over
 * to the queue again.
 */
export function startJob(db: Db, id: string, configuration = ''): Promise<Job | undefined> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'jobs');
    const waiting = transaction.updateTable('job').where('id', '=', id).where('state', '=', 'QUEUED');
    const started = await waiting
      .set({ state: 'RUNNING', progress: 0, attempt: sql`attempt + 1`, heartbeatAt: NOW })
      .where(sql<SqlBool>`(lane is null or (${configuration} = (select digest from chain) and not ${MUST_WAIT}))`)
      .returningAll()
      .executeTakeFirst();
    if (!started) await waiting.set({ heartbeatAt: sql`now() - ${HEARTBEAT_TIMEOUT.queued}::interval` }).execute();
    return started;
  });
}

function updateOfAttempt(db: Db, { id, attempt }: JobAttempt): UpdateQueryBuilder<Tables, 'job', 'job', UpdateResult> {
  return db.updateTable('job').where('id', '=', id).where('attempt', '=', attempt).where('state', '=', 'RUNNING');
}

export async function requeueJob(db: Db, attempt: JobAttempt, failures?: number): Promise<void> {
  await updateOfAttempt(db, attempt).set({ state: 'QUEUED', progress: 0, failures }).execute();
}

/** Records the progress. Returns false if the attempt has ended. */
export async function heartbeat(db: Db, attempt: JobAttempt, progress: number): Promise<boolean> {
  return (await updateOfAttempt(db, attempt).set({ progress, heartbeatAt: NOW }).executeTakeFirst()).numUpdatedRows > 0;
}

/** Records the outcome. Returns false, and changes nothing, if the attempt has already ended. */
export async function finishJob(
  db: Db,
  attempt: JobAttempt,
  outcome: { resultId: number } | { report: unknown } | JobFailure,
): Promise<boolean> {
  const ending = 'error' in outcome ? { state: 'FAILED' as const } : { state: 'DONE' as const, progress: 1 };
  return (
    (
      await updateOfAttempt(db, attempt)
        .set({ ...ending, ...outcome, finishedAt: NOW })
        .executeTakeFirst()
    ).numUpdatedRows > 0
  );
}

/** Cancels a queued or running job. A job that has ended is left as it is. */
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

/**
 * Takes back the jobs of dead workers. A job that thereby reaches `mostFailures` fails. Returns the jobs that must be
 * sent to the queue again.
 */
export async function reclaimJobs(
  transaction: Db,
  mostFailures: number,
  failure: JobFailure,
): Promise<Pick<Job, 'id' | 'lane'>[]> {
  const timedOut = (state: 'RUNNING' | 'QUEUED', timeout: string): ReturnType<typeof updateOfAttempt> =>
    transaction
      .updateTable('job')
      .where('state', '=', state)
      .where('heartbeatAt', '<', sql<number>`now() - ${timeout}::interval`);
  await timedOut('RUNNING', HEARTBEAT_TIMEOUT.running)
    .where('failures', '>=', mostFailures - 1)
    .set({ state: 'FAILED', ...failure, finishedAt: NOW })
    .execute();
  const orphans = await timedOut('RUNNING', HEARTBEAT_TIMEOUT.running)
    .set({ state: 'QUEUED', progress: 0, failures: sql`failures + 1`, heartbeatAt: NOW })
    .returning(['id', 'lane'])
    .execute();
  const waiting = await timedOut('QUEUED', HEARTBEAT_TIMEOUT.queued)
    .set({ heartbeatAt: NOW })
    .returning(['id', 'lane'])
    .execute();
  return [...orphans, ...waiting];
}

export async function countJobs(db: Db): Promise<Record<Job['state'], number>> {
  const rows = await db
    .selectFrom('job')
    .select(['state', sql<number>`count(*)`.as('count')])
    .groupBy('state')
    .execute();
  const none = { QUEUED: 0, RUNNING: 0, DONE: 0, FAILED: 0, CANCELLED: 0 };
  return { ...none, ...Object.fromEntries(rows.map(({ state, count }) => [state, count])) };
}
