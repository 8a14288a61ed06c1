import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import type { FastifyInstance, FastifyReply } from 'fastify';

const JS = 'text/javascript; charset=utf-8';
/** The build copies these into the package. */
const ASSETS = { 'react.js': JS, 'react-dom.js': JS, 'graphiql.js': JS, 'graphiql.css': 'text/css; charset=utf-8' };

// The URLs are relative, so that the page also works under a reverse proxy's path prefix.
const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Densify</title>
<link rel="icon" href="data:,">
<link rel="stylesheet" href="graphiql/graphiql.css">
<body style="margin: 0">
<div id="graphiql" style="height: 100vh"></div>
<script src="graphiql/react.js"></script>
<script src="graphiql/react-dom.js"></script>
<script src="graphiql/graphiql.js"></script>
<script src="graphiql/start.js"></script>
</html>
`;

const POLICY = "default-src 'self' data:; script-src 'self'; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

export interface Example {
  readonly title: string;
  readonly query: string;
}

function startScript(examples: readonly Example[]): string {
  const tabs = examples.map(({ title, query }) => ({ query: `# ${title}\n${query}\n` }));
  return `ReactDOM.createRoot(document.getElementById('graphiql')).render(
  React.createElement(GraphiQL, { fetcher: GraphiQL.createFetcher({ url: 'graphql', enableIncrementalDelivery: false }), defaultTabs: ${JSON.stringify(tabs)} }));`;
}

export function sendGraphiql(reply: FastifyReply): FastifyReply {
  return reply.type('text/html; charset=utf-8').header('content-security-policy', POLICY).send(PAGE);
}

/** Serves the scripts and styles of the GraphiQL page, which opens with a tab for each example. */
export function serveGraphiqlFiles(app: FastifyInstance, examples: readonly Example[]): void {
  const { resolve } = createRequire(import.meta.url);
  app.get('/graphiql/start.js', (_, reply) => reply.type(JS).send(startScript(examples)));
  for (const [name, type] of Object.entries(ASSETS)) {
    app.get(`/graphiql/${name}`, async (_, reply) =>
      reply
        .type(type)
        .header('cache-control', 'max-age=3600')
        .send(await readFile(resolve(`#graphiql/${name}`))),
    );
  }
}
