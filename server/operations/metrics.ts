import type { FastifyInstance } from 'fastify';
import { Counter, collectDefaultMetrics, Gauge, Histogram, register as ofProcess, Registry } from 'prom-client';
import { countJobs } from '../../db/queue/jobs.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { alignmentCache } from '../../jobs/3-analysis/align/cache.js';
import type { ReadingGuard } from '../requests/access.js';

const BUCKETS = [0.005, 0.025, 0.1, 0.5, 2.5, 10, 30, 120];

/** Serves /metrics for Prometheus, and returns what counts a GraphQL error. Labels never hold a client's text. */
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
  gauge('densify_waiting_tasks', 'Tasks that wait for a thread.', threads.waiting);
  gauge(
    'densify_alignment_cache_bytes',
    'About how much the cache holds.',
    () => caches.of(alignmentCache).calculatedSize,
  );
  new Gauge({
    name: 'densify_jobs',
    help: "The whole archive's jobs. Absent while the database does not answer.",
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
    help: "Answers with an error, by the first one's code.",
    labelNames: ['code'],
    registers,
  });
  const durations = new Histogram({
    name: 'densify_http_request_duration_seconds',
    help: 'From the request to the end of its answer.',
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
