// The worker takes jobs from the queue, sends their heartbeats, and decides whether a job that failed is tried again.

import {
  finishJob,
  heartbeat,
  type Job,
  type JobFailure,
  reclaimJobs,
  requeueJob,
  startJob,
} from '../../../db/queue/jobs.js';
import { ping } from '../../../db/sql/connect.js';
import { faultOf } from '../../../db/sql/faults.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { fractionDone, newControl, requestStop, TaskStopped } from '../../1-base/threads/control.js';
import { retryWhileDatabaseIsDown } from '../../1-base/timing/database-retry.js';
import { repeat } from '../../1-base/timing/repeat.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { Chain } from '../chain/chain.js';
import { performInChain, performStandalone, type RunningJob } from './perform.js';

/** A job gets several tries, because its worker may have died for a reason that has nothing to do with the job. */
const MOST_FAILURES = 3;
/**
 * A lost connection does not count as a failure of the job until this many attempts have been made. By then the job
 * itself may be what brings the database down.
 */
const MOST_ATTEMPTS = 20;
const HEARTBEAT_MS = 250;
const RECLAIM_MS = 2000;
const UNEXPECTED: JobFailure = {
  error: "The job failed unexpectedly. The worker's log has the cause.",
  errorCode: 'INTERNAL_SERVER_ERROR',
};
const WORKER_DIED: JobFailure = {
  error: `The job has failed ${MOST_FAILURES} times, and the last time its worker died. The job may need more memory than the worker has.`,
  errorCode: 'INTERNAL_SERVER_ERROR',
};

export interface Worker {
  /** Puts the jobs that are running back in the queue. Call before closing the workspace. */
  stop(): Promise<void>;
}

export interface WorkerOptions {
  /** With a configuration, the worker also runs fetch jobs and chain jobs. */
  readonly chain?: Chain;
  readonly isChainOnly?: boolean;
}

/**
 * Runs queued jobs until it is stopped: at most one standalone job and one job of the chain at a time. It also puts the
 * jobs of dead workers back in the queue.
 */
export async function startWorker(
  workspace: Workspace,
  onError: (error: Error) => void,
  { chain, isChainOnly }: WorkerOptions = {},
): Promise<Worker> {
  const { db, queue } = workspace;
  const running = new Map<Job, () => void>();
  let stopped = false;
  const withDatabaseRetry = <T>(work: () => Promise<T>): Promise<T> => retryWhileDatabaseIsDown(work, () => !stopped);
  /** Marks the job as failed, or else requeues it and throws, so that the queue hands it out again. */
  const handleFailure = async (job: Job, error: unknown): Promise<void> => {
    const end = async (failure: JobFailure): Promise<void> =>
      void (await withDatabaseRetry(() => finishJob(db, job, failure)));
    if (error instanceof DensifyError) return end({ error: error.message, errorCode: error.code });
    onError(error as Error);
    const fault = faultOf(error);
    const isConnectionLost = fault?.code === 'DATABASE_UNAVAILABLE' && job.attempt < MOST_ATTEMPTS;
    if (fault && !isConnectionLost) return end({ error: fault.message, errorCode: fault.code });
    const failures = job.failures + (isConnectionLost ? 0 : 1);
    if (failures >= MOST_FAILURES) return end(UNEXPECTED);
    await withDatabaseRetry(() => requeueJob(db, job, failures));
    throw error;
  };
  const handle = async (jobId: string, perform: (run: RunningJob) => Promise<unknown>): Promise<void> => {
    const job = await withDatabaseRetry(async () => (stopped ? undefined : startJob(db, jobId, chain?.digest)));
    if (!job) return;
    const [control, aborter] = [newControl(), new AbortController()];
    const halt = (): void => {
      requestStop(control);
      aborter.abort(new TaskStopped());
    };
    running.set(job, halt);
    const sendHeartbeat = async (): Promise<void> => {
      if (!(await heartbeat(db, job, fractionDone(control)))) halt();
    };
    const stopHeartbeats = repeat(HEARTBEAT_MS, sendHeartbeat, () => {});
    try {
      await perform({ job, control, signal: aborter.signal, onError });
    } catch (error) {
      if (!stopped) await withDatabaseRetry(sendHeartbeat);
      if (!stopped && !aborter.signal.aborted) await handleFailure(job, error);
    } finally {
      running.delete(job);
      await stopHeartbeats();
    }
  };
  if (!isChainOnly) await queue.work('alone', (id) => handle(id, (run) => performStandalone(workspace, run)));
  if (chain) await queue.work('chain', (id) => handle(id, (run) => performInChain(workspace, chain, run)));
  let wasDatabaseUp = true;
  const reclaim = async (): Promise<void> => {
    const mayReclaim = wasDatabaseUp;
    wasDatabaseUp = false;
    // No worker can send a heartbeat while the database is down. After an outage one turn is therefore skipped, so that
    // every worker can send one before any is taken for dead.
    if (!mayReclaim) await ping(db);
    else
      await db.transaction().execute(async (transaction) => {
        for (const job of await reclaimJobs(transaction, MOST_FAILURES, WORKER_DIED))
          await queue.send(transaction, job);
      });
    wasDatabaseUp = true;
  };
  const endReclaiming = repeat(RECLAIM_MS, reclaim, onError);
  return {
    async stop() {
      stopped = true;
      const unfinished = [...running];
      await endReclaiming();
      for (const [job] of unfinished) await requeueJob(db, job).catch(onError);
      await queue.stop();
      for (const [, halt] of unfinished) halt();
    },
  };
}
