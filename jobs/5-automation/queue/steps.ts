// What the jobs of the chain share: their report, and their way to the threads.

import type { Failure, Job } from '../../../db/queue/jobs.js';
import { shapeFor } from '../../../db/stored/shape.js';
import type { ErrorCode } from '../../../errors/codes.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { CHAIN_JOB_REPORT } from '../../1-base/stored/job-reports.js';
import { type Control, newControl, stop } from '../../1-base/threads/control.js';

/** Work that had nothing to do makes no step. */
export interface Step {
  readonly stage: 'INGEST' | 'COMBINE' | 'INTEGRATE' | 'DETECT' | 'REFRESH';
  readonly subject: string;
  readonly outcome: 'DONE' | 'WAITING' | 'FAILED';
  readonly message: string;
  readonly errorCode?: ErrorCode;
  readonly solutionId?: number;
  readonly warnings?: readonly Notice[];
}

export interface StepReport {
  readonly steps: readonly Step[];
}

const STORED_STEPS = shapeFor<StepReport>(CHAIN_JOB_REPORT);

/** Undefined unless the job is a fetch, a chain job or an upload that has ended with a report. */
export function stepsOf({ kind, report }: Pick<Job, 'kind' | 'report'>): readonly Step[] | undefined {
  const hasSteps = kind === 'fetch' || kind === 'chain' || kind === 'upload';
  return hasSteps && report !== null ? STORED_STEPS.read(report).steps : undefined;
}

/** Anything but a `DensifyError` is thrown on, and has the job tried again. */
export function failedStep(stage: Step['stage'], subject: string, error: unknown): Step {
  if (!(error instanceof DensifyError)) throw error;
  return { stage, subject, outcome: 'FAILED', message: error.message, errorCode: error.code };
}

/** One step that has failed fails the job, though it has stopped no other. */
export function endingOf(steps: readonly Step[]): { report: unknown } & Partial<Failure> {
  const [first, ...others] = steps.filter(({ outcome }) => outcome === 'FAILED');
  const more = others.length > 0 ? ` More steps have failed: ${others.length}.` : '';
  const failure = first && { error: `${first.subject}: ${first.message}${more}`, errorCode: first.errorCode ?? null };
  return { report: STORED_STEPS.write({ steps }), ...failure };
}

/** Gives a thread's task a control of its own, which stops with the job. */
export async function stoppable<T>(signal: AbortSignal, work: (control: Control) => Promise<T>): Promise<T> {
  signal.throwIfAborted();
  const control = newControl();
  const onAbort = (): void => stop(control);
  signal.addEventListener('abort', onAbort);
  try {
    return await work(control);
  } finally {
    signal.removeEventListener('abort', onAbort);
  }
}
