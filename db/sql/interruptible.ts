// Wraps a database so that one request's statements can be measured, limited in number, and cancelled.
import { connect as connectSocket } from 'node:net';
import pLimit from 'p-limit';
import type pg from 'pg';
import { type Db, dbOver, poolOf } from './connect.js';

export interface StatementWatcher {
  /** Aborting cancels the running statements, and fails every later statement. */
  readonly signal: AbortSignal;
  onBytes?(count: number): void;
  /**
   * Called when a connection is taken from the pool. The function that it returns is called when the connection is
   * given back.
   */
  onStatement?(): () => void;
}

/** The most connections that one request may use at once, so that some are left for other requests. */
const MOST_CONNECTIONS = 4;
/** The code that identifies the CancelRequest message in PostgreSQL's protocol. */
const CANCEL_CODE = 80877102;
const CANCEL_TIMEOUT_MS = 5000;

/** Properties that a `pg` client has, but that its type declarations leave out. */
interface Backend {
  readonly host: string;
  readonly port: number;
  readonly processID: number;
  readonly secretKey: number;
}

/**
 * Sends a CancelRequest, because a server goes on with a statement after its client has disconnected. Unlike
 * pg_cancel_backend, this message also works through a connection pooler.
 */
function cancelStatement(client: pg.PoolClient): void {
  const { host, port, processID, secretKey } = client as pg.PoolClient & Backend;
  const message = Buffer.alloc(16);
  for (const [i, value] of [16, CANCEL_CODE, processID, secretKey].entries()) message.writeInt32BE(value, 4 * i);
  const socket = host.startsWith('/') ? connectSocket(`${host}/.s.PGSQL.${port}`) : connectSocket(port, host);
  socket.on('error', () => {}).setTimeout(CANCEL_TIMEOUT_MS, () => socket.destroy());
  socket.resume().end(message);
}

function watch(client: pg.PoolClient, { signal, onBytes, onStatement }: StatementWatcher, onRelease: () => void): void {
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

/** The returned database shares the connections of `db`, and does not need to be closed. */
export function interruptible(db: Db, watcher: StatementWatcher): Db {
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
