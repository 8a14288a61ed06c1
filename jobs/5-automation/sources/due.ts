// Decides when a source's file is due to be checked again.
import type { SourceFile } from '../../../db/chain/sources.js';
import { DAY, type Epoch } from '../../../geodesy/coordinates/epoch.js';

/**
 * The longest waits between checks. `recent` applies to a failing host and to a recent week's file, and `old` to older
 * files.
 */
export const LONGEST_WAIT = { recent: DAY, old: 30 * DAY };

/**
 * Recorded as a file's error before the file is read, and replaced afterwards, so it remains only if the worker stopped
 * meanwhile. `isDue` compares stored errors with this text, so the text must not change.
 */
export const INTERRUPTED = 'The worker stopped while it read this file. It may need more memory than the worker has.';

/**
 * Which waits a fetch ignores. `retry` ignores those of missing and failed files, and `all` (a backfill) those of every
 * file.
 */
export type Urgency = 'none' | 'retry' | 'all';

interface DueContext {
  readonly now: Epoch;
  readonly retryMs: number;
  readonly isRecent: boolean;
  readonly urgency: Urgency;
  /** When the job was queued. A file that an earlier attempt of the job has checked since then is not checked again. */
  readonly queuedAt: Epoch;
}

/** The wait in milliseconds: `retryMs` after the first failure, doubled after each further one, up to `longest`. */
export function backOff(retryMs: number, failures: number, longest: number): number {
  return Math.min(longest, retryMs * 2 ** Math.min(failures - 1, 40));
}

export function isDue(
  last: SourceFile | undefined,
  { now, retryMs, isRecent, urgency, queuedAt }: DueContext,
): boolean {
  if (!last) return true;
  const isUrgent = urgency === 'all' || (urgency === 'retry' && last.state !== 'INGESTED');
  if (isUrgent && last.checkedAt <= queuedAt) return true;
  if (last.error === INTERRUPTED && last.failures === 1) return true;
  if (isUrgent) return false;
  if (isRecent && last.state !== 'FAILED') return true;
  const longest = LONGEST_WAIT[isRecent ? 'recent' : 'old'];
  return now - last.checkedAt >= (last.state === 'INGESTED' ? longest : backOff(retryMs, last.failures, longest));
}
