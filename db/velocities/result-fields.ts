import type { Db } from '../sql/connect.js';
import { isAmong } from '../sql/expressions.js';

/** The stored JSON of several cumulative solutions, by result id, in one statement. */
export async function readFields(db: Db, resultIds: readonly number[]): Promise<Map<number, unknown>> {
  const rows = await db.selectFrom('velocityResult').select(['id', 'field']).where(isAmong('id', resultIds)).execute();
  return new Map(rows.map(({ id, field }) => [id, field]));
}
