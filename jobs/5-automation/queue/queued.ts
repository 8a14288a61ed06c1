import { cancelJob, countJobs, findJob, insertJob, type Job, waitingJob } from '../../../db/queue/jobs.js';
import type { Role } from '../../../db/sql/tables.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable, quoted } from '../../../formats/input/text.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { type CombinationRequest, resolveCombination } from '../../3-analysis/combine/request.js';
import { type DetectionRequest, resolveDetection } from '../../3-analysis/detection/request.js';
import { checkOrder, type Order } from '../../3-analysis/velocities/keep.js';

/** The chain's lanes keep themselves short. */
const MOST_QUEUED = 1000;

/** In a lane, a job that is waiting with the same input stands for the new one. */
export async function enqueue(
  { db, queue }: Workspace,
  author: string,
  kind: Job['kind'],
  input: object,
  lane?: string,
): Promise<Job> {
  // As the look-ups read the names. JSON in PostgreSQL cannot hold a NUL.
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
        `${MOST_QUEUED} jobs are waiting. Try again when a worker has done some, or cancel some.`,
      );
    const stored = await insertJob(transaction, { kind, input: cleaned, author, lane });
    await queue.send(transaction, stored);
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

function found(job: Job | undefined, id: string): Job {
  if (!job) throw new DensifyError('NOT_FOUND', `There is no job with the id ${quoted(id)}.`);
  return job;
}

/** Who may cancel or retry a job: whoever may start one of its kind. */
export async function rolesFor({ db }: Workspace, id: string): Promise<Role[]> {
  const job = await findJob(db, id);
  if (!job) return ['curator', 'ingest'];
  return job.kind === 'velocities' || job.kind === 'detection' ? ['curator'] : ['ingest'];
}

export async function cancelQueued({ db }: Workspace, id: string): Promise<Job> {
  return found(await cancelJob(db, id), id);
}

/** A new job with the same input, so that the failure stays on record. */
export async function retryQueued(workspace: Workspace, author: string, id: string): Promise<Job> {
  const { kind, state, input, lane } = found(await findJob(workspace.db, id), id);
  if (kind === 'upload')
    throw new DensifyError('CONFLICT', 'An upload that has failed is not kept. Send the file again.');
  if (state !== 'FAILED' && state !== 'CANCELLED')
    throw new DensifyError(
      'CONFLICT',
      `This job is ${state}. Only one that has failed or was cancelled can be retried.`,
    );
  const own = input as { urgency?: string };
  const again = { fetch: { urgency: own.urgency === 'all' ? 'all' : 'retry' }, chain: { isRetry: true } };
  const change = kind === 'fetch' || kind === 'chain' ? again[kind] : {};
  return enqueue(workspace, author, kind, { ...own, ...change }, lane ?? undefined);
}
