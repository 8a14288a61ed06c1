import {
  type Failure,
  finishJob,
  heartbeat,
  type Job,
  reclaimJobs,
  requeueJob,
  startJob,
} from '../../../db/queue/jobs.js';
import { ping } from '../../../db/sql/connect.js';
import { faultOf } from '../../../db/sql/faults.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { newControl, Stopped, shareDone, stop } from '../../1-base/threads/control.js';
import { patiently } from '../../1-base/timing/patiently.js';
import { repeat } from '../../1-base/timing/repeat.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { Chain } from '../chain/chain.js';
import { performAlone, performInChain, type Run } from './perform.js';

/** A worker may have died of something else. */
const MOST_FAILURES = 3;
/** A lost connection is no failure of a job's, unless it keeps happening: the job may be what ends the database. */
const MOST_ATTEMPTS = 20;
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

export interface Worker {
  /** Puts the jobs that are running back in the queue. Call before closing the workspace. */
  stop(): Promise<void>;
}

export interface Duties {
  /** With it, the worker also takes the jobs that need a configuration file. */
  readonly chain?: Chain;
  readonly isChainOnly?: boolean;
}

/** Runs queued jobs until stopped: one at a time, and beside it one of the chain. It also takes back the jobs of workers that have died. */
export async function startWorker(
  workspace: Workspace,
  onError: (error: Error) => void,
  { chain, isChainOnly }: Duties = {},
): Promise<Worker> {
  const { db, queue } = workspace;
  const running = new Map<Job, () => void>();
  let stopped = false;
  const whenBack = <T>(work: () => Promise<T>): Promise<T> => patiently(work, () => !stopped);
  /** Ends the job, or puts it back and throws, so that the queue hands it out again. */
  const settle = async (job: Job, error: unknown): Promise<void> => {
    const end = async (failure: Failure): Promise<void> => void (await whenBack(() => finishJob(db, job, failure)));
    if (error instanceof DensifyError) return end({ error: error.message, errorCode: error.code });
    onError(error as Error);
    const fault = faultOf(error);
    const isLost = fault?.code === 'DATABASE_UNAVAILABLE' && job.attempt < MOST_ATTEMPTS;
    if (fault && !isLost) return end({ error: fault.message, errorCode: fault.code });
    const failures = job.failures + (isLost ? 0 : 1);
    if (failures >= MOST_FAILURES) return end(UNEXPECTED);
    await whenBack(() => requeueJob(db, job, failures));
    throw error;
  };
  const handle = async (jobId: string, perform: (run: Run) => Promise<unknown>): Promise<void> => {
    const job = await whenBack(async () => (stopped ? undefined : startJob(db, jobId, chain?.digest)));
    if (!job) return;
    const [control, ending] = [newControl(), new AbortController()];
    const halt = (): void => {
      stop(control);
      ending.abort(new Stopped());
    };
    running.set(job, halt);
    const beat = async (): Promise<void> => {
      if (!(await heartbeat(db, job, shareDone(control)))) halt();
    };
    const endBeats = repeat(HEARTBEAT_MS, beat, () => {});
    try {
      await perform({ job, control, signal: ending.signal, onError });
    } catch (error) {
      if (!stopped) await whenBack(beat);
      if (!stopped && !ending.signal.aborted) await settle(job, error);
    } finally {
      running.delete(job);
      await endBeats();
    }
  };
  if (!isChainOnly) await queue.work('alone', (id) => handle(id, (run) => performAlone(workspace, run)));
  if (chain) await queue.work('chain', (id) => handle(id, (run) => performInChain(workspace, chain, run)));
  let wasReached = true;
  const reclaim = async (): Promise<void> => {
    const mayJudge = wasReached;
    wasReached = false;
    // While the database was gone no worker could be heard, so all get a turn to be before any is taken for dead.
    if (!mayJudge) await ping(db);
    else
      await db.transaction().execute(async (transaction) => {
        for (const job of await reclaimJobs(transaction, MOST_FAILURES, DEADLY)) await queue.send(transaction, job);
      });
    wasReached = true;
  };
  const endReclaiming = repeat(RECLAIM_MS, reclaim, onError);
  return {
    async stop() {
      stopped = true;
      const last = [...running];
      await endReclaiming();
      for (const [job] of last) await requeueJob(db, job).catch(onError);
      await queue.stop();
      for (const [, halt] of last) halt();
    },
  };
}
