// Reads the archive's tables, columns and sequences from PostgreSQL's catalogue. Backup and restore use this instead of
// a fixed list, so that they work on the schema of every release.
import { type RawBuilder, sql } from 'kysely';
import type { Db } from '../sql/connect.js';

export interface SchemaColumn {
  readonly name: string;
  /** The type's name in SQL. Unlike `typeId`, it is the same in every version of PostgreSQL. */
  readonly type: string;
  readonly typeId: number;
  readonly isGenerated: boolean;
}

export interface SchemaTable {
  readonly name: string;
  /** The object id of the table's row type. */
  readonly typeId: number;
  readonly columns: readonly SchemaColumn[];
}

/** A condition on `pg_class c`: the relation belongs to the archive, and not to an extension such as PostGIS. */
export const IS_OWN = sql`c.relnamespace = (select oid from pg_namespace where nspname = current_schema()) and not exists (
  select from pg_depend where classid = 'pg_class'::regclass and objid = c.oid and deptype = 'e')`;

export function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}

/** The names as a quoted SQL list. `sql.id` would pass them through the plugin that changes letter case. */
export function quotedNames(named: readonly { readonly name: string }[]): RawBuilder<unknown> {
  return sql.raw(named.map(({ name }) => quote(name)).join(', '));
}

/** The archive's tables, sorted by name. */
export async function schemaTables(db: Db): Promise<SchemaTable[]> {
  const { rows } = await sql<SchemaTable>`
    select relname::text as name, reltype as type_id, (
      select coalesce(json_agg(json_build_object(
        'name', attname, 'type', format_type(atttypid, null), 'typeId', atttypid::bigint, 'isGenerated', attgenerated <> ''
      ) order by attnum), '[]')
      from pg_attribute where attrelid = c.oid and attnum > 0 and not attisdropped) as columns
    from pg_class c where relkind in ('r', 'p') and not relispartition and ${IS_OWN} order by relname`.execute(db);
  return rows;
}

/** Stops counting at `most`, so that a large table is no slower than a small one. */
export async function countRows(db: Db, table: SchemaTable, most: number): Promise<number> {
  const { rows } = await sql<{
    count: number;
  }>`select count(*)::integer from (select from ${quotedNames([table])} limit ${most}) first_rows`.execute(db);
  return rows[0].count;
}

/** The last value of each sequence that has been used, by the sequence's name. */
export async function sequenceValues(db: Db): Promise<Record<string, string>> {
  const { rows } = await sql<{ name: string; value: string | null }>`
    select relname::text as name, pg_sequence_last_value(c.oid)::text as value
    from pg_class c where relkind = 'S' and ${IS_OWN} order by relname`.execute(db);
  return Object.fromEntries(rows.flatMap(({ name, value }) => (value === null ? [] : [[name, value]])));
}
