// Charges an answer's fields to the request's allowance as they are resolved, since the query alone does not show how long a list is.
import {
  defaultFieldResolver,
  GraphQLError,
  type GraphQLField,
  type GraphQLFieldResolver,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  GraphQLString,
  getNamedType,
  getNullableType,
  isIntrospectionType,
  isLeafType,
  isListType,
  isObjectType,
} from 'graphql';
import { sum } from '../../geodesy/numerics/statistics.js';
import type { Context } from './context.js';
import { fieldsUnder } from './look-ahead.js';

/** What one scalar in a list and one character of a string cost, counted in fields, by the time and memory that they take. */
const PER_LISTED_VALUE = 0.1;
const PER_CHARACTER = 0.01;

/**
 * What each value in a field's arguments costs, counted in fields. Arguments are charged because a query can use one large
 * variable any number of times. A field of Query does much work for each value, whereas deeper fields share theirs.
 */
const PER_ARGUMENT_VALUE = { Query: 10, Mutation: 0, other: 1 };

/**
 * Thrown by every field once the request has been refused; the answer then has the refusal in its place. The error has a
 * path, so that GraphQL does not search the query's text for its location.
 */
const GIVEN_UP = new GraphQLError('The request has been refused.', { path: [], extensions: { code: 'TOO_LARGE' } });

type Resolver = GraphQLFieldResolver<unknown, Context>;

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return 1 + PER_CHARACTER * value.length;
  return typeof value === 'object' && value !== null ? sum(Object.values(value).map(sizeOf)) : 1;
}

/** The cost of each item of a list field, or of each character of a string field. Undefined for any other field. */
function unitCost({ type }: GraphQLField<unknown, Context>): ((info: GraphQLResolveInfo) => number) | undefined {
  if (getNullableType(type) === GraphQLString) return () => PER_CHARACTER;
  if (!isListType(getNullableType(type))) return undefined;
  return isLeafType(getNamedType(type)) ? () => PER_LISTED_VALUE : fieldsUnder;
}

function failure({ allowance }: Context, error: unknown): unknown {
  if (!allowance.refusal) allowance.countError(error);
  return allowance.refusal ? GIVEN_UP : error;
}

function meteredResolver(field: GraphQLField<unknown, Context>, perArgumentValue: number): Resolver {
  const { resolve = defaultFieldResolver, args: declared } = field;
  const costOfOne = unitCost(field);
  const charged = (value: unknown, { allowance }: Context, info: GraphQLResolveInfo): unknown => {
    const length = costOfOne && (value as ArrayLike<unknown> | null | undefined)?.length;
    if (length) allowance.spendFields(length * costOfOne(info));
    return value;
  };
  const later = async (value: Promise<unknown>, context: Context, info: GraphQLResolveInfo): Promise<unknown> => {
    try {
      return charged(await value, context, info);
    } catch (error) {
      throw failure(context, error);
    }
  };
  return (source, args, context, info) => {
    try {
      if (declared.length > 0 && perArgumentValue > 0) context.allowance.spendFields(perArgumentValue * sizeOf(args));
      const value = resolve(source, args, context, info);
      return value instanceof Promise ? later(value, context, info) : charged(value, context, info);
    } catch (error) {
      throw failure(context, error);
    }
  };
}

/** Wraps every resolver of the schema, in place, so that its fields are charged. */
export function metered(schema: GraphQLSchema): GraphQLSchema {
  for (const type of Object.values(schema.getTypeMap())) {
    if (!isObjectType(type) || isIntrospectionType(type)) continue;
    const perValue = PER_ARGUMENT_VALUE[type.name === 'Query' || type.name === 'Mutation' ? type.name : 'other'];
    for (const field of Object.values(type.getFields())) field.resolve = meteredResolver(field, perValue);
  }
  return schema;
}
