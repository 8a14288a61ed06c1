// Records which configuration file of the chain is in force, and whether a process is still using it.
import { sql } from 'kysely';
import { ensureNetwork } from '../networks/networks.js';
import type { Db } from '../sql/connect.js';
import { lock } from '../sql/locks.js';
import { type DeclaredSource, declareSources } from './sources.js';

/** The configuration counts as held for this long after a process last marked it as in use. */
const HOLD_TIMEOUT = '10 seconds';

/**
 * Puts a configuration in force. It creates the sources' networks and the `outputs` networks, even if they stay empty.
 * If the configuration has changed, the steps that had failed will run again.
 */
export function publishChain(
  db: Db,
  digest: string,
  sources: readonly DeclaredSource[],
  outputs: readonly string[],
): Promise<void> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'jobs');
    const last = await transaction.deleteFrom('chain').returning('digest').executeTakeFirst();
    await transaction.insertInto('chain').values({ digest, heldAt: sql`now()` }).execute();
    if (last?.digest !== digest) await transaction.deleteFrom('chainStep').where('error', 'is not', null).execute();
    for (const name of outputs) await ensureNetwork(transaction, name);
    await declareSources(transaction, sources);
  });
}

/**
 * The configuration in force, and whether a process holds it. Undefined until a worker has read a configuration file.
 */
export function publishedChain(db: Db): Promise<{ digest: string; isHeld: boolean } | undefined> {
  const isHeld = sql<boolean>`coalesce(held_at > now() - ${HOLD_TIMEOUT}::interval, false)`;
  return db
    .selectFrom('chain')
    .select(['digest', isHeld.as('isHeld')])
    .executeTakeFirst();
}

/** Marks the configuration as in use, or as released. Returns false if another configuration is in force. */
export async function markChain(db: Db, digest: string, isHeld: boolean): Promise<boolean> {
  const query = db
    .updateTable('chain')
    .set({ heldAt: isHeld ? sql`now()` : null })
    .where('digest', '=', digest);
  return (await query.executeTakeFirst()).numUpdatedRows > 0;
}
