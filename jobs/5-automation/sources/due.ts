// When a source's file is looked at again.
import type { SourceFile } from '../../../db/chain/sources.js';
import { DAY, type Epoch } from '../../../geodesy/coordinates/epoch.js';

/** The longest waits: for a host and for a recent week's file, and for anything older. */
export const LONGEST_WAIT = { recent: DAY, old: 30 * DAY };

/** Recorded before a file is read, and replaced afterwards. It stays if that file has killed the worker. */
export const INTERRUPTED = 'The worker stopped while it read this file. It may need more memory than the worker has.';

/** What goes against the waits: a retry does for what is missing or has failed, and a backfill for everything. */
export type Urgency = 'none' | 'retry' | 'all';

interface Occasion {
  readonly now: Epoch;
  readonly retryMs: number;
  readonly isRecent: boolean;
  readonly urgency: Urgency;
  /** When the job was queued. What an earlier attempt of it has done since is not done again. */
  readonly askedAt: Epoch;
}

export function backOff(retryMs: number, failures: number, longest: number): number {
  return Math.min(longest, retryMs * 2 ** Math.min(failures - 1, 40));
}

export function isDue(last: SourceFile | undefined, { now, retryMs, isRecent, urgency, askedAt }: Occasion): boolean {
  if (!last) return true;
  const isUrgent = urgency === 'all' || (urgency === 'retry' && last.state !== 'INGESTED');
  if (isUrgent && last.checkedAt <= askedAt) return true;
  if (last.error === INTERRUPTED && last.failures === 1) return true;
  if (isUrgent) return false;
  if (isRecent && last.state !== 'FAILED') return true;
  const longest = LONGEST_WAIT[isRecent ? 'recent' : 'old'];
  return now - last.checkedAt >= (last.state === 'INGESTED' ? longest : backOff(retryMs, last.failures, longest));
}
