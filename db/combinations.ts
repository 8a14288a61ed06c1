import type { Db } from './connect.js';
import { isAmong, json } from './expressions.js';

export async function insertCombination(db: Db, solutionId: number, report: object): Promise<void> {
  await db
    .insertInto('combination')
    .values({ solutionId, report: json(report) })
    .execute();
}

/** By solution. One that was ingested has none. */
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
