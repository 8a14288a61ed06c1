import { sql } from 'kysely';
import { DensifyError } from '../../errors/densify-error.js';
import { applyMigrations, MIGRATION_TABLE } from '../migrations/migrate.js';
import type { Db } from '../sql/connect.js';
import { lock, withoutTimeLimits } from '../sql/locks.js';
import { type Column, IS_OWN, names, quote, schemaTables, type Table } from './catalogue.js';
import type { Batch, Outline, TableHead } from './contents.js';
import { asRowArray } from './tuples.js';
import { vacate } from './vacate.js';

/** Where one of the outline's tables goes. */
interface Target {
  readonly table: Table;
  /** For each of the backup's columns. Undefined for one that no migration makes. */
  readonly fields: readonly (Column | undefined)[];
}

function targetOf(table: Table, head: TableHead | undefined): Target {
  const fields = (head?.columns ?? []).map(({ name, type }) =>
    table.columns.find((own) => own.name === name && own.type === type),
  );
  const kept = fields.filter(Boolean);
  if (table.columns.every((column, i) => column === kept[i])) return { table, fields };
  throw new DensifyError(
    'BAD_FILE',
    `The backup's table ${table.name} is not as Densify made it: it was altered or dropped in the archive. Undo that there, and back up again.`,
  );
}

/** For each of the outline's tables. Undefined for one that no migration makes. */
function match(outline: Outline, tables: readonly Table[]): (Target | undefined)[] {
  const heads = new Map(outline.tables.map((head) => [head.name, head]));
  const targets = new Map(tables.map((table) => [table.name, targetOf(table, heads.get(table.name))]));
  return outline.tables.map(({ name }) => targets.get(name));
}

function leftOutOf({ name, columns }: TableHead, target: Target | undefined): string[] {
  if (!target) return [`table ${name}`];
  return columns.filter((_, i) => !target.fields[i]).map((column) => `column ${name}.${column.name}`);
}

/**
 * Takes away the foreign keys, the triggers and the indexes that no constraint needs, so that tables load in any order,
 * and faster. Returns the statements that bring them back, which check every row.
 */
async function unbind(transaction: Db): Promise<string[]> {
  const { rows } = await sql<{ away: string; back: string }>`
    select 1 as place, format('drop index %s', indexrelid::regclass) as away, pg_get_indexdef(indexrelid) as back
    from pg_index join pg_class c on c.oid = indrelid
    where ${IS_OWN} and not exists (select from pg_constraint where conindid = indexrelid)
    union all
    select 2, format('alter table %I drop constraint %I', relname, conname),
      format('alter table %I add constraint %I %s', relname, conname, pg_get_constraintdef(k.oid))
    from pg_constraint k join pg_class c on c.oid = conrelid where ${IS_OWN} and contype = 'f'
    union all
    select 3, format('alter table %I disable trigger %I', relname, tgname), format('alter table %I enable trigger %I', relname, tgname)
    from pg_trigger join pg_class c on c.oid = tgrelid where ${IS_OWN} and not tgisinternal
    order by place, away`.execute(transaction);
  for (const { away } of rows) await sql.raw(away).execute(transaction);
  return rows.map(({ back }) => back);
}

async function insertBatch(transaction: Db, { table, fields }: Target, { tuples, count }: Batch): Promise<void> {
  const [name, columns] = [names([table]), names(table.columns.filter(({ isGenerated }) => !isGenerated))];
  await sql`insert into ${name} (${columns}) overriding system value
    select ${columns} from unnest(${asRowArray(tuples, count, table, fields)}::${name}[])`.execute(transaction);
}

/** The queue's messages are not backed up. A job without a heartbeat is sent again by the first worker that looks. */
async function requeueJobs(transaction: Db): Promise<void> {
  await sql`update job set state = 'QUEUED', progress = 0, heartbeat_at = '-infinity' where state in ('QUEUED', 'RUNNING')`.execute(
    transaction,
  );
}

/**
 * Into an empty database, all or nothing: makes the outline's schema, fills it, and migrates on to this release's.
 * Returns the tables and columns that were left out, because someone else than Densify had made them.
 */
export function loadArchive(db: Db, outline: Outline, batches: Iterable<Batch>): Promise<string[]> {
  return db.transaction().execute(async (transaction) => {
    await withoutTimeLimits(transaction);
    await lock(transaction, 'schema');
    await vacate(transaction);
    await applyMigrations(transaction, outline.migrations);
    const tables = (await schemaTables(transaction)).filter(({ name }) => name !== MIGRATION_TABLE);
    const targets = match(outline, tables);
    // The backup has its own copy of the rows that migrations put in.
    await sql`truncate ${names(tables)}`.execute(transaction);
    const binding = await unbind(transaction);
    for (const batch of batches) {
      const target = targets[batch.table];
      if (target) await insertBatch(transaction, target, batch);
    }
    for (const statement of binding) await sql.raw(statement).execute(transaction);
    for (const [name, value] of Object.entries(outline.sequences))
      await sql`select setval(to_regclass(${quote(name)}), ${value}::bigint)`.execute(transaction);
    await sql`analyze ${names(tables)}`.execute(transaction);
    await applyMigrations(transaction);
    await requeueJobs(transaction);
    return outline.tables.flatMap((head, i) => leftOutOf(head, targets[i]));
  });
}
