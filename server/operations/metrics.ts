import type { FastifyInstance } from 'fastify';
import { Counter, collectDefaultMetrics, Gauge, Histogram, register as ofProcess, Registry } from 'prom-client';
import { countJobs } from '../../db/queue/jobs.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { alignmentCache } from '../../jobs/3-analysis/align/cache.js';
import type { ReadingGuard } from '../requests/access.js';

const BUCKETS = [0.005, 0.025, 0.1, 0.5, 2.5, 10, 30, 120];

/**
 * Serves /metrics for Prometheus, and returns a function that counts a GraphQL error. No label ever holds text from a
 * client.
 */
export function addMetrics(
  app: FastifyInstance,
  { db, threads, caches }: Workspace,
  guard: ReadingGuard,
): (code: string) => void {
  if (ofProcess.getMetricsAsArray().length === 0) collectDefaultMetrics();
  const registry = new Registry();
  const registers = [registry];
  const gauge = (name: string, help: string, value: () => number): Gauge =>
    new Gauge({
      name,
      help,
      registers,
      collect() {
        this.set(value());
      },
    });
  gauge('densify_waiting_tasks', 'The number of tasks that are waiting for a worker thread.', threads.waiting);
  gauge(
    'densify_alignment_cache_bytes',
    'The approximate size of the cached alignments, in bytes.',
    () => caches.of(alignmentCache).calculatedSize,
  );
  new Gauge({
    name: 'densify_jobs',
    help: 'The number of jobs in the whole archive, by state. It is absent while the database does not answer.',
    labelNames: ['state'],
    registers,
    async collect() {
      const counts = await countJobs(db).catch(() => ({}));
      this.reset();
      for (const [state, count] of Object.entries<number>(counts)) this.set({ state }, count);
    },
  });
  const errors = new Counter({
    name: 'densify_graphql_errors_total',
    help: 'The number of GraphQL responses with errors, by the code of the first error.',
    labelNames: ['code'],
    registers,
  });
  const durations = new Histogram({
    name: 'densify_http_request_duration_seconds',
    help: 'The time from the arrival of a request to the end of its response, in seconds.',
    labelNames: ['route', 'status'],
    buckets: BUCKETS,
    registers,
  });
  app.addHook('onResponse', async (request, { statusCode, elapsedTime }) =>
    durations.observe({ route: request.routeOptions.url ?? 'unknown', status: statusCode }, elapsedTime / 1000),
  );
  app.get('/metrics', async (request, reply) => {
    await guard(request);
    return reply.type(registry.contentType).send(await Registry.merge([ofProcess, registry]).metrics());
  });
  return (code) => errors.inc({ code });
}
