import { setTimeout as sleep } from 'node:timers/promises';
import { faultOf } from '../../../db/sql/faults.js';

const PAUSE_MS = 250;

/**
 * Runs `work`, and repeats it for as long as the database is unavailable and `mayWait` returns true. `work` must be
 * safe to repeat.
 */
export async function retryWhileDatabaseIsDown<T>(
  work: () => Promise<T>,
  mayWait: (waitedMs: number) => boolean,
): Promise<T> {
  for (let firstFailedAt: number | undefined; ; await sleep(PAUSE_MS)) {
    try {
      return await work();
    } catch (error) {
      firstFailedAt ??= performance.now();
      if (faultOf(error)?.code !== 'DATABASE_UNAVAILABLE' || !mayWait(performance.now() - firstFailedAt)) throw error;
    }
  }
}
