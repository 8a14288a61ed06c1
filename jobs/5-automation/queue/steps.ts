// What fetch, chain and upload jobs share: the steps that make up their reports, and a way to stop their threads'
// tasks.

import type { Job, JobFailure } from '../../../db/queue/jobs.js';
import { shapeFor } from '../../../db/stored/shape.js';
import type { ErrorCode } from '../../../errors/codes.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { CHAIN_JOB_REPORT } from '../../1-base/stored/job-reports.js';
import { newControl, requestStop, type TaskControl } from '../../1-base/threads/control.js';

/** One line of a job's report. Work that found nothing to do is not reported. */
export interface ChainStep {
  readonly stage: 'INGEST' | 'COMBINE' | 'INTEGRATE' | 'DETECT' | 'REFRESH';
  readonly subject: string;
  readonly outcome: 'DONE' | 'WAITING' | 'FAILED';
  readonly message: string;
  readonly errorCode?: ErrorCode;
  readonly solutionId?: number;
  readonly warnings?: readonly Notice[];
}

export interface ChainStepReport {
  readonly steps: readonly ChainStep[];
}

const STORED_STEPS = shapeFor<ChainStepReport>(CHAIN_JOB_REPORT);

/** Undefined unless the job is a fetch, a chain job or an upload that has ended with a report. */
export function stepsOf({ kind, report }: Pick<Job, 'kind' | 'report'>): readonly ChainStep[] | undefined {
  const hasSteps = kind === 'fetch' || kind === 'chain' || kind === 'upload';
  return hasSteps && report !== null ? STORED_STEPS.read(report).steps : undefined;
}

/** Reports a `DensifyError` as a failed step. Any other error is rethrown, so that the whole job is tried again. */
export function failedStep(stage: ChainStep['stage'], subject: string, error: unknown): ChainStep {
  if (!(error instanceof DensifyError)) throw error;
  return { stage, subject, outcome: 'FAILED', message: error.message, errorCode: error.code };
}

/**
 * The report and the failure, if any, to store with a job. One failed step fails the job, although the other steps ran.
 */
export function jobEndingOf(steps: readonly ChainStep[]): { report: unknown } & Partial<JobFailure> {
  const [first, ...others] = steps.filter(({ outcome }) => outcome === 'FAILED');
  const more = others.length > 0 ? ` Other steps that failed: ${others.length}.` : '';
  const failure = first && { error: `${first.subject}: ${first.message}${more}`, errorCode: first.errorCode ?? null };
  return { report: STORED_STEPS.write({ steps }), ...failure };
}

/** Runs `work` with a new task control, which is asked to stop when the job's signal aborts. */
export async function withTaskControl<T>(signal: AbortSignal, work: (control: TaskControl) => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  const control = newControl();
  const onAbort = (): void => requestStop(control);
  signal.addEventListener('abort', onAbort);
  try {
    return await work(control);
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}
