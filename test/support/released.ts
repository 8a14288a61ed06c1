import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { restore } from '../../jobs/4-output/backup/restore.js';
import { newDatabase } from './archive.js';
import { withDb } from './database.js';
import { root } from './files.js';

/**
 * For each released schema, a backup of the archive that `fillSample` made, and the value that `fillSample` returned.
 * These files are never rewritten.
 */
export const RELEASED_FOLDER = join(root, 'test/faults/released');
export const RELEASED = readdirSync(RELEASED_FOLDER)
  .filter((name) => name.endsWith('.backup'))
  .sort()
  .map((name) => ({
    name,
    file: join(RELEASED_FOLDER, name),
    ...JSON.parse(readFileSync(join(RELEASED_FOLDER, name.replace(/backup$/, 'answers')), 'utf8')),
  }));

/** Restores a backup, into a new database unless `url` is given. Returns the database's URL. */
export async function restored(file, url) {
  url ??= await newDatabase();
  await restore(file, (use) => withDb(url, use));
  return url;
}
