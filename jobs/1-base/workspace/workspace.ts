import { migrate } from '../../../db/migrations/migrate.js';
import type { PositionStorage } from '../../../db/migrations/timescale.js';
import { Queue } from '../../../db/queue/queue.js';
import { connect, type Db } from '../../../db/sql/connect.js';
import { withExactOutput } from '../../../db/sql/settings.js';
import { DensifyError } from '../../../errors/densify-error.js';
import type { BackendChoice } from '../../../geodesy/linalg/backend.js';
import { newThreads, type Threads } from '../threads/pool.js';
import { Caches } from './caches.js';
import { type ArchiveLocation, cannotOpenError, leaseDatabase } from './database.js';

export interface WorkspaceOptions extends ArchiveLocation {
  readonly threads: number;
  readonly backend: BackendChoice;
  /** Receives the errors that belong to no request. */
  readonly onError: (error: Error) => void;
}

/** An open archive, with everything that work on it needs. */
export interface Workspace {
  readonly db: Db;
  readonly storage: PositionStorage;
  readonly threads: Threads;
  readonly queue: Queue;
  readonly caches: Caches;
  /**
   * Reserves the estimated computing time of some work. Returns false if that would exceed the limit, which only a
   * request has.
   */
  tryReserveSeconds(seconds: number): boolean;
  close(): Promise<void>;
}

export async function openWorkspace(options: WorkspaceOptions): Promise<Workspace> {
  const lease = await leaseDatabase(options);
  const closers = [lease.release];
  const close = async (): Promise<void> => {
    for (const closer of closers.toReversed()) await closer();
  };
  try {
    const databaseUrl = options.databaseUrl ? await withExactOutput(options.databaseUrl) : lease.url;
    const db = connect(databaseUrl);
    const threads = newThreads(options.threads, { databaseUrl, backend: options.backend });
    const queue = new Queue(databaseUrl, options.onError);
    closers.push(
      () => db.destroy(),
      () => threads.close(),
      () => queue.stop(),
    );
    return {
      db,
      storage: await migrate(db),
      threads,
      queue,
      caches: new Caches(),
      tryReserveSeconds: () => true,
      close,
    };
  } catch (error) {
    await close();
    throw error instanceof DensifyError ? error : cannotOpenError(error as Error, !options.databaseUrl);
  }
}
