// The frames that users have stated for networks and their datasets, with the history that `asOf` needs.
import { sql } from 'kysely';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Db } from '../sql/connect.js';
import { at, isAmong, now } from '../sql/expressions.js';
import { lock } from '../sql/locks.js';

/** Records that this dataset had no stated frame until a user stated one at `time`. */
export async function recordFirstStatement(transaction: Db, solutionId: number, time: Epoch): Promise<void> {
  await transaction
    .insertInto('frameStatement')
    .values({ solutionId, statedAt: at(time), previousFrame: null })
    .execute();
}

/**
 * Sets the network's stated frame, or clears it with null. The change applies to files that are ingested later, to the
 * datasets that have no frame yet, and to the `restated` datasets. A station series whose file names a frame keeps that
 * frame. Returns the number of datasets that changed.
 */
export async function stateFrame(
  transaction: Db,
  networkId: number,
  frame: string | null,
  restated: readonly number[] | 'all',
): Promise<number> {
  await lock(transaction, 'archive');
  const isRestated = restated === 'all' ? sql`true` : isAmong('id', restated);
  const { rows } = await sql<{ id: number }>`
    with changed as (
      select id, stated_frame from solution
      where network_id = ${networkId} and stated_frame is distinct from ${frame}::text
        and (stated_frame is null or (${isRestated} and exists (select from frame_statement where solution_id = id)))),
    recorded as (
      insert into frame_statement (solution_id, stated_at, previous_frame)
      select id, ${at(await now(transaction))}, stated_frame from changed)
    update solution set stated_frame = ${frame}::text where id in (select id from changed) returning id`.execute(
    transaction,
  );
  await transaction
    .updateTable('network')
    .set({ statedFrame: frame, statementCount: sql`statement_count + ${Math.min(1, rows.length)}` })
    .where('id', '=', networkId)
    .execute();
  return rows.length;
}

/** For each dataset whose frame has been stated since `asOf`, the frame that it had at `asOf`, by dataset id. */
export async function framesStatedSince(db: Db, asOf: Epoch): Promise<Map<number, string | null>> {
  const rows = await db
    .selectFrom('frameStatement')
    .select(['solutionId', 'previousFrame'])
    .where('statedAt', '>', at(asOf))
    .orderBy('statedAt', 'desc')
    .execute();
  return new Map(rows.map(({ solutionId, previousFrame }) => [solutionId, previousFrame]));
}
