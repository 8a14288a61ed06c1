import cors from '@fastify/cors';
import type { Logger } from 'pino';
import { DEFAULT_LIMITS } from '../../jobs/1-base/workspace/allowance.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { addDownloadRoutes } from '../download/routes.js';
import { type Example, serveGraphiqlFiles } from '../graphql/graphiql.js';
import { startGraphql } from '../graphql/graphql.js';
import { addGraphqlRoute } from '../graphql/route.js';
import { limitRate } from '../limits/rate.js';
import { allowances } from '../limits/requests.js';
import { addMetrics } from '../operations/metrics.js';
import { addProbes } from '../operations/probes.js';
import { readingGuard } from '../requests/access.js';
import { cacheControl } from '../requests/caching.js';
import type { HttpSettings } from '../settings/config.js';
import { serveExplorer } from './explorer.js';
import { type HttpServer, type ListenAddress, listen, newApp } from './listen.js';
import { addUploadRoute, UPLOAD_MEGABYTES } from './upload.js';

export interface HttpOptions extends HttpSettings, ListenAddress {
  readonly log: Logger;
  readonly examples?: readonly Example[];
}

const FIRST_QUERY: Example = {
  title: 'What the archive holds',
  query:
    '{\n  networks { name scope solutionCount }\n  frames { name stationCount }\n  stations(first: 10) { totalCount nodes { id description } }\n}',
};

/** Starts the API, the downloads, the uploads and the explorer. The `url` of the result is that of the API. */
export async function startHttp(workspace: Workspace, options: HttpOptions): Promise<HttpServer> {
  const { log, corsOrigins, isPrivate = false, cacheSeconds = 0, uploadMegabytes = UPLOAD_MEGABYTES } = options;
  const app = newApp(log, options.proxies);
  if (corsOrigins)
    await app.register(cors, {
      origin: corsOrigins.includes('*') ? '*' : [...corsOrigins],
      methods: ['GET', 'POST', 'PUT'],
      exposedHeaders: [
        'etag',
        'content-disposition',
        'densify-frame',
        'densify-warnings',
        'retry-after',
        'x-request-id',
      ],
      maxAge: 3600,
    });
  await limitRate(app, options.requestsPerMinute);
  const reading = {
    guard: readingGuard(workspace.db, isPrivate),
    allow: allowances(workspace, { ...DEFAULT_LIMITS, ...options.limits }),
    cacheControl: cacheControl(cacheSeconds, isPrivate),
  };
  const graphql = await startGraphql(log, addMetrics(app, workspace, reading.guard));
  app.addHook('onClose', () => graphql.stop());
  addProbes(app, workspace.db);
  addGraphqlRoute(app, workspace, graphql, reading);
  addDownloadRoutes(app, reading);
  addUploadRoute(app, workspace, uploadMegabytes * 1e6);
  serveExplorer(app);
  serveGraphiqlFiles(app, options.examples ?? [FIRST_QUERY]);
  return listen(app, options, '/graphql');
}

/** Starts a worker's HTTP server, which has only the health probes and the metrics. */
export function startMonitoring(workspace: Workspace, options: HttpOptions): Promise<HttpServer> {
  const app = newApp(options.log);
  addMetrics(app, workspace, readingGuard(workspace.db, options.isPrivate ?? false));
  addProbes(app, workspace.db);
  return listen(app, options, '/metrics');
}
