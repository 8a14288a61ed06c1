// Writes a backup safely: into a draft file, which is verified and only then renamed.

import { randomBytes } from 'node:crypto';
import { closeSync, existsSync, fsyncSync, openSync, readdirSync, renameSync, rmSync, statSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { dumpArchive } from '../../../db/backup/dump.js';
import type { Db } from '../../../db/sql/connect.js';
import { faultOf } from '../../../db/sql/faults.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { behindLinks } from '../../1-base/files/write-file.js';
import { formatVersion } from './chunks.js';
import { type BackupSummary, verifyBackup, withBackup, writeBackup } from './file.js';

const DRAFT_SUFFIX = /\.[0-9a-f]{12}\.part$/;
/** A draft that has not changed for this long was left by a backup that was killed. */
const ABANDONED_MS = 3_600_000;

function withFile<T>(path: string, use: (file: number) => T): T {
  const file = openSync(path, 'r');
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

function refuseOtherFile(path: string): void {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats && !(stats.isFile() && (stats.size === 0 || withFile(path, formatVersion))))
    throw new DensifyError('BAD_USER_INPUT', `${path} is there already, and is not a backup. Name another file.`);
}

function removeAbandoned(path: string): void {
  for (const name of readdirSync(dirname(path))) {
    if (!DRAFT_SUFFIX.test(name) || name.replace(DRAFT_SUFFIX, '') !== basename(path)) continue;
    const draft = join(dirname(path), name);
    const changed = statSync(draft, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
    if (Date.now() - changed > ABANDONED_MS) rmSync(draft, { force: true });
  }
}

async function writeDraft(db: Db, draft: string): Promise<void> {
  const file = openSync(draft, 'wx', 0o600);
  try {
    await writeBackup(file, (sink) => dumpArchive(db, sink));
    fsyncSync(file);
  } finally {
    closeSync(file);
  }
}

async function replace(db: Db, path: string): Promise<BackupSummary> {
  const draft = `${path}.${randomBytes(6).toString('hex')}.part`;
  removeAbandoned(path);
  try {
    await writeDraft(db, draft);
    const summary = await withBackup(draft, verifyBackup);
    renameSync(draft, path);
    // Syncing the folder makes the rename survive a power cut. Windows cannot open a folder for that.
    if (process.platform !== 'win32') withFile(dirname(path), fsyncSync);
    return summary;
  } finally {
    if (existsSync(draft)) rmSync(draft);
  }
}

/**
 * Only the file's owner may read the backup. It replaces an earlier backup only after it has reached the disk and has
 * been read back.
 */
export async function backUp(db: Db, path: string): Promise<BackupSummary> {
  if (path === '-')
    throw new DensifyError(
      'BAD_USER_INPUT',
      'A backup cannot go to standard output, because it is read back to verify it. Name a file.',
    );
  try {
    refuseOtherFile(path);
    return await replace(db, behindLinks(path));
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    const fault = faultOf(error)?.code;
    if (!syscall || fault === 'DATABASE_UNAVAILABLE') throw error;
    const advice = fault ? 'Its disk is full, or at its limit.' : 'Check that its folder exists and can be written to.';
    throw new DensifyError(fault ?? 'BAD_USER_INPUT', `Cannot write ${path} (${code}). ${advice}`);
  }
}
