// Which configuration file is in force.
import { sql } from 'kysely';
import { ensureNetwork } from '../networks/networks.js';
import type { Db } from '../sql/connect.js';
import { lock } from '../sql/locks.js';
import { type DeclaredSource, declareSources } from './sources.js';

/** A process that uses the configuration says so more often than this. */
const SILENCE = '10 seconds';

/** The networks, `outputs` too, exist from now on, even while empty. Under a new configuration, failed steps run again. */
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

/** Undefined until a worker has read a configuration file. */
export function publishedChain(db: Db): Promise<{ digest: string; isHeld: boolean } | undefined> {
  const isHeld = sql<boolean>`coalesce(held_at > now() - ${SILENCE}::interval, false)`;
  return db
    .selectFrom('chain')
    .select(['digest', isHeld.as('isHeld')])
    .executeTakeFirst();
}

/** False if another configuration is in force. */
export async function markChain(db: Db, digest: string, isHeld: boolean): Promise<boolean> {
  const query = db
    .updateTable('chain')
    .set({ heldAt: isHeld ? sql`now()` : null })
    .where('digest', '=', digest);
  return (await query.executeTakeFirst()).numUpdatedRows > 0;
}
