// What each kind of job does.

import { finishJob, type Job } from '../../../db/queue/jobs.js';
import { progressOf, type TaskControl } from '../../1-base/threads/control.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { combineWeeks } from '../../3-analysis/combine/combine.js';
import { STORED_COMBINATION_REQUEST } from '../../3-analysis/combine/request.js';
import { detect } from '../../3-analysis/detection/detect.js';
import { STORED_DETECTION_REQUEST } from '../../3-analysis/detection/request.js';
import { computeAndStoreVelocities, STORED_VELOCITY_JOB_INPUT } from '../../3-analysis/velocities/store.js';
import type { Chain } from '../chain/chain.js';
import { runChainJob, STORED_CHAIN_REQUEST } from '../chain/chain-job.js';
import { fetchSource, STORED_FETCH_REQUEST } from '../chain/fetch.js';
import { queueChain } from '../chain/rounds.js';
import { type ChainStep, jobEndingOf } from '../queue/steps.js';

/**
 * A job that a worker is running. `control` stops its tasks in threads, and `signal` its other work, at the same
 * moment.
 */
export interface RunningJob {
  readonly job: Job;
  readonly control: TaskControl;
  readonly signal: AbortSignal;
  readonly onError: (error: Error) => void;
}

/**
 * Runs a job that is not part of the chain, and so has no lane. Its task marks it as finished together with storing the
 * result.
 */
export async function performStandalone({ threads }: Workspace, { job, control }: RunningJob): Promise<unknown> {
  const task = { author: job.author, attempt: { id: job.id, attempt: job.attempt }, control };
  if (job.kind === 'detection')
    return threads.run(detect, { ...task, request: STORED_DETECTION_REQUEST.read(job.input) });
  if (job.kind === 'combination')
    return threads.run(combineWeeks, { ...task, request: STORED_COMBINATION_REQUEST.read(job.input) });
  return threads.run(computeAndStoreVelocities, { ...task, input: STORED_VELOCITY_JOB_INPUT.read(job.input) });
}

/** Runs a fetch job or a chain job. */
export async function performInChain(workspace: Workspace, chain: Chain, running: RunningJob): Promise<void> {
  const { job, control, signal, onError } = running;
  const progress = progressOf(control);
  let steps: ChainStep[] = [];
  if (job.kind === 'fetch') {
    steps = await fetchSource(
      { workspace, queuedAt: job.createdAt, signal, progress, onError },
      chain,
      STORED_FETCH_REQUEST.read(job.input),
    );
    // The chain job is queued before this job ends, so that a crash in between cannot lose it. A repeated attempt
    // always queues it, because an earlier attempt may have ingested files.
    if (job.attempt > 1 || steps.some(({ outcome }) => outcome === 'DONE')) await queueChain(workspace, job.author);
  } else {
    await runChainJob(
      { workspace, author: job.author, signal, steps, ...STORED_CHAIN_REQUEST.read(job.input) },
      chain,
      progress,
    );
  }
  await finishJob(workspace.db, job, jobEndingOf(steps));
}
