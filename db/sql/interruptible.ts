// A view of a database for work that may be given up.
import { connect as connectSocket } from 'node:net';
import pLimit from 'p-limit';
import type pg from 'pg';
import { type Db, dbOver, poolOf } from './connect.js';

export interface Watcher {
  /** Ends the statement under way, and fails every later one. */
  readonly signal: AbortSignal;
  onBytes?(count: number): void;
  /** Called when a connection is taken. What it returns is called when that is given back. */
  onStatement?(): () => void;
}

/** So that one request leaves connections for the others. */
const MOST_CONNECTIONS = 4;
/** Of the protocol's CancelRequest message. */
const CANCEL_CODE = 80877102;
const CANCEL_TIMEOUT_MS = 5000;

/** What `pg` keeps of the connection, and its types leave out. */
interface Backend {
  readonly host: string;
  readonly port: number;
  readonly processID: number;
  readonly secretKey: number;
}

/** A server works on after its client has gone. Unlike pg_cancel_backend, this message also passes through a pooler. */
function cancelStatement(client: pg.PoolClient): void {
  const { host, port, processID, secretKey } = client as pg.PoolClient & Backend;
  const message = Buffer.alloc(16);
  for (const [i, value] of [16, CANCEL_CODE, processID, secretKey].entries()) message.writeInt32BE(value, 4 * i);
  const socket = host.startsWith('/') ? connectSocket(`${host}/.s.PGSQL.${port}`) : connectSocket(port, host);
  socket.on('error', () => {}).setTimeout(CANCEL_TIMEOUT_MS, () => socket.destroy());
  socket.resume().end(message);
}

function watch(client: pg.PoolClient, { signal, onBytes, onStatement }: Watcher, onRelease: () => void): void {
  const { release } = client;
  const { stream } = (client as pg.Client).connection;
  const onData = ({ length }: Buffer): void => onBytes?.(length);
  const onAbort = (): void => {
    cancelStatement(client);
    stream.destroy();
  };
  const ended = onStatement?.();
  stream.on('data', onData);
  signal.addEventListener('abort', onAbort);
  client.release = (failure) => {
    ended?.();
    stream.off('data', onData);
    signal.removeEventListener('abort', onAbort);
    release(failure || signal.aborted);
    onRelease();
  };
}

/** It shares the connections of `db`, and needs no closing. */
export function interruptible(db: Db, watcher: Watcher): Db {
  const { signal } = watcher;
  const inTurn = pLimit(MOST_CONNECTIONS);
  const take = async (lend: (client: pg.PoolClient) => void): Promise<void> => {
    signal.throwIfAborted();
    const client = await poolOf(db).connect();
    if (signal.aborted) client.release();
    signal.throwIfAborted();
    await new Promise<void>((onRelease) => {
      watch(client, watcher, onRelease);
      lend(client);
    });
  };
  return dbOver({
    connect: () => new Promise((resolve, reject) => inTurn(take, resolve).catch(reject)),
    end: async () => {},
  });
}
