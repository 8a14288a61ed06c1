// Prepares a database for a restore, and refuses one that holds any data.
import { sql } from 'kysely';
import { DensifyError } from '../../errors/densify-error.js';
import { listed } from '../../errors/listed.js';
import { appliedMigrations, applyMigrations, refuseNewer } from '../migrations/migrate.js';
import type { Db } from '../sql/connect.js';
import { countRows, quotedNames, type SchemaTable, schemaTables } from './catalogue.js';

/** More rows than any migration inserts into a table. */
const MOST_SEEDED = 10_000;

/**
 * The number of rows in each table of a new archive. To find it, the migrations are run in a temporary schema and
 * rolled back.
 */
async function rowCountsOfNewArchive(transaction: Db, migrations: readonly string[]): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  if (migrations.length === 0) return counts;
  await sql
    .raw('savepoint blank; create schema densify_blank; set local search_path = densify_blank')
    .execute(transaction);
  await applyMigrations(transaction, migrations);
  for (const table of await schemaTables(transaction))
    counts.set(table.name, await countRows(transaction, table, MOST_SEEDED));
  await sql`rollback to savepoint blank`.execute(transaction);
  return counts;
}

async function refuseUsedTables(
  db: Db,
  tables: readonly SchemaTable[],
  blank: ReadonlyMap<string, number>,
): Promise<void> {
  const used: string[] = [];
  for (const table of tables) {
    const seeded = blank.get(table.name);
    if (seeded === undefined || (await countRows(db, table, seeded + 1)) > seeded) used.push(table.name);
  }
  if (used.length > 0)
    throw new DensifyError(
      'CONFLICT',
      `The database is not empty: it has ${listed(used, 5)}. Restore into a new database, or a new DENSIFY_DATA folder.`,
    );
}

/**
 * Drops the tables of an archive in which nothing was ever stored, because any command creates those tables. A schema
 * with any other table or row is refused. Needs the schema lock.
 */
export async function clearUnusedSchema(transaction: Db): Promise<void> {
  const migrations = await appliedMigrations(transaction);
  refuseNewer(migrations, 'archive');
  const tables = await schemaTables(transaction);
  if (tables.length === 0) return;
  const blank = await rowCountsOfNewArchive(transaction, migrations);
  // The first check takes no table lock, so that a restore aimed at a live archive by mistake does not block that
  // archive.
  await refuseUsedTables(transaction, tables, blank);
  await sql`lock table ${quotedNames(tables)}`.execute(transaction);
  await refuseUsedTables(transaction, tables, blank);
  // TimescaleDB requires the tables to be dropped one at a time.
  for (const table of tables) await sql`drop table ${quotedNames([table])} cascade`.execute(transaction);
}
