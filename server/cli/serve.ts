import { join } from 'node:path';
import { fillDemo } from '../../jobs/demo/fill.js';
import { startWorker } from '../../jobs/queued.js';
import { readConfig } from '../config.js';
import { DEMO_EXAMPLES } from '../demo-examples.js';
import { type HttpOptions, startHttp } from '../http.js';
import { type Opened, withArchive } from './archive.js';
import { note, print, showProgress } from './output.js';

interface Address {
  readonly port?: number;
  readonly host?: string;
}

interface Roles {
  readonly http?: Pick<HttpOptions, 'host' | 'ports' | 'examples'> & { announce(url: string): void };
  readonly worker: boolean;
}

const DEFAULT_PORT = 4000;
const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];

/** The listeners stay, because npm passes on a Ctrl-C that the terminal has already sent. */
function nextSignal(): Promise<unknown> {
  return new Promise((resolve) => {
    for (const signal of SIGNALS) process.on(signal, resolve);
  });
}

async function runUntilStopped({ workspace, config, log }: Opened, roles: Roles): Promise<void> {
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
  // So that the first request does not wait for a thread. If it fails, that request will say why.
  workspace.threads.run('ping', undefined).catch(() => {});
  const server =
    roles.http && (await startHttp(workspace, { ...roles.http, requestSeconds: config.requestSeconds, log }));
  try {
    const worker = roles.worker ? await startWorker(workspace, (err) => log.error({ err }, 'a job failed')) : undefined;
    if (server) roles.http?.announce(server.url);
    else log.info('waiting for jobs');
    await stopped;
    await worker?.stop();
  } finally {
    await server?.close();
  }
}

export function serveCommand({ port, host, worker }: Address & { worker: boolean }): Promise<void> {
  return withArchive((opened) => {
    const { config } = opened;
    const announce = (url: string): void => print(`Densify is serving ${url}`);
    return runUntilStopped(opened, {
      worker,
      http: { host: host || config.host, ports: [port ?? config.port ?? DEFAULT_PORT], announce },
    });
  });
}

export function workerCommand(): Promise<void> {
  return withArchive((opened) => runUntilStopped(opened, { worker: true }));
}

/** Always embedded and in a folder of its own, so that simulated data never reaches a real archive. */
export function demoCommand({ port, host }: Address): Promise<void> {
  const own = readConfig();
  const config = { ...own, databaseUrl: undefined, dataFolder: join(own.dataFolder, 'demo') };
  const announce = (url: string): void => {
    print(`\nDensify is serving SIMULATED data at ${url}\nOpen that address for GraphiQL, and try these:`);
    for (const { title, query } of DEMO_EXAMPLES) print(`\n# ${title}\n${query}`);
    print(`\nOther commands reach this archive with DENSIFY_DATA=${config.dataFolder}\nCtrl-C stops the server.`);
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
