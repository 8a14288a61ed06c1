// The last run of each step of the chain, with a digest of its inputs, which tells whether the step must run again.
import { type Selectable, type SqlBool, sql } from 'kysely';
import type { Db } from '../sql/connect.js';
import type { Tables } from '../sql/tables.js';

export type LastRun = Selectable<Tables['chainStep']>;

/** The last runs of the steps whose names start with `prefix`, by step name. */
export async function lastRuns(db: Db, prefix: string): Promise<Map<string, LastRun>> {
  const rows = await db.selectFrom('chainStep').selectAll().where(sql<SqlBool>`starts_with(name, ${prefix})`).execute();
  return new Map(rows.map((row) => [row.name, row]));
}

export async function recordRun(db: Db, run: LastRun): Promise<void> {
  await db
    .insertInto('chainStep')
    .values(run)
    .onConflict((conflict) => conflict.column('name').doUpdateSet(run))
    .execute();
}

export function failedRuns(db: Db): Promise<LastRun[]> {
  return db.selectFrom('chainStep').selectAll().where('error', 'is not', null).orderBy('name').execute();
}
