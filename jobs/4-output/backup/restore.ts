import { loadArchive } from '../../../db/backup/load.js';
import { adoptTimescale, type PositionStorage } from '../../../db/migrations/timescale.js';
import type { Db } from '../../../db/sql/connect.js';
import { type BackupSummary, verifyBackup, withBackup } from './file.js';

export interface RestoreReport extends BackupSummary {
  readonly storage: PositionStorage;
  /**
   * The tables and columns that were not restored because they are not Densify's own, such as `table notes` or `column
   * site.remark`.
   */
  readonly leftOut: readonly string[];
}

/** `withDb` provides the database. It is called only after the whole file has been verified. */
export function restore(
  path: string,
  withDb: (use: (db: Db) => Promise<RestoreReport>) => Promise<RestoreReport>,
  onProgress?: (fraction: number) => void,
): Promise<RestoreReport> {
  return withBackup(path, (backup) => {
    const summary = verifyBackup(backup);
    return withDb(async (db) => {
      const leftOut = await loadArchive(db, backup.manifest, backup.batches(onProgress));
      return { ...summary, leftOut, storage: await adoptTimescale(db) };
    });
  });
}
