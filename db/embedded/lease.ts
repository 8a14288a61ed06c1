// A command's side of the embedded PostgreSQL: it connects to the folder's keeper process, and starts a keeper if there
// is none.
import { type ChildProcess, fork } from 'node:child_process';
import { accessSync, constants } from 'node:fs';
import { createRequire } from 'node:module';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import lockfile from 'proper-lockfile';
import { DensifyError } from '../../errors/densify-error.js';
import { type DataFolder, dataFolder, readAddress } from './folder.js';
import type { KeeperReport } from './keeper.js';

/** The embedded server runs until every lease on it has been released, or the process that held the lease has ended. */
export interface Lease {
  readonly url: string;
  release(): Promise<void>;
}

interface KeeperConnection {
  readonly socket: Socket;
  readonly url: string;
}

/** Longer than a shutdown takes, since a keeper that is stopping answers by exiting. */
const ANSWER_TIMEOUT_MS = 120_000;
const RETRY_MS = 1000;

// Node.js ignores this signal, so that a write past a file-size limit just fails. proper-lockfile would make it fatal.
process.on('SIGXFSZ', () => {});

function isAlive(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

async function connectToKeeper(folder: DataFolder): Promise<KeeperConnection | undefined> {
  const address = readAddress(folder);
  // If the keeper was killed, another program may have taken its port.
  if (!address || !isAlive(address.pid)) return undefined;
  return new Promise((resolve, reject) => {
    const socket = connect(address.port, '127.0.0.1', () => socket.write(`${address.key}\n`));
    socket.setTimeout(ANSWER_TIMEOUT_MS, () => socket.destroy());
    socket.on('error', () => {}).on('close', () => resolve(undefined));
    socket.once('data', (data) => {
      const answer = data.toString().trim();
      if (answer.startsWith('postgres://')) return resolve({ socket: socket.setTimeout(0), url: answer });
      reject(new Error(answer));
      socket.destroy();
    });
  });
}

function startKeeper(folder: DataFolder, postgresBin: string): Promise<ChildProcess> {
  // Detached, so that Ctrl-C in one command's terminal does not stop the server under the others.
  const keeper = fork(createRequire(import.meta.url).resolve('#keeper'), [folder.root, postgresBin], {
    detached: true,
    execArgv: [],
    cwd: '/',
    stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
  });
  keeper.unref();
  return new Promise((resolve, reject) => {
    keeper.once('message', (report: KeeperReport) =>
      report.kind === 'ready' ? resolve(keeper) : reject(new Error(report.message)),
    );
    keeper
      .once('disconnect', () =>
        reject(new Error('the keeper process, which runs the server, ended unexpectedly. Try again.')),
      )
      .once('error', reject);
  });
}

async function connectOrStart(folder: DataFolder, postgresBin: string): Promise<KeeperConnection> {
  const running = await connectToKeeper(folder);
  if (running) return running;
  // Fails at once on a read-only folder. Otherwise the attempts to take the lock would go on for minutes.
  accessSync(folder.root, constants.W_OK);
  const unlock = await lockfile.lock(folder.root, {
    lockfilePath: join(folder.root, 'starting.lock'),
    stale: 8000,
    retries: { retries: 1200, minTimeout: 100, maxTimeout: 100 },
    // Losing this lock does no harm, because PostgreSQL's own lock file guards the data.
    onCompromised: () => {},
  });
  try {
    const startedMeanwhile = await connectToKeeper(folder);
    if (startedMeanwhile) return startedMeanwhile;
    const keeper = await startKeeper(folder, postgresBin);
    const connection = await connectToKeeper(folder);
    if (keeper.connected) keeper.disconnect();
    if (!connection) throw new Error('the keeper process, which runs the server, does not answer. Try again.');
    return connection;
  } finally {
    await unlock().catch(() => {});
  }
}

/** Takes a lease on the folder's PostgreSQL. Creates the folder and starts the server if necessary. */
export async function leaseEmbedded(path: string, postgresBin = ''): Promise<Lease> {
  try {
    const folder = dataFolder(path);
    let connection = await connectOrStart(folder, postgresBin);
    let released = false;
    // If the keeper is killed, a new one takes its server over, so that the server still stops with its last command.
    const watch = async (): Promise<void> => {
      while (!released) {
        if (!connection.socket.closed) await new Promise((resolve) => connection.socket.once('close', resolve));
        if (released) return;
        connection = await connectOrStart(folder, postgresBin).catch(() => sleep(RETRY_MS, connection));
      }
      connection.socket.end();
    };
    const watching = watch();
    return {
      url: connection.url,
      async release() {
        released = true;
        connection.socket.end();
        await watching;
      },
    };
  } catch (error) {
    throw new DensifyError(
      'BAD_CONFIGURATION',
      `Cannot start the embedded PostgreSQL in ${path}: ${(error as Error).message}`,
    );
  }
}
