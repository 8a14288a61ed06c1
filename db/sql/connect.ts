import { Kysely } from 'kysely';
import pg from 'pg';
import { CauseKeepingDialect } from './dialect.js';
import { SqlNames } from './names.js';
import type { Tables } from './tables.js';

export type Db = Kysely<Tables>;

const { TIMESTAMPTZ, INT8 } = pg.types.builtins;
const CONNECT_TIMEOUT_MS = 30_000;

const types = new pg.TypeOverrides();
types.setTypeParser(TIMESTAMPTZ, Date.parse);
types.setTypeParser(INT8, Number);

export interface Pool {
  connect(): Promise<pg.PoolClient>;
  end(): Promise<void>;
}

const pools = new WeakMap<Db, Pool>();
const plugins = [new SqlNames()];

export function dbOver(pool: Pool): Db {
  const db = new Kysely<Tables>({ dialect: new CauseKeepingDialect({ pool }), plugins });
  pools.set(db, pool);
  return db;
}

/** The connection is opened only when the first query runs. */
export function connect(url: string, poolSize = 10): Db {
  const pool = new pg.Pool({
    connectionString: url,
    max: poolSize,
    types,
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
    application_name: 'densify',
  });
  // A lost connection fails its query, and the pool replaces it. Without a listener, the error event would end the
  // process.
  pool.on('error', () => {});
  pool.on('connect', (client) => client.on('error', () => {}));
  return dbOver(pool);
}

/** The underlying pool, for statements that Kysely cannot send, such as COPY. */
export function poolOf(db: Db): Pool {
  const pool = pools.get(db);
  if (!pool) throw new Error('A transaction has no pool');
  return pool;
}

export async function ping(db: Db): Promise<void> {
  await db.selectNoFrom((eb) => eb.lit(1).as('one')).execute();
}
