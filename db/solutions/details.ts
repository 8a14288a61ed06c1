// The details of a solution's file that product files repeat: point codes, solution numbers, data spans and antenna
// models.
import type { Db } from '../sql/connect.js';
import { isAmong, json } from '../sql/expressions.js';

export async function insertDetail(db: Db, solutionId: number, detail: unknown): Promise<void> {
  await db
    .insertInto('solutionDetail')
    .values({ solutionId, detail: json(detail) })
    .execute();
}

export async function detailsOf(db: Db, solutionIds: Iterable<number>): Promise<Map<number, unknown>> {
  const rows = await db.selectFrom('solutionDetail').selectAll().where(isAmong('solutionId', solutionIds)).execute();
  return new Map(rows.map(({ solutionId, detail }) => [solutionId, detail]));
}
