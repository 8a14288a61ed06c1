import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import type { FastifyInstance } from 'fastify';

const TYPES: Readonly<Record<string, string>> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.json': 'application/json',
};

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join('; ');

/**
 * Serves the explorer at `/`, as the build makes it from web/. Each file has a route of its own, so a request can never
 * choose a path on disk.
 */
export function serveExplorer(app: FastifyInstance): void {
  const folder = dirname(createRequire(import.meta.url).resolve('#explorer/index.html'));
  const serve = (url: string, file: string, caching: string): void => {
    let bytes: Buffer | undefined;
    app.get(url, (_, reply) => {
      bytes ??= readFileSync(join(folder, file));
      return reply
        .type(TYPES[extname(file)] ?? 'text/plain; charset=utf-8')
        .headers({ 'cache-control': caching, 'content-security-policy': POLICY, 'x-content-type-options': 'nosniff' })
        .send(bytes);
    });
  };
  serve('/', 'index.html', 'no-cache');
  serve('/licenses.txt', 'licenses.txt', 'no-cache');
  // An asset's name changes with its content, so browsers may cache it for good.
  for (const name of readdirSync(join(folder, 'assets')))
    serve(`/assets/${name}`, join('assets', name), 'max-age=31536000, immutable');
}
