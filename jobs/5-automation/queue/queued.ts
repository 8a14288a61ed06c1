// Queues, cancels and retries jobs. A request is checked before it is queued, so that a mistake is reported at once.

import { cancelJob, countJobs, findJob, insertJob, type Job, waitingJob } from '../../../db/queue/jobs.js';
import type { Role } from '../../../db/sql/tables.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable, quoted } from '../../../formats/input/text.js';
import { CHAIN_INPUT, FETCH_INPUT } from '../../1-base/stored/requests.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import {
  type CombinationRequest,
  resolveCombination,
  STORED_COMBINATION_REQUEST,
} from '../../3-analysis/combine/request.js';
import {
  type DetectionRequest,
  resolveDetection,
  STORED_DETECTION_REQUEST,
} from '../../3-analysis/detection/request.js';
import {
  checkVelocityJobInput,
  STORED_VELOCITY_JOB_INPUT,
  type VelocityJobInput,
} from '../../3-analysis/velocities/store.js';

/** The limit applies only to jobs without a lane. The chain's lanes stay short, because they hold no duplicates. */
const MOST_QUEUED = 1000;

/**
 * The jobs of one lane run one at a time. If a job with the same input is already waiting in the lane, that job is
 * returned and none is added. `input` must be in its stored form.
 */
export async function enqueue(
  { db, queue }: Workspace,
  author: string,
  kind: Job['kind'],
  input: unknown,
  lane?: string,
): Promise<Job> {
  // JSON in PostgreSQL cannot hold a NUL, so strings are cleaned in the same way as the look-ups clean names.
  const cleaned = JSON.parse(
    JSON.stringify(input, (_, value) => (typeof value === 'string' ? printable(value) : value)),
  );
  await queue.start();
  const job = await db.transaction().execute(async (transaction) => {
    const waiting = lane === undefined ? undefined : await waitingJob(transaction, lane, cleaned);
    if (waiting) return waiting;
    if (lane === undefined && (await countJobs(transaction)).QUEUED >= MOST_QUEUED)
      throw new DensifyError(
        'BUSY',
        `${MOST_QUEUED} jobs are waiting. Try again when a worker has finished some of them, or cancel some.`,
      );
    const stored = await insertJob(transaction, { kind, input: cleaned, author, lane });
    await queue.send(transaction, stored);
    return stored;
  });
  await queue.wake();
  return job;
}

export async function queueVelocities(workspace: Workspace, author: string, input: VelocityJobInput): Promise<Job> {
  await checkVelocityJobInput(workspace.db, input);
  return enqueue(workspace, author, 'velocities', STORED_VELOCITY_JOB_INPUT.write(input));
}

export async function queueDetection(workspace: Workspace, author: string, request: DetectionRequest): Promise<Job> {
  await resolveDetection(workspace.db, request);
  return enqueue(workspace, author, 'detection', STORED_DETECTION_REQUEST.write(request));
}

export async function queueCombination(
  workspace: Workspace,
  author: string,
  request: CombinationRequest,
): Promise<Job> {
  await resolveCombination(workspace.db, request);
  return enqueue(workspace, author, 'combination', STORED_COMBINATION_REQUEST.write(request));
}

function requireJob(job: Job | undefined, id: string): Job {
  if (!job) throw new DensifyError('NOT_FOUND', `There is no job with the id ${quoted(id)}.`);
  return job;
}

/** The roles that may cancel or retry a job, which are those that may start a job of its kind. */
export async function rolesFor({ db }: Workspace, id: string): Promise<Role[]> {
  const job = await findJob(db, id);
  if (!job) return ['curator', 'ingest'];
  return job.kind === 'velocities' || job.kind === 'detection' ? ['curator'] : ['ingest'];
}

export async function cancelQueued({ db }: Workspace, id: string): Promise<Job> {
  return requireJob(await cancelJob(db, id), id);
}

/** The input for a retry, which skips the waits that follow earlier failures. */
function retryInput(kind: Job['kind'], stored: unknown): unknown {
  if (kind === 'chain') return CHAIN_INPUT.write({ ...CHAIN_INPUT.read(stored), isRetry: true });
  if (kind !== 'fetch') return stored;
  const request = FETCH_INPUT.read(stored);
  return FETCH_INPUT.write({ ...request, urgency: request.urgency === 'all' ? 'all' : 'retry' });
}

/** Queues a new job with the same input, so that the failed job stays on record. */
export async function retryQueued(workspace: Workspace, author: string, id: string): Promise<Job> {
  const { kind, state, input, lane } = requireJob(await findJob(workspace.db, id), id);
  if (kind === 'upload')
    throw new DensifyError(
      'CONFLICT',
      'An upload cannot be retried, because the file of a failed upload is not kept. Send the file again.',
    );
  if (state !== 'FAILED' && state !== 'CANCELLED')
    throw new DensifyError(
      'CONFLICT',
      `This job is ${state}. Only a job that has failed or was cancelled can be retried.`,
    );
  return enqueue(workspace, author, kind, retryInput(kind, input), lane ?? undefined);
}
