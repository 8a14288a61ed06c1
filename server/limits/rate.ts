import rateLimit from '@fastify/rate-limit';
import type { FastifyInstance, FastifyRequest } from 'fastify';
import { DensifyError } from '../../errors/densify-error.js';

const DEFAULT_PER_MINUTE = 3000;
const LOOPBACK = /^(::1$|(::ffff:)?127\.)/;

/** By address, and in each process by itself. Unless the rate is given, this machine's own programs have none. 0 is no limit. */
export async function limitRate(app: FastifyInstance, perMinute: number | undefined): Promise<void> {
  if (perMinute === 0) return;
  await app.register(rateLimit, {
    max: perMinute ?? DEFAULT_PER_MINUTE,
    timeWindow: 60_000,
    allowList: ({ ip }: FastifyRequest) => perMinute === undefined && LOOPBACK.test(ip),
    errorResponseBuilder: (_, { max, after }) =>
      new DensifyError('RATE_LIMITED', `An address may send ${max} requests a minute. Try again in ${after}.`),
  });
}
