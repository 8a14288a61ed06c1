// Opens the database without migrating it or creating an archive in it. Other work uses `openWorkspace`, which does
// both.

import { holdsCluster } from '../../../db/embedded/folder.js';
import { type Lease, leaseEmbedded } from '../../../db/embedded/lease.js';
import { appliedMigrations } from '../../../db/migrations/migrate.js';
import { connect, type Db, ping } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';

export interface ArchiveLocation {
  /** The URL of an external PostgreSQL server. Without it, the embedded server runs on `dataFolder`. */
  readonly databaseUrl?: string;
  readonly dataFolder: string;
  /** The folder of the embedded server's programs. By default, the programs that come with Densify are used. */
  readonly postgresBin?: string;
}

export async function leaseDatabase({ databaseUrl, dataFolder, postgresBin }: ArchiveLocation): Promise<Lease> {
  return databaseUrl ? { url: databaseUrl, release: async () => {} } : leaseEmbedded(dataFolder, postgresBin);
}

export function cannotOpenError(error: NodeJS.ErrnoException, isEmbedded: boolean): DensifyError {
  const database = isEmbedded ? 'the embedded database' : 'the database at DATABASE_URL';
  return new DensifyError('BAD_CONFIGURATION', `Cannot open ${database}: ${error.message || error.code}.`);
}

export async function withDatabase<T>(location: ArchiveLocation, use: (db: Db) => Promise<T>): Promise<T> {
  const lease = await leaseDatabase(location);
  const db = connect(lease.url, 1);
  try {
    await ping(db).catch((error) => Promise.reject(cannotOpenError(error, !location.databaseUrl)));
    return await use(db);
  } finally {
    await db.destroy();
    await lease.release();
  }
}

/** Refuses a location that has no archive, because a mistyped location must not be taken for an empty archive. */
export async function withExistingArchive<T>(location: ArchiveLocation, use: (db: Db) => Promise<T>): Promise<T> {
  const { databaseUrl, dataFolder } = location;
  const noArchive = new DensifyError(
    'NOT_FOUND',
    `There is no archive ${databaseUrl ? 'at DATABASE_URL' : `in ${dataFolder}`}.`,
  );
  if (!databaseUrl && !holdsCluster(dataFolder)) throw noArchive;
  return withDatabase(location, async (db) => {
    if ((await appliedMigrations(db)).length === 0) throw noArchive;
    return use(db);
  });
}
