// The keeper: a separate process that runs a folder's PostgreSQL for as long as any command is connected to the keeper.
// The system closes a command's connection however that command ends, so no server is left behind.
//
// A command sends one line with the key from keeper.json. The keeper answers with one line: the database's URL, or an
// error message. To leave, the command ends its side of the connection, and the keeper ends the other side. It does so
// at once, except for the last command, which waits until PostgreSQL has stopped.
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { openCluster } from './cluster.js';
import { dataFolder, ensurePassword, type KeeperAddress, readAddress, writePrivate } from './folder.js';
import { databaseUrl, startPostmaster } from './postmaster.js';

const RETRY_MS = 1000;

/** What the keeper tells the command that started it. */
export type KeeperReport = { readonly kind: 'ready' } | { readonly kind: 'failed'; readonly message: string };

function report(message: KeeperReport): Promise<unknown> {
  return new Promise((resolve) => (process.connected ? process.send?.(message, resolve) : resolve(null)));
}

async function keep(path: string, postgresBin: string): Promise<void> {
  const folder = dataFolder(path);
  const credentials = { password: ensurePassword(folder), fingerprint: folder.fingerprint };
  const cluster = await openCluster(folder, credentials.password, postgresBin);
  let postmaster = startPostmaster(cluster, credentials, { preferredPort: readAddress(folder)?.databasePort });
  const { port } = await postmaster;

  const key = randomBytes(16).toString('hex');
  const clients = new Set<Socket>();
  let stopping = false;
  const stop = async (): Promise<void> => {
    if (stopping) return;
    stopping = true;
    await postmaster.then((running) => running.stop()).catch(() => {});
    if (clients.size === 0) rmSync(folder.keeperFile, { force: true });
    process.exit();
  };
  // The command that started the keeper holds it alive through the IPC channel, until that command has connected.
  const isIdle = (): boolean => clients.size === 0 && !process.connected;

  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const leave = (): void => {
      clients.delete(socket);
      if (isIdle()) stop();
      else socket.destroy();
    };
    socket.on('end', leave).on('error', leave);
    socket.once('data', (line) => {
      // A command that connects during the shutdown waits for this keeper to exit, and then starts a new keeper.
      if (stopping) return;
      if (line.toString().trim() !== key) return void socket.destroy();
      clients.add(socket);
      postmaster
        .then(
          () => databaseUrl(port, credentials.password),
          (error: Error) => error.message,
        )
        .then((answer) => socket.write(`${answer}\n`));
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  process
    .on('disconnect', () => isIdle() && stop())
    .on('SIGTERM', stop)
    .on('SIGINT', stop);
  try {
    const address: KeeperAddress = {
      pid: process.pid,
      port: (server.address() as AddressInfo).port,
      key,
      fingerprint: folder.fingerprint,
      databasePort: port,
    };
    writePrivate(folder, folder.keeperFile, JSON.stringify(address));
    await report({ kind: 'ready' });
    while (!isIdle()) {
      // A failed start is tried again, because its cause can be temporary: a full disk, or a process of the old server
      // that is still running.
      await postmaster.then(
        ({ exited }) => exited,
        () => sleep(RETRY_MS),
      );
      if (stopping) return;
      postmaster = startPostmaster(cluster, credentials, { requiredPort: port });
    }
  } catch (error) {
    await report({ kind: 'failed', message: (error as Error).message });
  } finally {
    await stop();
  }
}

keep(process.argv[2], process.argv[3]).catch(async (error: Error) => {
  await report({ kind: 'failed', message: error.message });
  process.exit(1);
});
