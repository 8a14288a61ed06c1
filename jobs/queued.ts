import { setTimeout as sleep } from 'node:timers/promises';
import {
  cancelJob,
  type Failure,
  finishJob,
  heartbeat,
  insertJob,
  type Job,
  reclaimJobs,
  requeueJob,
  startJob,
} from '../db/jobs.js';
import { printable, quoted } from '../formats/text.js';
import { DensifyError } from '../geodesy/error.js';
import { type CombinationRequest, resolveCombination } from './combine/request.js';
import { type DetectionRequest, resolveDetection } from './detection/request.js';
import { type Control, newControl, shareDone, stop } from './threads/control.js';
import { checkOrder, type Order } from './velocities/keep.js';
import type { Workspace } from './workspace.js';

/** A lost connection may pass, and a worker may have died of something else. */
const MOST_FAILURES = 3;
const HEARTBEAT_MS = 250;
const RECLAIM_MS = 2000;
const UNEXPECTED: Failure = {
  error: "The job failed unexpectedly. The worker's log has the cause.",
  errorCode: 'INTERNAL_SERVER_ERROR',
};
const DEADLY: Failure = {
  error: `The job has failed ${MOST_FAILURES} times, the last with the death of its worker. It may need more memory than the worker has.`,
  errorCode: 'INTERNAL_SERVER_ERROR',
};

async function enqueue({ db, queue }: Workspace, author: string, kind: Job['kind'], input: object): Promise<Job> {
  // As the look-ups read the names. JSON in PostgreSQL cannot hold a NUL.
  const cleaned = JSON.parse(
    JSON.stringify(input, (_, value) => (typeof value === 'string' ? printable(value) : value)),
  );
  await queue.start();
  const job = await db.transaction().execute(async (transaction) => {
    const stored = await insertJob(transaction, kind, cleaned, author);
    await queue.send(transaction, stored.id);
    return stored;
  });
  await queue.wake();
  return job;
}

export async function queueVelocities(workspace: Workspace, author: string, order: Order): Promise<Job> {
  await checkOrder(workspace.db, order);
  return enqueue(workspace, author, 'velocities', order);
}

export async function queueDetection(workspace: Workspace, author: string, request: DetectionRequest): Promise<Job> {
  await resolveDetection(workspace.db, request);
  return enqueue(workspace, author, 'detection', request);
}

export async function queueCombination(
  workspace: Workspace,
  author: string,
  request: CombinationRequest,
): Promise<Job> {
  await resolveCombination(workspace.db, request);
  return enqueue(workspace, author, 'combination', request);
}

export async function cancelQueued({ db }: Workspace, id: string): Promise<Job> {
  const job = await cancelJob(db, id);
  if (!job) throw new DensifyError('NOT_FOUND', `There is no job with the id ${quoted(id)}.`);
  return job;
}

export interface Worker {
  /** Puts a job that is running back in the queue. Call before closing the workspace. */
  stop(): Promise<void>;
}

/** Runs `step` again and again, until the function that this returns is called and has waited for the last. */
function repeat(milliseconds: number, step: () => Promise<void>, onError: (error: Error) => void): () => Promise<void> {
  const ended = new AbortController();
  const loop = (async () => {
    while (await sleep(milliseconds, true, { signal: ended.signal }).catch(() => false)) await step().catch(onError);
  })();
  return () => {
    ended.abort();
    return loop;
  };
}

/** Runs queued jobs, one at a time, until stopped. It also takes back the jobs of workers that have died. */
export async function startWorker({ db, queue, threads }: Workspace, onError: (error: Error) => void): Promise<Worker> {
  let running: { job: Job; control: Control } | undefined;
  let stopped = false;
  await queue.work(async (jobId) => {
    const job = stopped ? undefined : await startJob(db, jobId);
    if (!job) return;
    const control = newControl();
    running = { job, control };
    let isOver = false;
    const beat = async (): Promise<void> => {
      isOver = !(await heartbeat(db, job, shareDone(control)));
      if (isOver) stop(control);
    };
    const endBeats = repeat(HEARTBEAT_MS, beat, () => {});
    try {
      const task = { author: job.author, attempt: { id: job.id, attempt: job.attempt }, control };
      if (job.kind === 'detection') await threads.run('detect', { ...task, request: job.input as DetectionRequest });
      else if (job.kind === 'combination')
        await threads.run('combine', { ...task, request: job.input as CombinationRequest });
      else await threads.run('keep', { ...task, order: job.input as Order });
    } catch (error) {
      if (!stopped) await beat();
      if (stopped || isOver) return;
      if (error instanceof DensifyError)
        return void (await finishJob(db, job, { error: error.message, errorCode: error.code }));
      onError(error as Error);
      if (job.failures + 1 >= MOST_FAILURES) return void (await finishJob(db, job, UNEXPECTED));
      await requeueJob(db, job, job.failures + 1);
      throw error;
    } finally {
      running = undefined;
      await endBeats();
    }
  });
  const reclaim = (): Promise<void> =>
    db.transaction().execute(async (transaction) => {
      for (const id of await reclaimJobs(transaction, MOST_FAILURES, DEADLY)) await queue.send(transaction, id);
    });
  const endReclaiming = repeat(RECLAIM_MS, reclaim, onError);
  return {
    async stop() {
      stopped = true;
      const last = running;
      await endReclaiming();
      if (last) await requeueJob(db, last.job);
      await queue.stop();
      if (last) stop(last.control);
    },
  };
}
