// What each kind of job does.

import { finishJob, type Job } from '../../../db/queue/jobs.js';
import { type Control, progressOf } from '../../1-base/threads/control.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { combineWeeks } from '../../3-analysis/combine/combine.js';
import { STORED_COMBINATION_REQUEST } from '../../3-analysis/combine/request.js';
import { detect } from '../../3-analysis/detection/detect.js';
import { STORED_DETECTION_REQUEST } from '../../3-analysis/detection/request.js';
import { keepVelocities, STORED_ORDER } from '../../3-analysis/velocities/keep.js';
import type { Chain } from '../chain/chain.js';
import { fetchSource, STORED_FETCH_REQUEST } from '../chain/fetch.js';
import { followIngest, STORED_CHAIN_REQUEST } from '../chain/follow.js';
import { queueChain } from '../chain/rounds.js';
import { endingOf, type Step } from '../queue/steps.js';

/** A worker's hold on a job. The control and the signal stop together. */
export interface Run {
  readonly job: Job;
  readonly control: Control;
  readonly signal: AbortSignal;
  readonly onError: (error: Error) => void;
}

/** A job that has no lane. Its task ends it, together with storing the result. */
export async function performAlone({ threads }: Workspace, { job, control }: Run): Promise<unknown> {
  const task = { author: job.author, attempt: { id: job.id, attempt: job.attempt }, control };
  if (job.kind === 'detection')
    return threads.run(detect, { ...task, request: STORED_DETECTION_REQUEST.read(job.input) });
  if (job.kind === 'combination')
    return threads.run(combineWeeks, { ...task, request: STORED_COMBINATION_REQUEST.read(job.input) });
  return threads.run(keepVelocities, { ...task, order: STORED_ORDER.read(job.input) });
}

export async function performInChain(workspace: Workspace, chain: Chain, run: Run): Promise<void> {
  const { job, control, signal, onError } = run;
  const progress = progressOf(control);
  let steps: Step[] = [];
  if (job.kind === 'fetch') {
    steps = await fetchSource(
      { workspace, askedAt: job.createdAt, signal, progress, onError },
      chain,
      STORED_FETCH_REQUEST.read(job.input),
    );
    // Before this job ends, so that no death in between can lose it. An earlier attempt may have brought the news.
    if (job.attempt > 1 || steps.some(({ outcome }) => outcome === 'DONE')) await queueChain(workspace, job.author);
  } else {
    await followIngest(
      { workspace, author: job.author, signal, steps, ...STORED_CHAIN_REQUEST.read(job.input) },
      chain,
      progress,
    );
  }
  await finishJob(workspace.db, job, endingOf(steps));
}
