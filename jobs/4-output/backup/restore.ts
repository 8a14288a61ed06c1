import { loadArchive } from '../../../db/backup/load.js';
import { adoptTimescale, type Storage } from '../../../db/migrations/timescale.js';
import type { Db } from '../../../db/sql/connect.js';
import { type BackupSummary, verify, withBackup } from './file.js';

export interface Restored extends BackupSummary {
  readonly storage: Storage;
  /** What someone had added to the archive's database, such as `table notes` or `column site.remark`. */
  readonly leftOut: readonly string[];
}

/** `withDb` lends the database, and is called only when the whole file has been verified. */
export function restore(
  path: string,
  withDb: (use: (db: Db) => Promise<Restored>) => Promise<Restored>,
  onShare?: (share: number) => void,
): Promise<Restored> {
  return withBackup(path, (backup) => {
    const summary = verify(backup);
    return withDb(async (db) => {
      const leftOut = await loadArchive(db, backup.manifest, backup.batches(onShare));
      return { ...summary, leftOut, storage: await adoptTimescale(db) };
    });
  });
}
