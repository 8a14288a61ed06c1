import { join } from 'node:path';
import { ping } from '../../db/sql/connect.js';
import type { Chain } from '../../jobs/5-automation/chain/chain.js';
import { runUnattended } from '../../jobs/5-automation/chain/unattended.js';
import { fillDemo } from '../../jobs/5-automation/demo/fill.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { readChain } from '../chain-file/read.js';
import { DEMO_EXAMPLES } from '../graphql/demo-examples.js';
import { type HttpOptions, startHttp, startMonitoring } from '../http/http.js';
import { readConfig } from '../settings/config.js';
import { type OpenArchive, withArchive } from './archive.js';
import { note, print, showProgress } from './output.js';

interface ListenFlags {
  readonly port?: number;
  readonly host?: string;
}

/** What one process runs. */
interface Services {
  readonly http?: Pick<HttpOptions, 'host' | 'ports' | 'examples'> & { announce(url: string): void };
  readonly monitoring?: Pick<HttpOptions, 'host' | 'ports'>;
  readonly worker: boolean;
  readonly chain?: Chain;
}

interface ConfigFlag {
  readonly config?: string;
}

const DEFAULT_PORT = 4000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

const explorerAt = (apiUrl: string): string => new URL('.', apiUrl).href;

/** The listeners are never removed, because a Ctrl-C arrives twice: from the terminal, and again from npm. */
function nextSignal(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of SIGNALS) process.on(signal, resolve);
  });
}

/** Called before the archive is opened, so that an error in the configuration file is reported at once. */
async function chainOf({ config = readConfig().chainFile }: ConfigFlag): Promise<Chain | undefined> {
  return config === undefined ? undefined : readChain(config);
}

async function runUntilStopped({ workspace, config, log }: OpenArchive, services: Services): Promise<void> {
  const stopped = nextSignal();
  const archive = config.databaseUrl ? 'DATABASE_URL' : config.dataFolder;
  log.info(
    {
      archive,
      positions: workspace.storage,
      matrixBackend: workspace.threads.loadBackend(),
      threads: workspace.threads.count,
    },
    'archive open',
  );
  // Starts a worker thread now, so that the first request need not wait. If the start fails, that request will report
  // why.
  workspace.threads.run(ping, undefined).catch(() => {});
  const { chain } = services;
  const onError = (err: Error): void => log.error({ err }, 'a job failed');
  const stoppers: (() => Promise<void>)[] = [];
  try {
    const { monitoring } = services;
    if (monitoring) stoppers.push((await startMonitoring(workspace, { ...monitoring, ...config.http, log })).close);
    const server = services.http && (await startHttp(workspace, { ...services.http, ...config.http, log }));
    if (server) stoppers.push(server.close);
    if (chain) stoppers.push(await runUnattended(workspace, chain, onError));
    if (services.worker) stoppers.push((await startWorker(workspace, onError, { chain })).stop);
    if (server) services.http?.announce(server.url);
    else log.info('waiting for jobs');
    await stopped;
    log.info('stopping');
  } finally {
    for (const stop of stoppers.reverse()) await stop().catch(onError);
  }
}

export async function serveCommand({
  port,
  host,
  worker,
  ...flags
}: ListenFlags & ConfigFlag & { worker: boolean }): Promise<void> {
  const chain = await chainOf(flags);
  return withArchive((opened) => {
    const { config } = opened;
    const announce = (url: string): void => print(`Densify is serving ${url}\nThe explorer is at ${explorerAt(url)}`);
    return runUntilStopped(opened, {
      worker,
      chain,
      http: { host: host || config.host, ports: [port ?? config.port ?? DEFAULT_PORT], announce },
    });
  });
}

export async function workerCommand({ port, host, ...flags }: ListenFlags & ConfigFlag): Promise<void> {
  const chain = await chainOf(flags);
  return withArchive((opened) => {
    const monitoring = port === undefined ? undefined : { host: host || opened.config.host, ports: [port] };
    return runUntilStopped(opened, { worker: true, chain, monitoring });
  });
}

/**
 * The demo always uses the embedded server and a folder of its own, so that simulated data never reaches a real
 * archive.
 */
export function demoCommand({ port, host }: ListenFlags): Promise<void> {
  // At the usual log level, a line for each request would bury what the demo prints.
  const own = readConfig({ DENSIFY_LOG_LEVEL: 'warn', ...process.env });
  const config = { ...own, databaseUrl: undefined, dataFolder: join(own.dataFolder, 'demo') };
  const announce = (url: string): void => {
    print(`\nDensify is serving SIMULATED data at ${url}\nOpen that address for GraphiQL, and try these:`);
    for (const { title, query } of DEMO_EXAMPLES) print(`\n# ${title}\n${query}`);
    print(`\nThe explorer, with the map and the plots, is at ${explorerAt(url)}`);
    print(`To use this archive with other commands, set DENSIFY_DATA=${config.dataFolder}`);
    print(
      'With that setting, `npx densify token create NAME` prints a token for editing in the explorer.\nCtrl-C stops the server.',
    );
  };
  return withArchive(async (opened) => {
    await fillDemo(opened.workspace, join(config.dataFolder, 'input'), (done, total) => {
      if (done === 1) note('Filling the demo archive with simulated solutions. This happens once.');
      showProgress(done, total);
    });
    const chosen = port ?? config.port;
    await runUntilStopped(opened, {
      worker: true,
      http: {
        host: host || config.host,
        ports: chosen === undefined ? [DEFAULT_PORT, 0] : [chosen],
        examples: DEMO_EXAMPLES,
        announce,
      },
    });
  }, config);
}
