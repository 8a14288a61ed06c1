import type { FastifyReply, FastifyRequest } from 'fastify';
import { sha256 } from '../../db/files/files.js';

/**
 * The Cache-Control header. With 0 seconds, a cache must revalidate every time, and the ETag saves sending the body
 * again.
 */
export function cacheControl(seconds: number, isPrivate: boolean): string {
  if (isPrivate) return 'private, no-cache';
  return seconds > 0 ? `public, max-age=${seconds}` : 'no-cache';
}

/** Whether the client's If-None-Match header says that it already has the response with this ETag. */
export function isCachedByClient({ headers }: FastifyRequest, etag: string): boolean {
  const bare = (tag: string): string => tag.trim().replace(/^W\//, '');
  return headers['if-none-match']?.split(',').some((tag) => bare(tag) === bare(etag)) ?? false;
}

/** Makes an onSend hook that lets caches keep the response to a GET request, if it had no token and no error. */
export function cacheAnswers(
  control: string,
): (request: FastifyRequest, reply: FastifyReply, body: unknown) => Promise<unknown> {
  return async (request, reply, body) => {
    if (request.method !== 'GET' || typeof body !== 'string' || !request.url.includes('?')) return body;
    if (reply.statusCode !== 200 || body.startsWith('{"errors"') || request.headers.authorization) {
      reply.header('cache-control', 'no-store');
      return body;
    }
    const etag = `"${sha256(body).slice(0, 32)}"`;
    reply.headers({ etag, 'cache-control': control });
    if (!isCachedByClient(request, etag)) return body;
    reply.code(304);
    return '';
  };
}
