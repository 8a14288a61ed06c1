import type { FastifyRequest } from 'fastify';
import type { Db } from '../../db/sql/connect.js';
import { ROLES } from '../../db/sql/tables.js';
import { authorOf } from '../../jobs/2-archive/access/tokens.js';

export function bearerToken({ headers }: FastifyRequest): string | undefined {
  return /^Bearer +(\S+)$/i.exec(headers.authorization ?? '')?.[1];
}

/** Throws unless the request may read the archive. */
export type ReadingGuard = (request: FastifyRequest) => Promise<void>;

export function readingGuard(db: Db, isPrivate: boolean): ReadingGuard {
  return async (request) => {
    if (isPrivate) await authorOf(db, bearerToken(request), 'Reading this archive', ROLES);
  };
}
