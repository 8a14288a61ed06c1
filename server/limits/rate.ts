import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { DensifyError } from '../../errors/densify-error.js';

const DEFAULT_PER_MINUTE = 3000;
const LOOPBACK = /^(::1$|(::ffff:)?127\.)/;

/**
 * Limits the requests a minute from each IP address. Each server process counts separately. Loopback addresses are
 * exempt unless `perMinute` is given, and 0 switches the limit off.
 */
export async function limitRate(app: FastifyInstance, perMinute: number | undefined): Promise<void> {
  if (perMinute === 0) return;
  await app.register(rateLimit, {
    max: perMinute ?? DEFAULT_PER_MINUTE,
    timeWindow: 60_000,
    allowList: ({ ip }: FastifyRequest) => perMinute === undefined && LOOPBACK.test(ip),
    errorResponseBuilder: (_, { max, after }) =>
      new DensifyError(
        'RATE_LIMITED',
        `One IP address may send at most ${max} requests a minute. Try again in ${after}.`,
      ),
  });
}
