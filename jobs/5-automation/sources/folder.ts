import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { glob } from 'tinyglobby';
import { forgetFiles } from '../../../db/chain/sources.js';
import { now } from '../../../db/sql/expressions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { KINDS } from '../../../formats/input/limits.js';
import { readUserFile } from '../../1-base/files/read-file.js';
import { isDue } from './due.js';
import { HostError, tooLarge } from './remote.js';
import type { FolderSource } from './source.js';
import { type Pass, recordFailure, take } from './take.js';

/** The names under which downloaders and editors write, and the litter of Windows. Hidden files are passed over too. */
const NO_SOLUTIONS = ['**/*.{part,partial,filepart,crdownload,tmp}', '**/*~', '**/{Thumbs.db,desktop.ini}'];

/** Undefined once it has gone. */
async function stateOf(path: string): Promise<{ version: string; size: number; age: number } | undefined> {
  const found = await stat(path).catch(() => undefined);
  // A copy can set the time of modification back, but not that of the change.
  return (
    found && {
      version: `${found.size} ${found.mtimeMs} ${found.ctimeMs}`,
      size: found.size,
      age: Date.now() - found.ctimeMs,
    }
  );
}

async function takeFile(pass: Pass<FolderSource>, name: string, time: number): Promise<void> {
  const { source, before, urgency, steps, signal } = pass;
  const [path, item, last] = [join(source.folder, name), { name, gpsWeek: null }, before.get(name)];
  const state = await stateOf(path);
  if (!state) return;
  const mayRetry = last?.state === 'FAILED' || urgency === 'all';
  if (
    last?.version === state.version &&
    !(mayRetry && isDue(last, { now: time, retryMs: source.retryMs, isRecent: false, urgency, askedAt: pass.askedAt }))
  )
    return;
  // A file that stays the same for that long has been written to its end.
  await sleep(Math.min(source.settleMs, Math.max(0, source.settleMs - state.age)), undefined, { signal });
  if (state.size > source.mostBytes) return recordFailure(pass, item, tooLarge(name, source.mostBytes), state.version);
  const file = await readUserFile(path, name, KINDS.sinex).catch((error: DensifyError) => error);
  if ((await stateOf(path))?.version !== state.version) {
    steps.push({
      stage: 'INGEST',
      subject: `${source.name}, ${name}`,
      outcome: 'WAITING',
      message: 'It is still being written.',
    });
    return;
  }
  if (file instanceof DensifyError) return recordFailure(pass, item, file, state.version);
  return take(pass, item, { path: name, bytes: file.bytes }, state.version);
}

export async function scanFolder(pass: Pass<FolderSource>): Promise<void> {
  const { workspace, source, before, signal, progress } = pass;
  await readdir(source.folder).catch(({ code }) => {
    throw new HostError(`Its folder cannot be read (${code}).`, true);
  });
  const names = (
    await glob(source.pattern, { cwd: source.folder, ignore: NO_SOLUTIONS, caseSensitiveMatch: false })
  ).sort();
  const [time, present] = [await now(workspace.db), new Set(names)];
  for (const [i, name] of names.entries()) {
    signal.throwIfAborted();
    await takeFile(pass, name, time);
    progress((i + 1) / names.length);
  }
  const gone = [...before.values()].filter(({ item, solutionId }) => !present.has(item) && solutionId === null);
  await forgetFiles(
    workspace.db,
    source.name,
    gone.map(({ item }) => item),
  );
}
