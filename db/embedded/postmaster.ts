// Starts and stops the main process of the embedded PostgreSQL (the "postmaster"), or takes over one that is running.
import { once } from 'node:events';
import { readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { type Cluster, DATABASE_USER } from './cluster.js';

/** A running PostgreSQL. */
export interface Postmaster {
  readonly port: number;
  readonly exited: Promise<unknown>;
  /** Requests a fast shutdown, and resolves when the server has exited. */
  stop(): Promise<void>;
}

export interface Credentials {
  readonly password: string;
  readonly fingerprint: string;
}

const POLL_MS = 20;
/** After a crash, the old server's processes hold its shared memory for a moment. */
const START_ATTEMPTS = 5;

export function databaseUrl(port: number, password: string): string {
  return `postgres://${DATABASE_USER}:${password}@127.0.0.1:${port}/postgres?sslmode=disable`;
}

function sendSignal(pid: number, signal: NodeJS.Signals | 0): boolean {
  try {
    return process.kill(pid, signal);
  } catch {
    return false;
  }
}

async function freePort(port = 0): Promise<number> {
  const probe = createServer().listen(port, '127.0.0.1');
  await once(probe, 'listening');
  const address = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return address.port;
}

/** The fingerprint of the server on that port, or undefined if no server there accepts the password. */
async function identify(port: number, password: string): Promise<string | undefined> {
  const client = new pg.Client({ connectionString: databaseUrl(port, password), connectionTimeoutMillis: 5000 });
  client.on('error', () => {});
  try {
    await client.connect();
    return (await client.query<{ cluster_name: string }>('show cluster_name')).rows[0].cluster_name;
  } catch {
    return undefined;
  } finally {
    await client.end().catch(() => {});
  }
}

/** The process id, the port and the status, from lines 1, 4 and 8 of postmaster.pid. */
function readPidFile({ data }: Cluster): { pid: number; port: number; status: string } | undefined {
  try {
    const lines = readFileSync(join(data, 'postmaster.pid'), 'utf8').split('\n');
    return { pid: Number(lines[0]), port: Number(lines[3]), status: lines[7]?.trim() };
  } catch {
    return undefined;
  }
}

function postmaster(pid: number, port: number, exited: Promise<unknown>): Postmaster {
  let running = true;
  exited.then(() => (running = false));
  return {
    port,
    exited,
    async stop() {
      if (running) sendSignal(pid, 'SIGINT');
      await exited;
    },
  };
}

/** Takes over a server whose keeper was killed. */
async function adopt(cluster: Cluster, { password, fingerprint }: Credentials): Promise<Postmaster | undefined> {
  const found = readPidFile(cluster);
  if (!found || !(found.pid > 0) || !sendSignal(found.pid, 0)) return undefined;
  const answer = await identify(found.port, password);
  // This folder was copied while the original's server was running, so the lock file belongs to that server.
  if (answer !== undefined && answer !== fingerprint) rmSync(join(cluster.data, 'postmaster.pid'));
  if (answer !== fingerprint) return undefined;
  const watch = async (): Promise<void> => {
    while (readPidFile(cluster)?.pid === found.pid && sendSignal(found.pid, 0)) await sleep(5 * POLL_MS);
  };
  return postmaster(found.pid, found.port, watch());
}

async function launch(cluster: Cluster, { fingerprint }: Credentials, port: number): Promise<Postmaster | undefined> {
  const child = cluster.spawn({
    port,
    listen_addresses: '127.0.0.1',
    unix_socket_directories: '',
    cluster_name: fingerprint,
    timezone: 'UTC',
    log_checkpoints: 'off',
    log_min_error_statement: 'panic',
    jit: 'off',
  });
  const exited = once(child, 'exit');
  while (child.exitCode === null && child.signalCode === null) {
    const found = readPidFile(cluster);
    if (found && found.pid === child.pid && found.status === 'ready') return postmaster(found.pid, port, exited);
    await Promise.race([sleep(POLL_MS), exited]);
  }
  return undefined;
}

/**
 * Starts a server that listens only on the loopback interface. The clients of a server that has died know only its
 * port. That port is given as `requiredPort` while there are such clients, and as `preferredPort` if they may all have
 * ended.
 */
export async function startPostmaster(
  cluster: Cluster,
  credentials: Credentials,
  { requiredPort, preferredPort }: { readonly requiredPort?: number; readonly preferredPort?: number },
): Promise<Postmaster> {
  const port = async (attempt: number): Promise<number> =>
    requiredPort ??
    freePort(preferredPort).catch(() => (attempt < START_ATTEMPTS && preferredPort ? preferredPort : freePort()));
  for (let attempt = 1; attempt <= START_ATTEMPTS; attempt++) {
    const started = (await adopt(cluster, credentials)) ?? (await launch(cluster, credentials, await port(attempt)));
    if (started) return started;
    await sleep(200 * attempt);
  }
  throw new Error(`PostgreSQL did not start: ${cluster.diagnosis()}`);
}
