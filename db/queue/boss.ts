import pg from 'pg';
import PgBoss from 'pg-boss';
import { connect } from '../sql/connect.js';
import { lock, withoutTimeLimits } from '../sql/locks.js';

export interface Boss {
  readonly boss: PgBoss;
  /** Gives the jobs that are out back to their queues. */
  stop(): Promise<void>;
}

/** pg-boss's statements that complete or fail jobs take a queue's name, and then their ids. */
function settlesJobs(values: readonly unknown[] | undefined): boolean {
  return Array.isArray(values?.[1]);
}

/** One process at a time: two that make a queue at once deadlock in pg-boss's `create_queue`. */
async function inTurn(url: string, work: () => Promise<void>): Promise<void> {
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
 * Starts pg-boss, with these queues. It does not wait for the statement that settles a job, so that one's failure would
 * end the process. Here it is only reported: `reclaimJobs` sends again what was not settled.
 */
export async function startBoss(
  connection: pg.PoolConfig & { readonly connectionString: string },
  options: PgBoss.ConstructorOptions,
  queues: readonly string[],
  onError: (error: Error) => void,
): Promise<Boss> {
  // An idle connection that is lost is replaced.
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
    await inTurn(connection.connectionString, async () => {
      await boss.start();
      for (const name of queues) await boss.createQueue(name);
    });
    return { boss, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
