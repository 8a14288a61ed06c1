import { type RawBuilder, type SqlBool, sql } from 'kysely';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import type { Db } from './connect.js';

export function at(epoch: Epoch): RawBuilder<Epoch> {
  return sql`${toIso(epoch)}::timestamptz`;
}

export function json<T>(value: T): RawBuilder<T> {
  return sql`${JSON.stringify(value)}::jsonb`;
}

/** One parameter, however many values: `in` would take one each, and a statement has at most 65,535. */
export function isAmong(column: string, values: Iterable<string | number>): RawBuilder<SqlBool> {
  return sql`${sql.ref(column)} = any(${[...values]})`;
}

/** Names of networks, frames and tables are the same if their keys are. */
export function nameKey(name: string): string {
  return name.toLowerCase();
}

/** Rows that were current at `asOf`, or are now. `since` is the column with the time of their arrival. */
export function isCurrent(table: string, since: string, asOf: Epoch | undefined): RawBuilder<SqlBool> {
  const superseded = sql.ref(`${table}.supersededAt`);
  if (asOf === undefined) return sql`${superseded} is null`;
  return sql`(${sql.ref(`${table}.${since}`)} <= ${at(asOf)} and (${superseded} is null or ${superseded} > ${at(asOf)}))`;
}

/** The server's clock, to the millisecond that an Epoch holds, so that a recorded time can be given back as `asOf`. */
export async function now(db: Db): Promise<Epoch> {
  const { rows } = await sql<{ now: Epoch }>`select date_trunc('milliseconds', clock_timestamp()) as now`.execute(db);
  return rows[0].now;
}

/** Many rows in one statement. Keys are column names as in SQL, and times are ISO strings. */
export async function insertRows(
  db: Db,
  table: string,
  rows: readonly object[],
  suffix: RawBuilder<unknown> = sql``,
): Promise<void> {
  if (rows.length === 0) return;
  const columns = sql.raw(Object.keys(rows[0]).join(', '));
  const name = sql.table(table);
  await sql`insert into ${name} (${columns}) select ${columns} from json_populate_recordset(null::${name}, ${JSON.stringify(rows)}::json) ${suffix}`.execute(
    db,
  );
}
