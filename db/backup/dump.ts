import { appliedMigrations, MIGRATION_TABLE, refuseNewer } from '../migrations/migrate.js';
import type { Db } from '../sql/connect.js';
import { quote, sequenceValues } from './catalogue.js';
import type { Batch, Outline } from './contents.js';
import { inSnapshot } from './snapshot.js';

export interface Sink {
  outline(outline: Outline): void;
  /** Its bytes are gone when this returns. */
  batch(batch: Batch): void;
}

/** A larger row is a batch by itself. */
const BATCH_BYTES = 2 * 2 ** 20;

/** Every row of every table at one instant, in the schema that the archive has. It changes nothing. */
export function dumpArchive(pooled: Db, sink: Sink): Promise<void> {
  return inSnapshot(pooled, async ({ db, tables: all, copy }) => {
    const migrations = await appliedMigrations(db);
    refuseNewer(migrations, 'archive');
    const tables = all
      .filter(({ name }) => !name.startsWith(MIGRATION_TABLE))
      .map((table) => ({ name: table.name, columns: table.columns.map(({ name, type }) => ({ name, type })) }));
    // Sequences are outside the snapshot, and so at least as far as any of its rows.
    sink.outline({ migrations, tables, sequences: await sequenceValues(db) });

    const room = Buffer.allocUnsafe(BATCH_BYTES);
    for (const [table, { name, columns }] of tables.entries()) {
      let [count, filled] = [0, 0];
      const flush = (): void => {
        if (count > 0) sink.batch({ table, count, tuples: room.subarray(0, filled) });
        [count, filled] = [0, 0];
      };
      await copy(`select ${columns.map((column) => quote(column.name)).join()} from ${quote(name)}`, (tuple) => {
        if (filled + tuple.length > BATCH_BYTES) flush();
        if (tuple.length > BATCH_BYTES) return sink.batch({ table, count: 1, tuples: tuple });
        filled += tuple.copy(room, filled);
        count++;
      });
      flush();
    }
  });
}
