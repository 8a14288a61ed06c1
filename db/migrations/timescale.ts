// Converts the table of positions to a TimescaleDB hypertable, if the server offers that extension.
import { sql } from 'kysely';
import type { Db } from '../sql/connect.js';
import { lock, withoutTimeLimits } from '../sql/locks.js';

/** How station_position is kept. The queries are the same for all three. */
export type PositionStorage = 'plain table' | 'hypertable' | 'hypertable with columnstore';

const FEATURE_NOT_SUPPORTED = '0A000';

/**
 * Returns true if the extension is installed, or if this call could install it. Installing needs the preloaded library
 * and the privilege.
 */
async function ensureExtension(db: Db): Promise<boolean> {
  const { rows } = await sql<{ installed: boolean }>`
    select installed_version is not null as installed from pg_available_extensions where name = 'timescaledb'`.execute(
    db,
  );
  if (rows.length === 0 || rows[0].installed) return rows.length > 0;
  try {
    // If the library is not preloaded, the server closes the connection. The transaction's rollback detects this before
    // the pool lends the connection again.
    await db.transaction().execute(async (transaction) => {
      await lock(transaction, 'timescale');
      await sql`create extension if not exists timescaledb`.execute(transaction);
    });
    return true;
  } catch {
    return false;
  }
}

async function storageOf(db: Db): Promise<PositionStorage> {
  const { rows } = await sql<{ compressionEnabled: boolean }>`
    select compression_enabled from timescaledb_information.hypertables
    where hypertable_name = 'station_position' and hypertable_schema = current_schema()`.execute(db);
  if (rows.length === 0) return 'plain table';
  return rows[0].compressionEnabled ? 'hypertable with columnstore' : 'hypertable';
}

/** The Apache-only build has no columnstore, and releases before 2.18 know it by other names. */
async function offersColumnstore(db: Db): Promise<boolean> {
  const { rows } = await sql<{ offered: boolean }>`
    select current_setting('timescaledb.license', true) = 'timescale'
       and exists (select from pg_proc where proname = 'add_columnstore_policy') as offered`.execute(db);
  return rows[0].offered;
}

/**
 * Waits until no other process is converting the table, and then runs the statements if its storage is still `from`.
 */
function convert(db: Db, from: PositionStorage, statements: readonly string[]): Promise<void> {
  return db.transaction().execute(async (transaction) => {
    await withoutTimeLimits(transaction);
    await lock(transaction, 'timescale');
    if ((await storageOf(transaction)) !== from) return;
    for (const statement of statements) await sql.raw(statement).execute(transaction);
  });
}

/** Converts the table of positions, with its rows, to a hypertable as soon as TimescaleDB is available. */
export async function adoptTimescale(db: Db): Promise<PositionStorage> {
  if (!(await ensureExtension(db))) return 'plain table';
  const found = await storageOf(db);
  if (found === 'hypertable with columnstore') return found;
  // A chunk is a year long. A year of weekly data has about 50 rows for each station, which is the fewest that compress
  // well.
  await convert(db, 'plain table', [
    "select create_hypertable('station_position', by_range('epoch', interval '365 days'), migrate_data => true, create_default_indexes => false)",
  ]);
  if (!(await offersColumnstore(db))) return 'hypertable';
  try {
    await convert(db, 'hypertable', [
      "alter table station_position set (timescaledb.enable_columnstore, timescaledb.segmentby = 'site_id', timescaledb.orderby = 'epoch')",
      "call add_columnstore_policy('station_position', after => interval '180 days')",
    ]);
    return 'hypertable with columnstore';
  } catch (error) {
    if ((error as { code?: string }).code !== FEATURE_NOT_SUPPORTED) throw error;
    return 'hypertable';
  }
}
