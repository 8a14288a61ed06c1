// Scans a folder source, and ingests the files that are new or have changed.

import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { glob } from 'tinyglobby';
import { forgetFiles } from '../../../db/chain/sources.js';
import { now } from '../../../db/sql/expressions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { FILE_LIMITS } from '../../../formats/input/limits.js';
import { readUserFile } from '../../1-base/files/read-file.js';
import { isDue } from './due.js';
import { ingestSourceFile, recordFailure, type SourceScan } from './ingest-file.js';
import { HostError, tooLargeError } from './remote.js';
import type { FolderSource } from './source.js';

/**
 * The temporary files of downloaders and editors, and the files that Windows adds to folders. Hidden files are skipped
 * too.
 */
const IGNORED_FILES = ['**/*.{part,partial,filepart,crdownload,tmp}', '**/*~', '**/{Thumbs.db,desktop.ini}'];

/** Undefined if the file no longer exists. `age` is the time since its last change, in milliseconds. */
async function stateOf(path: string): Promise<{ version: string; size: number; age: number } | undefined> {
  const found = await stat(path).catch(() => undefined);
  // A copying tool can set mtime back, but not ctime.
  return (
    found && {
      version: `${found.size} ${found.mtimeMs} ${found.ctimeMs}`,
      size: found.size,
      age: Date.now() - found.ctimeMs,
    }
  );
}

async function ingestIfDue(scan: SourceScan<FolderSource>, name: string, time: number): Promise<void> {
  const { source, knownFiles, urgency, steps, signal } = scan;
  const [path, item, last] = [join(source.folder, name), { name, gpsWeek: null }, knownFiles.get(name)];
  const state = await stateOf(path);
  if (!state) return;
  const mayRetry = last?.state === 'FAILED' || urgency === 'all';
  if (
    last?.version === state.version &&
    !(
      mayRetry && isDue(last, { now: time, retryMs: source.retryMs, isRecent: false, urgency, queuedAt: scan.queuedAt })
    )
  )
    return;
  // A file that stays unchanged for `settleMs` is taken to be complete.
  await sleep(Math.min(source.settleMs, Math.max(0, source.settleMs - state.age)), undefined, { signal });
  if (state.size > source.mostBytes)
    return recordFailure(scan, item, tooLargeError(name, source.mostBytes), state.version);
  const file = await readUserFile(path, name, FILE_LIMITS.sinex).catch((error: DensifyError) => error);
  if ((await stateOf(path))?.version !== state.version) {
    steps.push({
      stage: 'INGEST',
      subject: `${source.name}, ${name}`,
      outcome: 'WAITING',
      message: 'The file is still being written.',
    });
    return;
  }
  if (file instanceof DensifyError) return recordFailure(scan, item, file, state.version);
  return ingestSourceFile(scan, item, { path: name, bytes: file.bytes }, state.version);
}

export async function scanFolder(scan: SourceScan<FolderSource>): Promise<void> {
  const { workspace, source, knownFiles, signal, progress } = scan;
  await readdir(source.folder).catch(({ code }) => {
    throw new HostError(`The source's folder cannot be read (${code}). Check its path and permissions.`, true);
  });
  const names = (
    await glob(source.pattern, { cwd: source.folder, ignore: IGNORED_FILES, caseSensitiveMatch: false })
  ).sort();
  const [time, present] = [await now(workspace.db), new Set(names)];
  for (const [i, name] of names.entries()) {
    signal.throwIfAborted();
    await ingestIfDue(scan, name, time);
    progress((i + 1) / names.length);
  }
  const gone = [...knownFiles.values()].filter(({ item, solutionId }) => !present.has(item) && solutionId === null);
  await forgetFiles(
    workspace.db,
    source.name,
    gone.map(({ item }) => item),
  );
}
