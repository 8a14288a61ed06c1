import { setTimeout as sleep } from 'node:timers/promises';
import { faultOf } from '../../../db/sql/faults.js';

const PAUSE_MS = 250;

/** Runs `work` again for as long as it finds the database gone and `mayWait` says so. It must be safe to repeat. */
export async function patiently<T>(work: () => Promise<T>, mayWait: (waitedMs: number) => boolean): Promise<T> {
  for (let since: number | undefined; ; await sleep(PAUSE_MS)) {
    try {
      return await work();
    } catch (error) {
      since ??= performance.now();
      if (faultOf(error)?.code !== 'DATABASE_UNAVAILABLE' || !mayWait(performance.now() - since)) throw error;
    }
  }
}
