// An archive has one active chain configuration at a time, and only the processes that have loaded it run the chain's
// jobs. This file makes a configuration the active one, and keeps it marked as in use.
import { basename } from 'node:path';
import { markChain, publishChain, publishedChain } from '../../../db/chain/chain.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { repeat } from '../../1-base/timing/repeat.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import type { Source } from '../sources/source.js';
import { withoutQuery } from '../sources/template.js';
import type { Chain } from './chain.js';

const HEARTBEAT_MS = 2000;

/** The API shows a source's location to anyone, so it includes no local path and no query string. */
function locationOf(source: Source): string {
  return source.kind === 'remote' ? source.urls.map(withoutQuery).join('\n') : `folder ${basename(source.folder)}`;
}

/** Makes this the archive's active configuration, so that a server without the file knows the sources' names. */
export function publishConfiguration({ db }: Workspace, { digest, sources, combinations }: Chain): Promise<void> {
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

/** Throws if a running worker uses another configuration. A single round (`densify run`) must not displace it. */
export async function refuseOtherConfiguration({ db }: Workspace, { digest }: Chain): Promise<void> {
  const current = await publishedChain(db);
  if (current?.isHeld && current.digest !== digest)
    throw new DensifyError(
      'CONFLICT',
      'A worker is running on this archive with another configuration. Restart that worker with this file, or use its file here. If the worker was just killed, wait 10 s and try again.',
    );
}

/**
 * Publishes the configuration, and keeps marking it as in use. If a newer worker publishes another, this one is
 * published again only when no process uses the other, and `onReactivated` is then called. Returns the function that
 * releases the configuration.
 */
export async function holdConfiguration(
  workspace: Workspace,
  chain: Chain,
  onError: (error: Error) => void,
  onReactivated?: () => Promise<void>,
): Promise<() => Promise<void>> {
  const { db } = workspace;
  await publishConfiguration(workspace, chain);
  let isDisplaced = false;
  const sendHeartbeat = async (): Promise<void> => {
    if (await markChain(db, chain.digest, true)) isDisplaced = false;
    else if (!(await publishedChain(db))?.isHeld) {
      await publishConfiguration(workspace, chain);
      await onReactivated?.();
    } else if (!isDisplaced) {
      isDisplaced = true;
      onError(
        new Error(
          'A worker has started with another configuration. This worker runs no jobs of the chain until that one stops.',
        ),
      );
    }
  };
  const stopHeartbeats = repeat(HEARTBEAT_MS, sendHeartbeat, onError);
  return async () => {
    await stopHeartbeats();
    await markChain(db, chain.digest, false);
  };
}
