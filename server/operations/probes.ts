import type { FastifyInstance, FastifyReply } from 'fastify';
import { isUpToDate } from '../../db/migrations/migrate.js';
import { type Db, ping } from '../../db/sql/connect.js';
import { afterSeconds } from '../../jobs/1-base/workspace/allowance.js';

/** How long a probe waits for the database. A probe that hung would tell its caller nothing. */
const PROBE_TIMEOUT_SECONDS = 5;
const NO_ANSWER = 'the database does not answer';
const NO_RATE_LIMIT = { config: { rateLimit: false as const } };

async function answer(reply: FastifyReply, fault: Promise<string | undefined>): Promise<FastifyReply> {
  const late = new Promise<string>((resolve) => afterSeconds(PROBE_TIMEOUT_SECONDS, () => resolve(NO_ANSWER)));
  const status = await Promise.race([fault.catch(() => NO_ANSWER), late]);
  return reply.code(status ? 503 : 200).send({ status: status ?? 'ok' });
}

/** Once the server is stopping, Fastify answers the probes with 503, as it does every request. */
export function addProbes(app: FastifyInstance, db: Db): void {
  app.get('/livez', NO_RATE_LIMIT, async () => ({ status: 'ok' }));
  app.get('/healthz', NO_RATE_LIMIT, (_, reply) =>
    answer(
      reply,
      ping(db).then(() => undefined),
    ),
  );
  app.get('/readyz', NO_RATE_LIMIT, (_, reply) =>
    answer(
      reply,
      isUpToDate(db).then((isCurrent) => (isCurrent ? undefined : 'the archive belongs to another release')),
    ),
  );
}
