import { sql } from 'kysely';
import { DensifyError } from '../../errors/densify-error.js';
import { listed } from '../../errors/listed.js';
import { appliedMigrations, applyMigrations, refuseNewer } from '../migrations/migrate.js';
import type { Db } from '../sql/connect.js';
import { countRows, names, schemaTables, type Table } from './catalogue.js';

/** More than any migration puts in a table. */
const MOST_SEEDED = 10_000;

/** By table, how many rows a new archive has. The migrations show it, in a schema that is then rolled back. */
async function blankArchive(transaction: Db, migrations: readonly string[]): Promise<Map<string, number>> {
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

async function refuseContents(db: Db, tables: readonly Table[], blank: ReadonlyMap<string, number>): Promise<void> {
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
 * Leaves the schema without tables. It may have those of an archive in which nothing was ever stored, since any command
 * makes them. Anything else is refused. Needs the schema lock.
 */
export async function vacate(transaction: Db): Promise<void> {
  const migrations = await appliedMigrations(transaction);
  refuseNewer(migrations, 'archive');
  const tables = await schemaTables(transaction);
  if (tables.length === 0) return;
  const blank = await blankArchive(transaction, migrations);
  // First without the lock, so that a restore aimed at a live archive by mistake does not hold it up.
  await refuseContents(transaction, tables, blank);
  await sql`lock table ${names(tables)}`.execute(transaction);
  await refuseContents(transaction, tables, blank);
  // One at a time, as TimescaleDB asks.
  for (const table of tables) await sql`drop table ${names([table])} cascade`.execute(transaction);
}
