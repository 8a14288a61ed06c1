// The database as it is, for work that must not migrate it or make an archive in it.

import { holdsCluster } from '../../../db/embedded/folder.js';
import { type Lease, leaseEmbedded } from '../../../db/embedded/lease.js';
import { appliedMigrations } from '../../../db/migrations/migrate.js';
import { connect, type Db, ping } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';

export interface Location {
  /** An external server. Without it, the embedded one runs on `dataFolder`. */
  readonly databaseUrl?: string;
  readonly dataFolder: string;
  /** The folder of the embedded server's programs, if not those that come with Densify. */
  readonly postgresBin?: string;
}

export async function leaseAt({ databaseUrl, dataFolder, postgresBin }: Location): Promise<Lease> {
  return databaseUrl ? { url: databaseUrl, release: async () => {} } : leaseEmbedded(dataFolder, postgresBin);
}

export function unreachable(error: NodeJS.ErrnoException, isEmbedded: boolean): DensifyError {
  const database = isEmbedded ? 'the embedded database' : 'the database at DATABASE_URL';
  return new DensifyError('BAD_CONFIGURATION', `Cannot open ${database}: ${error.message || error.code}.`);
}

export async function withDatabase<T>(location: Location, use: (db: Db) => Promise<T>): Promise<T> {
  const lease = await leaseAt(location);
  const db = connect(lease.url, 1);
  try {
    await ping(db).catch((error) => Promise.reject(unreachable(error, !location.databaseUrl)));
    return await use(db);
  } finally {
    await db.destroy();
    await lease.release();
  }
}

/** A mistyped location must not pass for an archive that is empty. */
export async function withExistingArchive<T>(location: Location, use: (db: Db) => Promise<T>): Promise<T> {
  const { databaseUrl, dataFolder } = location;
  const none = new DensifyError(
    'NOT_FOUND',
    `There is no archive ${databaseUrl ? 'at DATABASE_URL' : `in ${dataFolder}`}.`,
  );
  if (!databaseUrl && !holdsCluster(dataFolder)) throw none;
  return withDatabase(location, async (db) => {
    if ((await appliedMigrations(db)).length === 0) throw none;
    return use(db);
  });
}
