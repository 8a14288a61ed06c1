// Small pieces of SQL that many queries share.
import { type RawBuilder, type SqlBool, sql } from 'kysely';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import type { Db } from './connect.js';

export function at(epoch: Epoch): RawBuilder<Epoch> {
  return sql`${toIso(epoch)}::timestamptz`;
}

export function json<T>(value: T): RawBuilder<T> {
  return sql`${JSON.stringify(value)}::jsonb`;
}

/**
 * Tests whether a column has one of the values, with a single parameter. SQL's `in` would take one parameter for each
 * value, and a statement can have at most 65,535.
 */
export function isAmong(column: string, values: Iterable<string | number>): RawBuilder<SqlBool> {
  return sql`${sql.ref(column)} = any(${[...values]})`;
}

/** Two names of networks, frames or tables are the same if their keys are equal, so letter case does not matter. */
export function nameKey(name: string): string {
  return name.toLowerCase();
}

/**
 * Selects the rows that were current at `asOf`, or by default the current rows. `since` names the column with the time
 * at which a row became current.
 */
export function isCurrent(table: string, since: string, asOf: Epoch | undefined): RawBuilder<SqlBool> {
  const superseded = sql.ref(`${table}.supersededAt`);
  if (asOf === undefined) return sql`${superseded} is null`;
  return sql`(${sql.ref(`${table}.${since}`)} <= ${at(asOf)} and (${superseded} is null or ${superseded} > ${at(asOf)}))`;
}

/**
 * The database server's clock, truncated to the millisecond as an Epoch is, so that a recorded time can be given back
 * as `asOf`.
 */
export async function now(db: Db): Promise<Epoch> {
  const { rows } = await sql<{ now: Epoch }>`select date_trunc('milliseconds', clock_timestamp()) as now`.execute(db);
  return rows[0].now;
}

/** Inserts many rows in one statement. The rows' keys must be the columns' SQL names, and times must be ISO strings. */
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
