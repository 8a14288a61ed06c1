import { type Selectable, type SqlBool, sql, type UpdateQueryBuilder, type UpdateResult } from 'kysely';
import type { Db } from '../sql/connect.js';
import { isAmong, json } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import { type Page, pageCounts, toPage } from '../sql/page.js';
import type { Tables } from '../sql/tables.js';
import { isUuid } from '../sql/uuid.js';

export type Job = Selectable<Tables['job']>;
/** One worker's hold on a job. It ends when the job is cancelled or handed out again. */
export type Attempt = Pick<Job, 'id' | 'attempt'>;
export type Failure = Pick<Job, 'error' | 'errorCode'>;

/** A running job's worker is gone after this silence. A queued one's message may have gone with a worker, and is sent again. */
const SILENCE = { running: '10 seconds', queued: '2 minutes' };
const NOW = sql<number>`now()`;

type NewJob = Pick<Job, 'kind' | 'input' | 'author'> & { readonly lane?: string };

export function insertJob(db: Db, job: NewJob): Promise<Job> {
  return db
    .insertInto('job')
    .values({ ...job, state: 'QUEUED', input: json(job.input), heartbeatAt: NOW })
    .returningAll()
    .executeTakeFirstOrThrow();
}

/** The record of work that a request has done by itself. */
export function insertEndedJob(db: Db, job: NewJob, outcome: { report: unknown } & Partial<Failure>): Promise<Job> {
  const state = outcome.error ? 'FAILED' : 'DONE';
  return db
    .insertInto('job')
    .values({ ...job, ...outcome, state, progress: 1, input: json(job.input), heartbeatAt: NOW, finishedAt: NOW })
    .returningAll()
    .executeTakeFirstOrThrow();
}

/** It stays waiting, and no other is added, until the transaction ends. */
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

/** Deletes these authors' jobs of the chain that ended so long ago. */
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

/** Another job of its lane is running, or it is the rest of the chain and an earlier fetch has not ended. */
const MUST_WAIT = sql<SqlBool>`exists (
  select from job other where other.state in ('QUEUED', 'RUNNING') and (
    (other.lane = job.lane and other.state = 'RUNNING') or (job.kind = 'chain' and other.kind = 'fetch' and other.number < job.number)))`;

/**
 * Undefined unless the job is waiting, its turn has come, and for one of the chain, the worker's `configuration` is the
 * one in force. `reclaimJobs` sends a job again that was passed over.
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
    if (!started) await waiting.set({ heartbeatAt: sql`now() - ${SILENCE.queued}::interval` }).execute();
    return started;
  });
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
  outcome: { resultId: number } | { report: unknown } | Failure,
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

/** Takes back the jobs of workers that are gone, and fails those that have had `mostFailures`. Returns those to send again. */
export async function reclaimJobs(
  transaction: Db,
  mostFailures: number,
  failure: Failure,
): Promise<Pick<Job, 'id' | 'lane'>[]> {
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
    .returning(['id', 'lane'])
    .execute();
  const waiting = await silent('QUEUED', SILENCE.queued).set({ heartbeatAt: NOW }).returning(['id', 'lane']).execute();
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
