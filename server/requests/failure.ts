import type { FastifyError, FastifyReply, FastifyRequest } from 'fastify';
import { faultOf } from '../../db/sql/faults.js';
import type { ErrorCode } from '../../errors/codes.js';
import { DensifyError } from '../../errors/densify-error.js';

export const INTERNAL_ERROR = {
  message: "The server failed unexpectedly. Its log has the cause, under this answer's X-Request-Id.",
  extensions: { code: 'INTERNAL_SERVER_ERROR' },
};

const STATUS: Partial<Record<ErrorCode, number>> = {
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  TOO_LARGE: 413,
  BAD_FILE: 422,
  CANNOT_ALIGN: 422,
  CANNOT_STACK: 422,
  RATE_LIMITED: 429,
  BUSY: 503,
  DATABASE_UNAVAILABLE: 503,
  TIMED_OUT: 504,
  DISK_FULL: 507,
};

/** Makes a route's error handler, which sends errors in GraphQL's format. `usage` says how to call the route. */
export function answerFailure(
  usage: string,
): (error: FastifyError | DensifyError, request: FastifyRequest, reply: FastifyReply) => FastifyReply {
  return (error, request, reply) => {
    // The rest of the body is read and discarded, because a client that is cut off while sending would never see the
    // error.
    request.raw.resume();
    const answer = (status: number, message: string, code: string): FastifyReply =>
      reply.code(status).send({ errors: [{ message, extensions: { code } }] });
    if (error instanceof DensifyError) return answer(STATUS[error.code] ?? 400, error.message, error.code);
    const { statusCode = 500 } = error;
    if (statusCode < 500) return answer(statusCode, `${error.message}. ${usage}`, 'BAD_REQUEST');
    request.log.error({ err: error }, 'a request failed');
    const fault = faultOf(error);
    if (fault) return answer(STATUS[fault.code] ?? 500, fault.message, fault.code);
    return reply.code(500).send({ errors: [INTERNAL_ERROR] });
  };
}
