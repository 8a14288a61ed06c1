import type { Logger } from 'pino';
import { openWorkspace, type Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { type Config, readConfig } from '../settings/config.js';
import { createLog } from '../settings/log.js';

export interface OpenArchive {
  readonly workspace: Workspace;
  readonly config: Config;
  readonly log: Logger;
}

/** Opens the archive for one command, and closes it whatever happens. */
export async function withArchive(
  command: (opened: OpenArchive) => Promise<void>,
  config: Config = readConfig(),
): Promise<void> {
  const log = createLog(config.logLevel);
  const workspace = await openWorkspace({ ...config, onError: (err) => log.error({ err }, 'the queue failed') });
  try {
    await command({ workspace, config, log });
  } finally {
    await workspace.close();
  }
}
