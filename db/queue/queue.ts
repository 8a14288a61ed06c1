import { CompiledQuery } from 'kysely';
import { DensifyError } from '../../errors/densify-error.js';
import type { Db } from '../sql/connect.js';
import { faultOf } from '../sql/faults.js';
import { type Boss, startBoss } from './boss.js';

/** The chain's jobs have their own queue, because only a worker with the configuration file can run them. */
const QUEUES = { alone: 'densify', chain: 'densify-chain' };
/**
 * A job is handed out again when its worker stops, or after `expireInHours`, which is just under pg-boss's limit.
 * pg-boss counts even a clean stop as a retry, so the limit on failures is enforced in the table `job` instead.
 */
const RETRY = { retryLimit: 1_000_000, retryDelay: 1, expireInHours: 23 };

/** The pg-boss queue of job ids, started on first use. Any number of processes can share it. */
export class Queue {
  private workerIds: string[] = [];
  private started: Promise<Boss> | undefined;

  constructor(
    readonly url: string,
    private readonly onError: (error: Error) => void,
  ) {}

  /** Call before the transaction that sends a job, because the first start makes pg-boss's tables. */
  start(): Promise<Boss> {
    this.started ??= this.open().catch((error) => {
      this.started = undefined;
      throw error;
    });
    return this.started;
  }

  /** Call this in the transaction that stores the job, so that the job's row and its message are committed together. */
  async send(transaction: Db, { id, lane }: { id: string; lane: string | null }): Promise<void> {
    const db = {
      executeSql: (text: string, values: unknown[]) => transaction.executeQuery(CompiledQuery.raw(text, values)),
    };
    await (await this.start()).boss.send(lane === null ? QUEUES.alone : QUEUES.chain, { jobId: id }, { ...RETRY, db });
  }

  /** Runs `handle` for one job at a time. If it throws, the job is handed out again. */
  async work(queue: keyof typeof QUEUES, handle: (jobId: string) => Promise<void>): Promise<void> {
    const id = await (await this.start()).boss.work<{ jobId: string }>(
      QUEUES[queue],
      { pollingIntervalSeconds: 0.5 },
      ([job]) => handle(job.data.jobId),
    );
    this.workerIds.push(id);
  }

  /** Makes this process's workers, if it has any, look for a job at once. */
  async wake(): Promise<void> {
    for (const id of this.workerIds) (await this.start()).boss.notifyWorker(id);
  }

  /** Gives a running job back to the queue. */
  async stop(): Promise<void> {
    this.workerIds = [];
    const boss = await this.started?.catch(() => undefined);
    this.started = undefined;
    await boss?.stop();
  }

  private async open(): Promise<Boss> {
    const connection = { connectionString: this.url, max: 2, application_name: 'densify queue' };
    try {
      return await startBoss(connection, { schedule: false }, Object.values(QUEUES), this.onError);
    } catch (error) {
      if (faultOf(error)) throw error;
      throw new DensifyError(
        'BAD_CONFIGURATION',
        `Cannot start the job queue: ${(error as Error).message}. The queue is kept in the schema pgboss. Grant CREATE on the database to Densify's database user, so that it can create that schema.`,
      );
    }
  }
}
