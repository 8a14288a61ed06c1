import { finishJob, insertJob, type Job, requeueJob, startJob } from '../db/jobs.js';
import { printable } from '../formats/text.js';
import { DensifyError } from '../geodesy/error.js';
import { resolveVelocities, type VelocityRequest } from './velocities/request.js';
import type { Workspace } from './workspace.js';

/** A lost connection may pass. */
const MOST_FAILURES = 3;

/** Refuses at once what a worker would refuse later, as far as that is cheap to know. */
export async function queueVelocities(
  { db, queue }: Workspace,
  author: string,
  request: VelocityRequest,
): Promise<Job> {
  await resolveVelocities(db, request);
  // As the look-ups read the names. JSON in PostgreSQL cannot hold a NUL.
  const cleaned: VelocityRequest = JSON.parse(
    JSON.stringify(request, (_, value) => (typeof value === 'string' ? printable(value) : value)),
  );
  await queue.start();
  return db.transaction().execute(async (transaction) => {
    const job = await insertJob(transaction, 'velocities', cleaned, author);
    await queue.send(transaction, job.id);
    return job;
  });
}

export interface Worker {
  /** Puts a job that is running back in the queue. Call before closing the workspace. */
  stop(): Promise<void>;
}

/** Runs queued jobs, one at a time, until stopped. */
export async function startWorker({ db, queue, threads }: Workspace, onError: (error: Error) => void): Promise<Worker> {
  let running: string | undefined;
  let stopped = false;
  await queue.work(async (jobId) => {
    const job = await startJob(db, jobId);
    if (!job) return;
    running = jobId;
    try {
      await finishJob(db, jobId, {
        result: await threads.run('velocities', { request: job.input as VelocityRequest, jobId }),
      });
    } catch (error) {
      if (stopped) return;
      if (error instanceof DensifyError)
        return await finishJob(db, jobId, { error: error.message, errorCode: error.code });
      onError(error as Error);
      if (job.failures + 1 < MOST_FAILURES) {
        await requeueJob(db, jobId, job.failures + 1);
        throw error;
      }
      await finishJob(db, jobId, {
        error: "The job failed unexpectedly. The worker's log has the cause.",
        errorCode: 'INTERNAL_SERVER_ERROR',
      });
    } finally {
      running = undefined;
    }
  });
  return {
    async stop() {
      stopped = true;
      if (running) await requeueJob(db, running);
      await queue.stop();
    },
  };
}
