// Serves the explorer and the API at one address, and reloads each when its source is edited.
//
//   npm run dev                     the demo's simulated data, in .dev-data/, whatever DENSIFY_DATA and DATABASE_URL say
//   npm run dev -- serve [FLAGS]    the archive that `densify serve` would open, with the edited code and migrations
//
// PORT chooses the address. Vite serves the explorer there, and passes the API's routes on to the server.
import './stop-with-parent.js';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { realpathSync } from 'node:fs';
import { createServer } from 'node:net';
import { resolve, sep } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from './build.js';

const HOST = '127.0.0.1';
const SERVER_FOLDERS = ['server', 'schema', 'jobs', 'db', 'formats', 'geodesy', 'errors'];
const SERVER_ROUTES = '^/(graphql|graphiql|download|upload|licenses\\.txt)([/?]|$)';
/** An editor or git writes several files at once, and they should cause one restart. */
const SETTLE_MS = 100;
/** How long the server may take to stop before it is killed. */
const STOP_MS = 10_000;

const [command = 'demo', ...flags] = process.argv.slice(2);
if (command !== 'demo' && command !== 'serve') {
  console.error('Usage: npm run dev, or npm run dev -- serve [FLAGS]');
  process.exit(1);
}
await import('./setup.js');
const env = command === 'demo' ? { ...process.env, DENSIFY_DATA: resolve('.dev-data') } : process.env;

async function freePort() {
  const probe = createServer();
  await once(probe.listen(0, HOST), 'listening');
  const { port } = /** @type {import('node:net').AddressInfo} */ (probe.address());
  await once(probe.close(), 'close');
  return port;
}

const serverPort = await freePort();
/** While the server starts, requests wait for it here, where they would otherwise fail. */
let isStarting = true;
async function waitForServer() {
  while (isStarting) await sleep(50);
}

const vite = await (await import('vite')).createServer({
  root: 'web',
  clearScreen: false,
  server: {
    host: HOST,
    port: process.env.PORT ? Number(process.env.PORT) : undefined,
    proxy: { [SERVER_ROUTES]: { target: `http://${HOST}:${serverPort}`, bypass: waitForServer } },
    // By default Vite would serve any file of the checkout, including the archive's password.
    fs: { allow: ['web', 'node_modules'].map((folder) => realpathSync(folder)) },
  },
});
await vite.listen();
const address = vite.resolvedUrls?.local[0];

/** Starts the server from dist/, and returns the function that stops it. */
function startServer() {
  const args = ['dist/server/cli/main.js', command, ...flags, '--host', HOST, '--port', `${serverPort}`];
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  let isStopping = false;
  // The server's announcement gives its own address, where the explorer does not reload. Its log is on standard error.
  createInterface(child.stdout).on('line', (line) => {
    if (!line.startsWith('Densify is serving')) return;
    isStarting = false;
    console.log(`Ready. The explorer is at ${address} and the API at ${address}graphql`);
    vite.ws.send({ type: 'full-reload' });
  });
  exited.then(([status]) => {
    if (isStopping) return;
    isStarting = false;
    if (status) console.error('The server has failed. It starts again at the next edit.');
  });
  return async () => {
    isStopping = true;
    child.kill('SIGTERM');
    const timer = setTimeout(() => child.kill('SIGKILL'), STOP_MS);
    await exited;
    clearTimeout(timer);
  };
}

if (command === 'demo')
  console.log(`The data is simulated. Other commands reach it with DENSIFY_DATA=${resolve('.dev-data/demo')}`);
let stopServer = startServer();
let isEnding = false;
let wasFileRemoved = false;
/** Restarts run one after another. */
let restarts = Promise.resolve();
/** @type {NodeJS.Timeout | undefined} */
let settling;

async function restart() {
  if (isEnding) return;
  try {
    // Only a whole build removes the output of a source file that has gone.
    const target = wasFileRemoved ? 'all' : 'program';
    wasFileRemoved = false;
    await build(target);
  } catch (error) {
    console.error(`${/** @type {Error} */ (error).message}\nThe build has failed, so the server was not restarted.`);
    return;
  }
  isStarting = true;
  await stopServer();
  if (!isEnding) stopServer = startServer();
}

const watched = SERVER_FOLDERS.map((folder) => resolve(folder));
vite.watcher.add(watched).on('all', (event, file) => {
  if (!file.endsWith('.ts') || !watched.some((folder) => file.startsWith(folder + sep))) return;
  wasFileRemoved ||= event === 'unlink';
  clearTimeout(settling);
  settling = setTimeout(() => {
    restarts = restarts.then(restart);
  }, SETTLE_MS);
});

// Vite's own listener would end this process without waiting for the server.
process.removeAllListeners('SIGTERM');
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP'])
  process.on(signal, async () => {
    if (isEnding) return;
    isEnding = true;
    await Promise.all([stopServer(), vite.close()]);
    process.exit(0);
  });
// If this process fails, the server must not outlive it.
process.on('exit', () => void stopServer());
