import { appliedMigrations, MIGRATION_TABLE, refuseNewer } from '../migrations/migrate.js';
import type { Db } from '../sql/connect.js';
import { quote, sequenceValues } from './catalogue.js';
import type { BackupOutline, RowBatch } from './contents.js';
import { inSnapshot } from './snapshot.js';

export interface DumpSink {
  outline(outline: BackupOutline): void;
  /** The batch's bytes are valid only until this call returns. */
  batch(batch: RowBatch): void;
}

/** The largest size of a batch. A row that is larger than this forms a batch by itself. */
const BATCH_BYTES = 2 * 2 ** 20;

/** Sends every row of every table to the sink, as of one instant. The archive is neither migrated nor changed. */
export function dumpArchive(pooled: Db, sink: DumpSink): Promise<void> {
  return inSnapshot(pooled, async ({ db, tables: allTables, copy }) => {
    const migrations = await appliedMigrations(db);
    refuseNewer(migrations, 'archive');
    const tables = allTables
      .filter(({ name }) => !name.startsWith(MIGRATION_TABLE))
      .map((table) => ({ name: table.name, columns: table.columns.map(({ name, type }) => ({ name, type })) }));
    // Sequences are not part of the snapshot, so their values are at least as high as any id in the snapshot's rows.
    sink.outline({ migrations, tables, sequences: await sequenceValues(db) });

    const buffer = Buffer.allocUnsafe(BATCH_BYTES);
    for (const [table, { name, columns }] of tables.entries()) {
      let [count, filled] = [0, 0];
      const flush = (): void => {
        if (count > 0) sink.batch({ table, count, tuples: buffer.subarray(0, filled) });
        [count, filled] = [0, 0];
      };
      await copy(`select ${columns.map((column) => quote(column.name)).join()} from ${quote(name)}`, (tuple) => {
        if (filled + tuple.length > BATCH_BYTES) flush();
        if (tuple.length > BATCH_BYTES) return sink.batch({ table, count: 1, tuples: tuple });
        filled += tuple.copy(buffer, filled);
        count++;
      });
      flush();
    }
  });
}
