import type { ApolloServer } from '@apollo/server';
import { fastifyApolloHandler } from '@as-integrations/fastify';
import type { FastifyInstance, FastifyRequest, RouteHandlerMethod } from 'fastify';
import { tokenHolderOf } from '../../db/access/tokens.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';
import { createContext } from '../../schema/core/context.js';
import { BODY_LIMITS, limitBody } from '../limits/body.js';
import type { AllowanceFactory } from '../limits/requests.js';
import { checkShape } from '../limits/shape.js';
import { bearerToken, type ReadingGuard } from '../requests/access.js';
import { cacheAnswers } from '../requests/caching.js';
import { answerFailure } from '../requests/failure.js';
import { sendGraphiql } from './graphiql.js';
import type { ServedContext } from './graphql.js';

/** The access check, the limits and the caching policy that all the routes that read the archive share. */
export interface ReadRouteOptions {
  readonly guard: ReadingGuard;
  readonly allow: AllowanceFactory;
  readonly cacheControl: string;
}

const USAGE =
  'Send JSON of up to 1 MiB, or 64 MiB with a token, such as {"query": "{ networks { name } }"}, as application/json.';

function isBrowsing({ method, url, headers }: FastifyRequest): boolean {
  return method !== 'POST' && !url.includes('?') && /text\/html|^\*\/\*$/.test(headers.accept ?? '*/*');
}

export function addGraphqlRoute(
  app: FastifyInstance,
  workspace: Workspace,
  graphql: ApolloServer<ServedContext>,
  { guard, allow, cacheControl }: ReadRouteOptions,
): void {
  app.route({
    url: '/graphql',
    method: ['GET', 'POST'],
    bodyLimit: BODY_LIMITS.withToken,
    errorHandler: answerFailure(USAGE),
    async preParsing(request, _, body) {
      if (!isBrowsing(request)) await guard(request);
      if (request.method !== 'POST') return body;
      return limitBody(body, async () => Boolean(await tokenHolderOf(workspace.db, bearerToken(request) ?? '')));
    },
    async preHandler(request, reply) {
      if (isBrowsing(request)) return sendGraphiql(reply);
      const given = (request.method === 'POST' ? request.body : request.query) as
        | { query?: unknown }
        | null
        | undefined;
      if (typeof given?.query === 'string') checkShape(given.query);
    },
    onSend: cacheAnswers(cacheControl),
    handler: fastifyApolloHandler(graphql, {
      context: async (request, reply) => ({
        ...createContext(workspace, allow(reply), bearerToken(request)),
        log: request.log,
      }),
    }) as RouteHandlerMethod,
  });
}
