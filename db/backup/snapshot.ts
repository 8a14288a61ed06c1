import { sql } from 'kysely';
import pg from 'pg';
import { MIGRATION_TABLE } from '../migrations/migrate.js';
import { type Db, dbOver, poolOf } from '../sql/connect.js';
import { withoutTimeLimits } from '../sql/locks.js';
import { names, schemaTables, type Table } from './catalogue.js';

/** The whole archive at one instant, whatever is written meanwhile. */
export interface Snapshot {
  readonly db: Db;
  readonly tables: readonly Table[];
  /** Streams a query's rows as tuples of binary COPY. The server waits for `onTuple`, whose bytes are gone when it returns. */
  copy(query: string, onTuple: (tuple: Buffer) => void): Promise<void>;
}

const COPY_HEADER_BYTES = 19;

/** Every statement goes to this one connection, which stays out of its pool. */
function over(client: pg.PoolClient): Db {
  const lent = { query: client.query.bind(client), release: () => {} } as pg.PoolClient;
  return dbOver({ connect: async () => lent, end: async () => {} });
}

function copyTuples(client: pg.PoolClient, query: string, onTuple: (tuple: Buffer) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    let [skipped, isFailed] = [COPY_HEADER_BYTES, false];
    // One message for each row. The header comes with the first, and the last holds a count of −1 fields.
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
 * A snapshot does not hide a table's being rewritten, as by a migration or by TimescaleDB. So the tables are locked
 * against that before the first query takes it: the migrations' own first, as a migration does. Writers are not held up.
 */
async function begin(db: Db): Promise<Table[]> {
  for (;;) {
    const expected = await schemaTables(db);
    await sql`begin isolation level repeatable read, read only`.execute(db);
    await withoutTimeLimits(db);
    // Row security must refuse a query, and not leave rows out of it.
    await sql`set local row_security = off`.execute(db);
    await sql`lock table ${names([{ name: MIGRATION_TABLE }, ...expected])} in access share mode`.execute(db);
    const tables = await schemaTables(db);
    if (JSON.stringify(tables) === JSON.stringify(expected)) return tables;
    await sql`rollback`.execute(db);
  }
}

/** The database must hold an archive. */
export async function inSnapshot<T>(pooled: Db, read: (snapshot: Snapshot) => Promise<T>): Promise<T> {
  const client = await poolOf(pooled).connect();
  const db = over(client);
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
