import { type RawBuilder, sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Db } from './connect.js';
import { now } from './expressions.js';

/** Advisory locks, under a first key ("Dens" in ASCII) that keeps them apart from other programs'. */
const LOCK_SPACE = 0x44656e73;
const LOCKS = { timescale: 1, archive: 2, curation: 3, jobs: 4, schema: 5, queues: 6 } as const;

/** Takes the lock, and holds it until the transaction ends. */
export async function lock(transaction: Db, name: keyof typeof LOCKS): Promise<void> {
  await sql`select pg_advisory_xact_lock(${sql.lit(LOCK_SPACE)}, ${sql.lit(LOCKS[name])})`.execute(transaction);
}

/**
 * The present time, as an `asOf` that will always give the same archive. Changes hold the locks that this function
 * waits for. Every change dated up to the returned time has therefore been committed, and every later change will be
 * dated after it.
 */
export function settledNow(db: Db): Promise<Epoch> {
  return db.transaction().execute(async (transaction) => {
    const shared = (name: keyof typeof LOCKS): RawBuilder<unknown> =>
      sql`pg_advisory_xact_lock_shared(${sql.lit(LOCK_SPACE)}, ${sql.lit(LOCKS[name])})`;
    await sql`select ${shared('archive')}, ${shared('curation')}`.execute(transaction);
    const time = await now(transaction);
    await sql`select pg_sleep(0.001)`.execute(transaction);
    return time;
  });
}

/** Lifts the server's timeouts until the transaction ends, for work whose duration grows with the archive. */
export async function withoutTimeLimits(transaction: Db): Promise<void> {
  for (const limit of ['statement_timeout', 'lock_timeout', 'idle_in_transaction_session_timeout'])
    await sql`set local ${sql.raw(limit)} = 0`.execute(transaction);
}
