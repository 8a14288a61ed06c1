import type { FastifyInstance, FastifyReply } from 'fastify';
import { isUpToDate } from '../../db/migrations/migrate.js';
import { type Db, ping } from '../../db/sql/connect.js';
import { afterSeconds } from '../../jobs/1-base/workspace/allowance.js';

/** A probe that hangs would say nothing. */
const PATIENCE_SECONDS = 5;
const NO_ANSWER = 'the database does not answer';
const UNCOUNTED = { config: { rateLimit: false as const } };

async function answer(reply: FastifyReply, fault: Promise<string | undefined>): Promise<FastifyReply> {
  const late = new Promise<string>((resolve) => afterSeconds(PATIENCE_SECONDS, () => resolve(NO_ANSWER)));
  const status = await Promise.race([fault.catch(() => NO_ANSWER), late]);
  return reply.code(status ? 503 : 200).send({ status: status ?? 'ok' });
}

/** Once the server is stopping, Fastify answers 503 to these as to every request. */
export function addProbes(app: FastifyInstance, db: Db): void {
  app.get('/livez', UNCOUNTED, async () => ({ status: 'ok' }));
  app.get('/healthz', UNCOUNTED, (_, reply) =>
    answer(
      reply,
      ping(db).then(() => undefined),
    ),
  );
  app.get('/readyz', UNCOUNTED, (_, reply) =>
    answer(
      reply,
      isUpToDate(db).then((isSo) => (isSo ? undefined : 'the archive belongs to another release')),
    ),
  );
}
