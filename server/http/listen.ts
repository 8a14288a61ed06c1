import type { AddressInfo } from 'node:net';
import Fastify, { type FastifyBaseLogger, type FastifyInstance, LogController } from 'fastify';
import { DensifyError } from '../../errors/densify-error.js';
import { logRequests, requestId } from '../operations/request-log.js';
import { answerFailure } from '../requests/failure.js';

export interface ListenAddress {
  readonly host: string;
  /** The ports to try, in order. 0 means any free port. */
  readonly ports: readonly number[];
}

export interface HttpServer {
  readonly url: string;
  close(): Promise<void>;
}

/** How long requests that are under way may take to finish when the server stops. */
const DRAIN_MS = 5000;
const MOST_CONNECTIONS = 4000;

/** `proxies` are the addresses whose X-Forwarded-For header is trusted. */
export function newApp(log: FastifyBaseLogger, proxies?: readonly string[]): FastifyInstance {
  const app = Fastify({
    loggerInstance: log,
    genReqId: requestId,
    logController: new LogController({ disableRequestLogging: true, requestIdLogLabel: 'requestId' }),
    trustProxy: proxies && [...proxies],
  });
  app.server.maxConnections = MOST_CONNECTIONS;
  app.setErrorHandler(answerFailure('The API is at /graphql.'));
  logRequests(app);
  return app;
}

export async function listen(app: FastifyInstance, { host, ports }: ListenAddress, path: string): Promise<HttpServer> {
  const close = async (): Promise<void> => {
    const timer = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
    // A keep-alive connection would otherwise hold the server open after its response has been sent.
    const sweeper = setInterval(() => app.server.closeIdleConnections(), 50);
    await app.close();
    clearTimeout(timer);
    clearInterval(sweeper);
  };
  let failure = '';
  for (const port of ports) {
    try {
      await app.listen({ host, port });
      const { port: taken } = app.server.address() as AddressInfo;
      return { url: `http://${host.includes(':') ? `[${host}]` : host}:${taken}${path}`, close };
    } catch (error) {
      failure = `Cannot listen on ${host}, port ${port} (${(error as NodeJS.ErrnoException).code}). Choose another with --port or --host.`;
    }
  }
  await close();
  throw new DensifyError('BAD_CONFIGURATION', failure);
}
