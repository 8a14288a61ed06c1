// The reports of the solutions that Densify has combined, and the networks that their data came from.
import { sql } from 'kysely';
import type { Db } from '../sql/connect.js';
import { isAmong, json } from '../sql/expressions.js';
import { damaged } from '../stored/shape.js';

export async function insertCombination(db: Db, solutionId: number, report: unknown): Promise<void> {
  await db
    .insertInto('combination')
    .values({ solutionId, report: json(report) })
    .execute();
}

/** The stored reports, by solution id. An ingested solution has no report. */
export async function combinationReports(db: Db, solutionIds: Iterable<number>): Promise<Map<number, unknown>> {
  const rows = await db.selectFrom('combination').selectAll().where(isAmong('solutionId', solutionIds)).execute();
  return new Map(rows.map(({ solutionId, report }) => [solutionId, report]));
}

export async function holdsIngested(db: Db, networkId: number): Promise<boolean> {
  const found = await db
    .selectFrom('solution')
    .leftJoin('combination', 'combination.solutionId', 'solution.id')
    .select('solution.id')
    .where('networkId', '=', networkId)
    .where('combination.solutionId', 'is', null)
    .limit(1)
    .executeTakeFirst();
  return found !== undefined;
}

/**
 * The ids of the networks whose files a solution was made from. For an ingested solution, that is just its own network.
 */
export type Lineage = readonly number[];

export async function lineagesOf(db: Db, solutionIds: Iterable<number>): Promise<Map<number, Lineage>> {
  const { rows } = await sql<{ root: number; networkIds: (number | null)[] }>`
    with recursive tree (root, id) as (
      select id, id from solution where ${isAmong('id', solutionIds)}
      union select root, (input ->> 'solutionId')::integer
      from tree join combination on solution_id = id left join json_array_elements(report -> 'inputs') input on true)
    select root, array_agg(network_id) as network_ids from tree left join solution using (id)
    where not exists (select from combination where solution_id = tree.id) group by root`.execute(db);
  // With an input missing from its lineage, a stack could count that input's data twice.
  if (rows.some(({ networkIds }) => networkIds.includes(null)))
    throw damaged('report of a combined week', 'its inputs cannot be found');
  return new Map(rows.map(({ root, networkIds }) => [root, networkIds as Lineage]));
}
