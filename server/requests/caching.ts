import type { FastifyReply, FastifyRequest } from 'fastify';
import { sha256 } from '../../db/files/files.js';

/** With no seconds, a cache must ask every time, and the ETag spares the body. */
export function cacheControl(seconds: number, isPrivate: boolean): string {
  if (isPrivate) return 'private, no-cache';
  return seconds > 0 ? `public, max-age=${seconds}` : 'no-cache';
}

/** Whether the client has that version already. */
export function isKnown({ headers }: FastifyRequest, etag: string): boolean {
  const bare = (tag: string): string => tag.trim().replace(/^W\//, '');
  return headers['if-none-match']?.split(',').some((tag) => bare(tag) === bare(etag)) ?? false;
}

/** An onSend hook, which lets caches keep the answer to a GET that had no token and no error. */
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
    if (!isKnown(request, etag)) return body;
    reply.code(304);
    return '';
  };
}
