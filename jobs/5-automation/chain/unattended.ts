// Starts the chain automatically: when a worker starts, on the schedule, and when a source's folder changes.
import { type FSWatcher, statSync, watch } from 'node:fs';
import { startClock } from '../../../db/queue/clock.js';
import { pruneJobs } from '../../../db/queue/jobs.js';
import { DAY, SECOND } from '../../../geodesy/coordinates/epoch.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { FolderSource } from '../sources/source.js';
import { holdConfiguration } from './active-configuration.js';
import type { Chain } from './chain.js';
import { queueFetch, queueRound } from './rounds.js';

const AUTHORS = { start: 'start-up', clock: 'schedule', folder: 'folder watch' };
/** How long the jobs of these automatic authors are kept. Jobs that users started are kept for good. */
const KEPT_FOR = 30 * DAY;

const FOLDER_CHECK_MS = 5 * SECOND;

/**
 * Calls `onSettled` when the folder has changed and then stayed quiet. Changes in subfolders, or on a file system that
 * reports none, are found only by the scheduled rounds. Returns the function that stops watching.
 */
function watchFolder({ folder, settleMs }: FolderSource, onSettled: () => void): () => void {
  let timer: NodeJS.Timeout | undefined;
  let watched: { watcher: FSWatcher; identity: string } | undefined;
  const onChange = (): void => {
    clearTimeout(timer);
    timer = setTimeout(onSettled, settleMs + SECOND);
  };
  /** Starts a new watcher, and returns true, if the folder has appeared or has been created again. */
  const renewWatcher = (): boolean => {
    try {
      const { ino, birthtimeMs } = statSync(folder);
      const identity = `${ino} ${birthtimeMs}`;
      if (identity === watched?.identity) return false;
      watched?.watcher.close();
      watched = { identity, watcher: watch(folder, onChange).on('error', () => {}) };
      return true;
    } catch {
      // The fetch job reports what is wrong with the folder.
      return false;
    }
  };
  renewWatcher();
  const renewal = setInterval(() => renewWatcher() && onChange(), FOLDER_CHECK_MS);
  return () => {
    clearInterval(renewal);
    clearTimeout(timer);
    watched?.watcher.close();
  };
}

/** Queues a first round, and starts the schedule and the folder watchers. Returns the function that stops them. */
export async function runUnattended(
  workspace: Workspace,
  chain: Chain,
  onError: (error: Error) => void,
): Promise<() => Promise<void>> {
  const startRound = async (author: string): Promise<void> => {
    await pruneJobs(workspace.db, Object.values(AUTHORS), KEPT_FOR);
    await queueRound(workspace, author, {});
  };
  await workspace.queue.start();
  const release = await holdConfiguration(workspace, chain, onError, async () => {
    await clock.reset();
    await startRound(AUTHORS.start);
  });
  await startRound(AUTHORS.start);
  const clock = await startClock(workspace.queue.url, chain.schedule, () => startRound(AUTHORS.clock), onError);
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
