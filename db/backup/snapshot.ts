// A read-only view of the whole archive at one instant, for `densify backup` and `densify check`.
import { sql } from 'kysely';
import pg from 'pg';
import { MIGRATION_TABLE } from '../migrations/migrate.js';
import { type Db, dbOver, poolOf } from '../sql/connect.js';
import { withoutTimeLimits } from '../sql/locks.js';
import { quotedNames, type SchemaTable, schemaTables } from './catalogue.js';

/** The whole archive at one instant, whatever is written meanwhile. */
export interface Snapshot {
  readonly db: Db;
  readonly tables: readonly SchemaTable[];
  /**
   * Streams a query's rows as tuples of binary COPY. The server waits for `onTuple`, and a tuple's bytes are valid only
   * until that call returns.
   */
  copy(query: string, onTuple: (tuple: Buffer) => void): Promise<void>;
}

const COPY_HEADER_BYTES = 19;

/** A database whose statements all use this one connection, and never return it to its pool. */
function dbOnConnection(client: pg.PoolClient): Db {
  const lent = { query: client.query.bind(client), release: () => {} } as pg.PoolClient;
  return dbOver({ connect: async () => lent, end: async () => {} });
}

function copyTuples(client: pg.PoolClient, query: string, onTuple: (tuple: Buffer) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    let [skipped, isFailed] = [COPY_HEADER_BYTES, false];
    // The server sends one message for each row. The first message starts with the header, and the last is a trailer
    // whose count of fields is −1.
    const handleCopyData = ({ chunk }: { chunk: Buffer }): void => {
      const tuple = chunk.subarray(skipped);
      skipped = 0;
      try {
        if (!isFailed && tuple.length > 0 && tuple.readInt16BE(0) >= 0) onTuple(tuple);
      } catch (error) {
        isFailed = true;
        reject(error);
      }
    };
    const copy = Object.assign(new pg.Query(`copy (${query}) to stdout (format binary)`), { handleCopyData });
    client
      .query(copy)
      .on('error', reject)
      .on('end', () => resolve());
  });
}

/**
 * Begins the snapshot's transaction, and returns the tables. A snapshot gives no protection against a table being
 * rewritten, by a migration or by TimescaleDB. The tables are therefore locked against rewriting before the first query
 * takes the snapshot. The migrations' table is locked first, as in a migration. The locks do not block writers.
 */
async function begin(db: Db): Promise<SchemaTable[]> {
  for (;;) {
    const expected = await schemaTables(db);
    await sql`begin isolation level repeatable read, read only`.execute(db);
    await withoutTimeLimits(db);
    // With this setting, row security makes a query fail, instead of silently leaving rows out.
    await sql`set local row_security = off`.execute(db);
    await sql`lock table ${quotedNames([{ name: MIGRATION_TABLE }, ...expected])} in access share mode`.execute(db);
    const tables = await schemaTables(db);
    if (JSON.stringify(tables) === JSON.stringify(expected)) return tables;
    await sql`rollback`.execute(db);
  }
}

/** The database must hold an archive. */
export async function inSnapshot<T>(pooled: Db, read: (snapshot: Snapshot) => Promise<T>): Promise<T> {
  const client = await poolOf(pooled).connect();
  const db = dbOnConnection(client);
  try {
    const result = await read({ db, tables: await begin(db), copy: (query, on) => copyTuples(client, query, on) });
    await sql`commit`.execute(db);
    client.release();
    return result;
  } catch (error) {
    // Closing the connection ends the transaction, and any rows that are still coming.
    client.release(true);
    throw error;
  }
}
