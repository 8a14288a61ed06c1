// Starts pg-boss, the library behind the job queue and the chain's schedule.
import pg from 'pg';
import PgBoss from 'pg-boss';
import { connect } from '../sql/connect.js';
import { lock, withoutTimeLimits } from '../sql/locks.js';

export interface Boss {
  readonly boss: PgBoss;
  /** Stops pg-boss, and returns the jobs that are running to their queues. */
  stop(): Promise<void>;
}

/** pg-boss's statements that complete or fail jobs take a queue's name, and then their ids. */
function settlesJobs(values: readonly unknown[] | undefined): boolean {
  return Array.isArray(values?.[1]);
}

/**
 * Runs `work` in one process at a time. Two processes that create a queue at once deadlock in pg-boss's `create_queue`.
 */
async function withQueuesLock(url: string, work: () => Promise<void>): Promise<void> {
  const db = connect(url, 1);
  await db
    .transaction()
    .execute(async (transaction) => {
      await withoutTimeLimits(transaction);
      await lock(transaction, 'queues');
      await work();
    })
    .finally(() => db.destroy());
}

/**
 * Starts pg-boss, and creates these queues. pg-boss does not await the statement that completes or fails a job, so an
 * error in that statement would end the process. Such an error is therefore only passed to `onError`, and `reclaimJobs`
 * later sends the job again.
 */
export async function startBoss(
  connection: pg.PoolConfig & { readonly connectionString: string },
  options: PgBoss.ConstructorOptions,
  queues: readonly string[],
  onError: (error: Error) => void,
): Promise<Boss> {
  // The pool replaces an idle connection that is lost, so that error can be ignored.
  const pool = new pg.Pool({ ...connection, keepAlive: true }).on('error', () => {});
  const executeSql = (text: string, values?: unknown[]): Promise<{ rows: unknown[] }> =>
    pool.query(text, values).catch((error) => {
      if (!settlesJobs(values)) throw error;
      if (!pool.ending) onError(error);
      return { rows: [{ count: 0 }] };
    });
  const boss = new PgBoss({ ...options, db: { executeSql } }).on('error', onError);
  const stop = (): Promise<void> => boss.stop({ graceful: false, wait: true }).finally(() => pool.end());
  try {
    await withQueuesLock(connection.connectionString, async () => {
      await boss.start();
      for (const name of queues) await boss.createQueue(name);
    });
    return { boss, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
