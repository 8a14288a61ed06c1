import { ApolloServer, type ApolloServerPlugin } from '@apollo/server';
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
import { faultOf } from '../../db/sql/faults.js';
import { DensifyError } from '../../errors/densify-error.js';
import type { Context } from '../../schema/core/context.js';
import { schema } from '../../schema/index.js';
import { SHAPE_LIMITS } from '../limits/shape.js';
import { INTERNAL_ERROR } from '../requests/failure.js';

export interface ServedContext extends Context {
  readonly log: Pick<Logger, 'error'>;
}

function formatError(formatted: GraphQLFormattedError, error: unknown, log: Logger): GraphQLFormattedError {
  const cause = unwrapResolverError(error);
  if (cause instanceof DensifyError) return { ...formatted, extensions: { code: cause.code } };
  // An invalid Epoch gets the same code whether it was given as a literal or as a variable.
  const original = error instanceof GraphQLError ? error.originalError : undefined;
  if (original instanceof GraphQLError && original.extensions.code === 'BAD_USER_INPUT')
    return { ...formatted, extensions: { code: 'BAD_USER_INPUT' } };
  // Apollo's own codes, for a request that it could not parse or validate.
  if (formatted.extensions?.code !== INTERNAL_ERROR.extensions.code) return formatted;
  if (cause instanceof GraphQLError && !formatted.path) return { ...formatted, extensions: { code: 'BAD_USER_INPUT' } };
  // `reporting` logs the failure of a field, with its request. This failure belongs to no field: for example, the
  // response may be too long for a string.
  if (!formatted.path) log.error({ err: cause }, 'a request failed');
  const fault = faultOf(cause);
  return { ...formatted, ...(fault ? { message: fault.message, extensions: { code: fault.code } } : INTERNAL_ERROR) };
}

const LOGGED_CODES = [INTERNAL_ERROR.extensions.code, 'DISK_FULL', 'DATABASE_UNAVAILABLE'];

/**
 * Logs the errors whose causes are hidden from the client. If the request ran into a limit, that one error replaces the
 * errors of all the fields that it interrupted.
 */
function reporting(countError: (code: string) => void): ApolloServerPlugin<ServedContext> {
  return {
    requestDidStart: async () => ({
      async willSendResponse({ contextValue: { allowance, log }, response: { body, http }, errors = [], operation }) {
        if (body.kind !== 'single' || !body.singleResult.errors) return;
        const { refusal } = allowance;
        if (refusal) {
          const data = operation?.operation === 'mutation' ? body.singleResult.data : null;
          body.singleResult = { errors: [{ message: refusal.message, extensions: { code: refusal.code } }], data };
          if (refusal.code === 'BUSY') http.status = 503;
        }
        const codes = body.singleResult.errors?.map(({ extensions }) => String(extensions?.code)) ?? [];
        const unexpected = errors[codes.findIndex((code) => LOGGED_CODES.includes(code))];
        if (unexpected?.path)
          log.error({ err: unwrapResolverError(unexpected), path: unexpected.path }, 'a query failed');
        countError(codes[0]);
      },
    }),
  };
}

/**
 * Starts an Apollo server that is not yet attached to HTTP. It contacts no outside service, and behaves the same
 * whatever NODE_ENV says.
 */
export async function startGraphql(
  log: Logger,
  countError: (code: string) => void = () => {},
): Promise<ApolloServer<ServedContext>> {
  const off = { enabled: false };
  const { validationRules } = new ApolloArmor({
    maxDepth: { n: SHAPE_LIMITS.depth },
    costLimit: off,
    maxAliases: off,
    maxDirectives: off,
  }).protect();
  const server = new ApolloServer<ServedContext>({
    schema,
    logger: log,
    validationRules,
    parseOptions: { maxTokens: SHAPE_LIMITS.tokens },
    introspection: true,
    // CSRF prevention protects cookies, and Densify uses none: a mutation needs an Authorization header. With it
    // switched off, a plain GET request works.
    csrfPrevention: false,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    formatError: (formatted, error) => formatError(formatted, error, log),
    plugins: [
      reporting(countError),
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginCacheControlDisabled(),
    ],
  });
  await server.start();
  return server;
}
