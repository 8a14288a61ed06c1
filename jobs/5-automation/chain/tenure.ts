// An archive has one configuration at a time. Only processes with that one take the chain's jobs.
import { basename } from 'node:path';
import { markChain, publishChain, publishedChain } from '../../../db/chain/chain.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { repeat } from '../../1-base/timing/repeat.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { Source } from '../sources/source.js';
import { shown } from '../sources/template.js';
import type { Chain } from './chain.js';

const BEAT_MS = 2000;

/** The API shows it to anyone, so it has no local path and no query. */
function locationOf(source: Source): string {
  return source.kind === 'remote' ? source.urls.map(shown).join('\n') : `folder ${basename(source.folder)}`;
}

/** Makes it the archive's configuration, which lets a server without the file know the sources' names. */
export function publish({ db }: Workspace, { digest, sources, combinations }: Chain): Promise<void> {
  const declared = sources.map((source) => ({
    name: source.name,
    network: source.network,
    location: locationOf(source),
    firstWeek: source.kind === 'remote' ? source.firstWeek : null,
    lastWeek: source.kind === 'remote' ? (source.lastWeek ?? null) : null,
  }));
  return publishChain(
    db,
    digest,
    declared,
    combinations.map(({ into }) => into),
  );
}

/** For a single round, which must not displace the file of a worker that goes on. */
export async function refuseRival({ db }: Workspace, { digest }: Chain): Promise<void> {
  const current = await publishedChain(db);
  if (current?.isHeld && current.digest !== digest)
    throw new DensifyError(
      'CONFLICT',
      'A worker is running on this archive with another configuration. Restart it with this file, or use its file. One that was killed counts for 10 s more.',
    );
}

/**
 * Publishes it, and keeps saying that it is in use. Once displaced by a newer worker's, it comes back only when no
 * process uses that one. Returns the function that ends this.
 */
export async function hold(
  workspace: Workspace,
  chain: Chain,
  onError: (error: Error) => void,
  onReturn?: () => Promise<void>,
): Promise<() => Promise<void>> {
  const { db } = workspace;
  await publish(workspace, chain);
  let isDisplaced = false;
  const beat = async (): Promise<void> => {
    if (await markChain(db, chain.digest, true)) isDisplaced = false;
    else if (!(await publishedChain(db))?.isHeld) {
      await publish(workspace, chain);
      await onReturn?.();
    } else if (!isDisplaced) {
      isDisplaced = true;
      onError(new Error('A worker has started with another configuration. This one leaves the chain to it.'));
    }
  };
  const endBeats = repeat(BEAT_MS, beat, onError);
  return async () => {
    await endBeats();
    await markChain(db, chain.digest, false);
  };
}
