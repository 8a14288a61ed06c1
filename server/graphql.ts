import { ApolloServer } from '@apollo/server';
import { unwrapResolverError } from '@apollo/server/errors';
import {
  ApolloServerPluginCacheControlDisabled,
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import { ApolloArmor } from '@escape.tech/graphql-armor';
import { GraphQLError, type GraphQLFormattedError } from 'graphql';
import type { Logger } from 'pino';
import { DensifyError } from '../geodesy/error.js';
import type { Context } from '../schema/context.js';
import { schema } from '../schema/index.js';

export const INTERNAL_ERROR = {
  message: 'The server failed unexpectedly. Its log has the cause.',
  extensions: { code: 'INTERNAL_SERVER_ERROR' },
};

/** The types refer to one another in circles, so a short query could otherwise ask for the archive many times over. */
const MOST_DEPTH = 15;

function formatError(formatted: GraphQLFormattedError, error: unknown, log: Logger): GraphQLFormattedError {
  const cause = unwrapResolverError(error);
  if (cause instanceof DensifyError) return { ...formatted, extensions: { code: cause.code } };
  // The Epoch scalar's complaint has the same code for a literal as for a variable.
  const original = error instanceof GraphQLError ? error.originalError : undefined;
  if (original instanceof GraphQLError && original.extensions.code === 'BAD_USER_INPUT')
    return { ...formatted, extensions: { code: 'BAD_USER_INPUT' } };
  // Apollo's own codes, for a request that it could not parse or validate.
  if (formatted.extensions?.code !== INTERNAL_ERROR.extensions.code) return formatted;
  if (cause instanceof GraphQLError && !formatted.path) return { ...formatted, extensions: { code: 'BAD_USER_INPUT' } };
  log.error({ err: cause, path: formatted.path }, 'a query failed');
  return { ...formatted, ...INTERNAL_ERROR };
}

/** Started, and not yet tied to HTTP. It contacts nothing, and behaves the same whatever NODE_ENV says. */
export async function startGraphql(log: Logger): Promise<ApolloServer<Context>> {
  const off = { enabled: false };
  const { validationRules } = new ApolloArmor({
    maxDepth: { n: MOST_DEPTH },
    costLimit: off,
    maxAliases: off,
    maxDirectives: off,
  }).protect();
  const server = new ApolloServer<Context>({
    schema,
    logger: log,
    validationRules,
    introspection: true,
    // It guards cookies, and there are none: a mutation needs a header. Off, a plain GET works.
    csrfPrevention: false,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    formatError: (formatted, error) => formatError(formatted, error, log),
    plugins: [
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginCacheControlDisabled(),
    ],
  });
  await server.start();
  return server;
}
