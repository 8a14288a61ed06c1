import { type Migration, sql } from 'kysely';
import { DensifyError } from '../../errors/densify-error.js';
import type { Db } from '../sql/connect.js';
import { faultOf } from '../sql/faults.js';
import { lock, withoutTimeLimits } from '../sql/locks.js';
import * as archive from './0001-archive.js';
import * as velocities from './0002-velocities.js';
import * as curation from './0003-curation.js';
import * as combinations from './0004-combinations.js';
import * as chain from './0005-chain.js';
import * as downstream from './0006-downstream.js';
import * as roles from './0007-roles.js';
import * as deformation from './0008-deformation.js';
import { adoptTimescale, type PositionStorage } from './timescale.js';

export const MIGRATIONS: Record<string, Migration> = {
  '0001-archive': archive,
  '0002-velocities': velocities,
  '0003-curation': curation,
  '0004-combinations': combinations,
  '0005-chain': chain,
  '0006-downstream': downstream,
  '0007-roles': roles,
  '0008-deformation': deformation,
};
export const MIGRATION_TABLE = 'densify_migration';
const TABLE = sql.table(MIGRATION_TABLE);

/** The names of the applied migrations, in order. The list is empty if the database holds no archive. */
export async function appliedMigrations(db: Db): Promise<string[]> {
  // This queries the catalogue directly, because `to_regclass` reads a cache that can lag behind another process's
  // commit.
  const found =
    await sql`select from pg_tables where schemaname = current_schema() and tablename = ${MIGRATION_TABLE}`.execute(db);
  if (found.rows.length === 0) return [];
  const { rows } = await sql<{ name: string }>`select name from ${TABLE}`.execute(db);
  return rows.map(({ name }) => name).sort();
}

/**
 * Whether the archive has exactly this release's migrations. It becomes false when a newer release migrates the
 * archive.
 */
export async function isUpToDate(db: Db): Promise<boolean> {
  return (await appliedMigrations(db)).join() === Object.keys(MIGRATIONS).join();
}

export function refuseNewer(migrations: readonly string[], what: 'archive' | 'backup'): void {
  const unknown = migrations.find((name) => !Object.hasOwn(MIGRATIONS, name));
  if (unknown) {
    throw new DensifyError(
      'BAD_CONFIGURATION',
      `This ${what} was written by a newer release of Densify (migration ${unknown}). Upgrade Densify to open it.`,
    );
  }
}

/**
 * Applies the migrations in `names` that the database lacks. Other processes and backups wait until the transaction
 * ends.
 */
export async function applyMigrations(
  transaction: Db,
  names: readonly string[] = Object.keys(MIGRATIONS),
): Promise<void> {
  await withoutTimeLimits(transaction);
  await lock(transaction, 'schema');
  const applied = await appliedMigrations(transaction);
  refuseNewer(applied, 'archive');
  const missing = names.filter((name) => !applied.includes(name));
  if (missing.length === 0) return;
  await sql`create table if not exists ${TABLE} (name varchar(255) primary key, timestamp varchar(255) not null)`.execute(
    transaction,
  );
  await sql`lock table ${TABLE}`.execute(transaction);
  for (const name of missing) {
    await MIGRATIONS[name].up(transaction);
    await sql`insert into ${TABLE} values (${name}, ${new Date().toISOString()})`.execute(transaction);
  }
}

/** Brings the database up to date, all or nothing. Safe to run from several processes at once. */
export async function migrate(db: Db): Promise<PositionStorage> {
  const applied = await appliedMigrations(db);
  refuseNewer(applied, 'archive');
  if (applied.length < Object.keys(MIGRATIONS).length) {
    try {
      await db.transaction().execute((transaction) => applyMigrations(transaction));
    } catch (error) {
      if (error instanceof DensifyError || faultOf(error)) throw error;
      throw new DensifyError(
        'BAD_CONFIGURATION',
        `Cannot create the archive's tables: ${(error as Error).message}. Densify needs a database of its own, on PostgreSQL 13 or later, in which its user may create tables.`,
      );
    }
  }
  return adoptTimescale(db);
}
