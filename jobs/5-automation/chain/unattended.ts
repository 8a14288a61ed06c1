// What sets the chain going without being asked: the start of a worker, the schedule, and a change in a folder.
import { type FSWatcher, statSync, watch } from 'node:fs';
import { startClock } from '../../../db/queue/clock.js';
import { pruneJobs } from '../../../db/queue/jobs.js';
import { DAY, SECOND } from '../../../geodesy/coordinates/epoch.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { FolderSource } from '../sources/source.js';
import type { Chain } from './chain.js';
import { queueFetch, queueRound } from './rounds.js';
import { hold } from './tenure.js';

const AUTHORS = { start: 'start-up', clock: 'schedule', folder: 'folder watch' };
/** For how long their jobs are listed. Those of users stay. */
const KEPT_FOR = 30 * DAY;

const LOOK_AGAIN_MS = 5 * SECOND;

/** Subfolders, and file systems that report no change, wait for the schedule. */
function watchFolder({ folder, settleMs }: FolderSource, onSettled: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let watched: { watcher: FSWatcher; identity: string } | undefined;
  const onChange = (): void => {
    clearTimeout(timer);
    timer = setTimeout(onSettled, settleMs + SECOND);
  };
  /** True if the folder has appeared, or has been made anew. */
  const look = (): boolean => {
    try {
      const { ino, birthtimeMs } = statSync(folder);
      const identity = `${ino} ${birthtimeMs}`;
      if (identity === watched?.identity) return false;
      watched?.watcher.close();
      watched = { identity, watcher: watch(folder, onChange).on('error', () => {}) };
      return true;
    } catch {
      // The fetch says what is wrong with the folder.
      return false;
    }
  };
  look();
  const looking = setInterval(() => look() && onChange(), LOOK_AGAIN_MS);
  return () => {
    clearInterval(looking);
    clearTimeout(timer);
    watched?.watcher.close();
  };
}

/** Returns the function that ends it. */
export async function runUnattended(
  workspace: Workspace,
  chain: Chain,
  onError: (error: Error) => void,
): Promise<() => Promise<void>> {
  const round = async (author: string): Promise<void> => {
    await pruneJobs(workspace.db, Object.values(AUTHORS), KEPT_FOR);
    await queueRound(workspace, author, {});
  };
  await workspace.queue.start();
  const release = await hold(workspace, chain, onError, async () => {
    await clock.reset();
    await round(AUTHORS.start);
  });
  await round(AUTHORS.start);
  const clock = await startClock(workspace.queue.url, chain.schedule, () => round(AUTHORS.clock), onError);
  const stoppers = chain.sources.flatMap((source) => {
    const queue = (): void =>
      void queueFetch(workspace, AUTHORS.folder, { source: source.name, urgency: 'none' }).catch(onError);
    return source.kind === 'folder' ? [watchFolder(source, queue)] : [];
  });
  return async () => {
    for (const stopWatching of stoppers) stopWatching();
    await release().finally(clock.stop);
  };
}
