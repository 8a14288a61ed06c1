import { randomUUID } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import type { FastifyInstance } from 'fastify';

const HEADER = 'x-request-id';
const ROUTINE = /^\/(livez|healthz|readyz|metrics)$/;

/** The id that a proxy has given the request, if it is short and has only safe characters. Otherwise a new id. */
export function requestId({ headers }: IncomingMessage): string {
  const given = headers[HEADER];
  return typeof given === 'string' && /^[\w-]{1,64}$/.test(given) ? given : randomUUID();
}

/** Logs a line for each request, without its query string, headers or body. */
export function logRequests(app: FastifyInstance): void {
  app.addHook('onRequest', async (request, reply) => {
    const { id, method, url, ip, log } = request;
    const [path, start] = [url.split('?')[0].slice(0, 200), performance.now()];
    reply.header(HEADER, id);
    reply.raw.once('close', () => {
      const status = reply.raw.writableEnded ? reply.statusCode : undefined;
      const line = { method, path, status, ms: Math.round(performance.now() - start), address: ip };
      log[ROUTINE.test(path) ? 'debug' : 'info'](line, status ? 'answered' : 'the client has gone');
    });
  });
}
