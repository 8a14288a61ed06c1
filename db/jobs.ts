import { type Selectable, sql } from 'kysely';
import type { Db } from './connect.js';
import { json } from './expressions.js';
import type { Tables } from './tables.js';
import { isUuid } from './uuid.js';

export type Job = Selectable<Tables['job']>;

export function insertJob(db: Db, kind: Job['kind'], input: unknown, author: string): Promise<Job> {
  return db
    .insertInto('job')
    .values({ kind, state: 'QUEUED', input: json(input), author })
    .returningAll()
    .executeTakeFirstOrThrow();
}

export async function findJob(db: Db, id: string): Promise<Job | undefined> {
  return isUuid(id) ? db.selectFrom('job').selectAll().where('id', '=', id).executeTakeFirst() : undefined;
}

/** Undefined if the job has already ended. A RUNNING one is taken too: the queue hands it out again only when its worker is gone. */
export function startJob(db: Db, id: string): Promise<Job | undefined> {
  return db
    .updateTable('job')
    .set({ state: 'RUNNING', progress: 0 })
    .where('id', '=', id)
    .where('state', 'in', ['QUEUED', 'RUNNING'])
    .returningAll()
    .executeTakeFirst();
}

export async function requeueJob(db: Db, id: string, failures?: number): Promise<void> {
  await db
    .updateTable('job')
    .set({ state: 'QUEUED', progress: 0, failures })
    .where('id', '=', id)
    .where('state', '=', 'RUNNING')
    .execute();
}

export async function reportProgress(db: Db, id: string, progress: number): Promise<void> {
  await db.updateTable('job').set({ progress }).where('id', '=', id).where('state', '=', 'RUNNING').execute();
}

export async function finishJob(
  db: Db,
  id: string,
  outcome: { result: unknown } | Pick<Job, 'error' | 'errorCode'>,
): Promise<void> {
  const ending =
    'result' in outcome
      ? { state: 'DONE' as const, progress: 1, result: json(outcome.result) }
      : { state: 'FAILED' as const, ...outcome };
  await db
    .updateTable('job')
    .set({ ...ending, finishedAt: sql`now()` })
    .where('id', '=', id)
    .execute();
}
