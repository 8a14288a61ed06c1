import { CompiledQuery } from 'kysely';
import PgBoss from 'pg-boss';
import { DensifyError } from '../geodesy/error.js';
import type { Db } from './connect.js';

const QUEUE = 'densify';
/**
 * A job is handed out again after its worker stops, or when it has been out this long: just under pg-boss's limit.
 * A clean stop counts as a retry there, so the limit on failures is kept in the job table instead.
 */
const RETRY = { retryLimit: 1_000_000, retryDelay: 1, expireInHours: 23 };

/** The pg-boss queue of job ids, started on first use. Any number of processes can share it. */
export class Queue {
  private workerId: string | undefined;
  private started: Promise<PgBoss> | undefined;

  constructor(
    private readonly url: string,
    private readonly onError: (error: Error) => void,
  ) {}

  /** Call before the transaction that sends a job, because the first start makes pg-boss's tables. */
  start(): Promise<PgBoss> {
    this.started ??= this.open().catch((error) => {
      this.started = undefined;
      throw error;
    });
    return this.started;
  }

  /** In the transaction that stores the job, so that there is never one without the other. */
  async send(transaction: Db, jobId: string): Promise<void> {
    const db = {
      executeSql: (text: string, values: unknown[]) => transaction.executeQuery(CompiledQuery.raw(text, values)),
    };
    await (await this.start()).send(QUEUE, { jobId }, { ...RETRY, db });
  }

  /** Runs `handle` for one job at a time. If it throws, the job is handed out again. */
  async work(handle: (jobId: string) => Promise<void>): Promise<void> {
    this.workerId = await (await this.start()).work<{ jobId: string }>(
      QUEUE,
      { pollingIntervalSeconds: 0.5 },
      ([job]) => handle(job.data.jobId),
    );
  }

  /** Has this process's worker, if it has one, look for a job now. */
  async wake(): Promise<void> {
    if (this.workerId !== undefined) (await this.start()).notifyWorker(this.workerId);
  }

  /** Gives a running job back to the queue. */
  async stop(): Promise<void> {
    this.workerId = undefined;
    const boss = await this.started?.catch(() => undefined);
    await boss?.stop({ graceful: false, wait: true });
  }

  private async open(): Promise<PgBoss> {
    const boss = new PgBoss({ connectionString: this.url, max: 2, schedule: false, application_name: 'densify queue' });
    boss.on('error', this.onError);
    try {
      await boss.start();
      await boss.createQueue(QUEUE);
      return boss;
    } catch (error) {
      throw new DensifyError(
        'BAD_CONFIGURATION',
        `Cannot start the job queue: ${(error as Error).message}. It needs the schema pgboss, so its user needs CREATE on the database.`,
      );
    }
  }
}
