// Changes which revision of a day, a week or a station series is the current one, and records when, for `asOf`.
import { sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Dataset } from '../solutions/dataset.js';
import { revisionsOf } from '../solutions/solutions.js';
import type { Db } from '../sql/connect.js';
import { at, now } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';
import { refreshStations } from '../stations/records.js';

/**
 * Adds `change` to the network's count of datasets for each station record in this dataset. Returns the codes of the
 * records that thereby enter or leave the network.
 */
async function countRecords(
  db: Db,
  { id, networkId, firstEpoch, lastEpoch }: Dataset,
  change: 1 | -1,
): Promise<string[]> {
  const { rows } = await sql<{ code: string }>`
    with counted as (
      insert into network_site (network_id, site_id, solution_count)
      select distinct ${networkId}::integer, site_id, ${change}::integer from station_position
      where solution_id = ${id} and epoch between ${at(firstEpoch)} and ${at(lastEpoch)}
      on conflict (site_id, network_id) do update set solution_count = network_site.solution_count + excluded.solution_count
      returning site_id, solution_count)
    select code from counted join site on site.id = site_id where solution_count = ${Math.max(change, 0)}`.execute(db);
  return rows.map(({ code }) => code);
}

/**
 * Makes `dataset` the current revision in place of `current`. Returns the codes whose stations need refreshing. Needs
 * the archive lock.
 */
export async function supersede(
  db: Db,
  dataset: Dataset,
  current: Dataset | undefined,
  time: Epoch,
): Promise<string[]> {
  if (current) {
    await db
      .updateTable('solution')
      .set({ supersededAt: at(time) })
      .where('id', '=', current.id)
      .execute();
    await db
      .updateTable('solutionTerm')
      .set({ supersededAt: at(time) })
      .where('solutionId', '=', current.id)
      .where('supersededAt', 'is', null)
      .execute();
  }
  await db.updateTable('solution').set({ supersededAt: null }).where('id', '=', dataset.id).execute();
  await db
    .insertInto('solutionTerm')
    .values({ solutionId: dataset.id, startedAt: at(time) })
    .execute();
  return [...(await countRecords(db, dataset, 1)), ...(current ? await countRecords(db, current, -1) : [])];
}

/** Makes a stored revision the current one again. */
export function restoreRevision(db: Db, dataset: Dataset): Promise<void> {
  return db.transaction().execute(async (transaction) => {
    await lock(transaction, 'archive');
    const current = (await revisionsOf(transaction, [dataset])).find(({ supersededAt }) => supersededAt === null);
    if (current?.id !== dataset.id)
      await refreshStations(transaction, await supersede(transaction, dataset, current, await now(transaction)));
  });
}
