// What PostgreSQL's catalogue says of the archive's schema, for work that must hold for every release's tables.
import { type RawBuilder, sql } from 'kysely';
import type { Db } from '../sql/connect.js';

export interface Column {
  readonly name: string;
  /** As SQL spells it, the same in every version of PostgreSQL. */
  readonly type: string;
  readonly typeId: number;
  readonly isGenerated: boolean;
}

export interface Table {
  readonly name: string;
  /** Of its rows' type. */
  readonly typeId: number;
  readonly columns: readonly Column[];
}

/** Of pg_class as c. An extension's tables, such as PostGIS's, are not the archive's. */
export const IS_OWN = sql`c.relnamespace = (select oid from pg_namespace where nspname = current_schema()) and not exists (
  select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`;

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** As the catalogue spells them. `sql.id` would go through the plugin that changes letter case. */
export function names(named: readonly { readonly name: string }[]): RawBuilder<unknown> {
  return sql.raw(named.map(({ name }) => quote(name)).join(', '));
}

/** By name. */
export async function schemaTables(db: Db): Promise<Table[]> {
  const { rows } = await sql<Table>`
    select relname::text as name, reltype as type_id, (
      select coalesce(json_agg(json_build_object(
        'name', attname, 'type', format_type(atttypid, null), 'typeId', atttypid::bigint, 'isGenerated', attgenerated <> ''
      ) order by attnum), '[]')
      from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped) as columns
    from pg_class c where relkind in ('r', 'p') and not relispartition and ${IS_OWN} order by relname`.execute(db);
  return rows;
}

/** No further than `most`, so that a large table takes no time. */
export async function countRows(db: Db, table: Table, most: number): Promise<number> {
  const { rows } = await sql<{
    count: number;
  }>`select count(*)::integer from (select from ${names([table])} limit ${most}) first_rows`.execute(db);
  return rows[0].count;
}

/** By name, the last value of each sequence that has given one. */
export async function sequenceValues(db: Db): Promise<Record<string, string>> {
  const { rows } = await sql<{ name: string; value: string | null }>`
    select relname::text as name, pg_sequence_last_value(c.oid)::text as value
    from pg_class c where relkind = 'S' and ${IS_OWN} order by relname`.execute(db);
  return Object.fromEntries(rows.flatMap(({ name, value }) => (value === null ? [] : [[name, value]])));
}
