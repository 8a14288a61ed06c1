// The database's part of a restore: it builds the backup's schema, inserts the rows, and migrates to this release.
import { sql } from 'kysely';
import { DensifyError } from '../../errors/densify-error.js';
import { applyMigrations, MIGRATION_TABLE } from '../migrations/migrate.js';
import type { Db } from '../sql/connect.js';
import { lock, withoutTimeLimits } from '../sql/locks.js';
import { IS_OWN, quote, quotedNames, type SchemaColumn, type SchemaTable, schemaTables } from './catalogue.js';
import { clearUnusedSchema } from './clear-schema.js';
import type { BackupOutline, RowBatch, TableHead } from './contents.js';
import { asRowArray } from './tuples.js';

/** The table of the new database into which one of the backup's tables is loaded. */
interface Destination {
  readonly table: SchemaTable;
  /** The matching column for each of the backup's columns, or undefined if no migration creates that column. */
  readonly fields: readonly (SchemaColumn | undefined)[];
}

function destinationOf(table: SchemaTable, head: TableHead | undefined): Destination {
  const fields = (head?.columns ?? []).map(({ name, type }) =>
    table.columns.find((own) => own.name === name && own.type === type),
  );
  const kept = fields.filter(Boolean);
  if (table.columns.every((column, i) => column === kept[i])) return { table, fields };
  throw new DensifyError(
    'BAD_FILE',
    `The backup's table ${table.name} is not as Densify made it: the table was altered or dropped in the original archive. Undo that change in the original archive, and make a new backup.`,
  );
}

/** The destination of each of the backup's tables, or undefined if no migration creates that table. */
function matchTables(outline: BackupOutline, tables: readonly SchemaTable[]): (Destination | undefined)[] {
  const heads = new Map(outline.tables.map((head) => [head.name, head]));
  const destinations = new Map(tables.map((table) => [table.name, destinationOf(table, heads.get(table.name))]));
  return outline.tables.map(({ name }) => destinations.get(name));
}

function leftOutOf({ name, columns }: TableHead, destination: Destination | undefined): string[] {
  if (!destination) return [`table ${name}`];
  return columns.filter((_, i) => !destination.fields[i]).map((column) => `column ${name}.${column.name}`);
}

/**
 * Drops the foreign keys and the indexes that no constraint needs, and disables the triggers, so that tables load
 * faster and in any order. Returns the statements that restore them, which check the keys of every row.
 */
async function suspendConstraints(transaction: Db): Promise<string[]> {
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

async function insertBatch(
  transaction: Db,
  { table, fields }: Destination,
  { tuples, count }: RowBatch,
): Promise<void> {
  const [name, columns] = [quotedNames([table]), quotedNames(table.columns.filter(({ isGenerated }) => !isGenerated))];
  await sql`insert into ${name} (${columns}) overriding system value
    select ${columns} from unnest(${asRowArray(tuples, count, table, fields)}::${name}[])`.execute(transaction);
}

/**
 * The queue's messages are not backed up. A job without a recent heartbeat is sent to the queue again by the first
 * worker that looks for abandoned jobs.
 */
async function requeueJobs(transaction: Db): Promise<void> {
  await sql`update job set state = 'QUEUED', progress = 0, heartbeat_at = '-infinity' where state in ('QUEUED', 'RUNNING')`.execute(
    transaction,
  );
}

/**
 * Loads a backup into an empty database, in one transaction: creates the backup's schema, fills it, and applies this
 * release's later migrations. Returns the tables and columns that were left out because Densify had not created them.
 */
export function loadArchive(db: Db, outline: BackupOutline, batches: Iterable<RowBatch>): Promise<string[]> {
  return db.transaction().execute(async (transaction) => {
    await withoutTimeLimits(transaction);
    await lock(transaction, 'schema');
    await clearUnusedSchema(transaction);
    await applyMigrations(transaction, outline.migrations);
    const tables = (await schemaTables(transaction)).filter(({ name }) => name !== MIGRATION_TABLE);
    const destinations = matchTables(outline, tables);
    // The backup has its own copy of the rows that migrations put in.
    await sql`truncate ${quotedNames(tables)}`.execute(transaction);
    const restoringStatements = await suspendConstraints(transaction);
    for (const batch of batches) {
      const destination = destinations[batch.table];
      if (destination) await insertBatch(transaction, destination, batch);
    }
    for (const statement of restoringStatements) await sql.raw(statement).execute(transaction);
    for (const [name, value] of Object.entries(outline.sequences))
      await sql`select setval(to_regclass(${quote(name)}), ${value}::bigint)`.execute(transaction);
    await sql`analyze ${quotedNames(tables)}`.execute(transaction);
    await applyMigrations(transaction);
    await requeueJobs(transaction);
    return outline.tables.flatMap((head, i) => leftOutOf(head, destinations[i]));
  });
}
