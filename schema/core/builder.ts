import SchemaBuilder from '@pothos/core';
import { GraphQLError, Kind } from 'graphql';
import { LRUCache } from 'lru-cache';
import { parseEpoch } from '../../formats/input/time.js';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import type { Context } from './context.js';

export const builder = new SchemaBuilder<{
  Context: Context;
  DefaultFieldNullability: false;
  Scalars: { Epoch: { Input: Epoch; Output: Epoch }; ID: { Input: string; Output: string } };
}>({ defaultFieldNullability: false });

export type Ref<T> = PothosSchemaTypes.ObjectRef<typeof builder.$inferSchemaTypes, T>;
export type InputFields = PothosSchemaTypes.InputFieldBuilder<typeof builder.$inferSchemaTypes, 'InputObject'>;

function readEpoch(value: unknown): Epoch {
  try {
    return parseEpoch(typeof value === 'string' || typeof value === 'number' ? String(value) : JSON.stringify(value));
  } catch (error) {
    throw new GraphQLError((error as Error).message, { extensions: { code: 'BAD_USER_INPUT' } });
  }
}

/** Stations share their epochs, and formatting every epoch again would take a tenth of a station history's time. */
const isoTexts = new LRUCache<Epoch, string>({ max: 50_000, memoMethod: toIso });

builder.scalarType('Epoch', {
  description:
    'An instant in time. It is returned in ISO 8601 UTC (2020-11-11T12:00:00Z). It can also be given as a date (2020-11-11, meaning the midnight at its start), a SINEX time (20:316:43200 or 2020:316:43200) or a decimal year (2020.5).',
  serialize: (epoch) => isoTexts.memo(epoch),
  parseValue: readEpoch,
  parseLiteral: (node) =>
    readEpoch(node.kind === Kind.STRING || node.kind === Kind.FLOAT || node.kind === Kind.INT ? node.value : node.kind),
});

builder.queryType({
  description: 'The fields that read the archive. They need no token, unless the archive is private.',
});
builder.mutationType({
  description:
    "The fields that change the archive. Each needs the header `Authorization: Bearer <token>`, with a token whose role allows the change. The token's name is recorded as the author.",
});

/** Defines a GraphQL enum from a record of its values and their descriptions. */
export function describedEnum<Value extends string>(
  name: string,
  description: string,
  values: Record<Value, string>,
): PothosSchemaTypes.EnumRef<typeof builder.$inferSchemaTypes, Value> {
  const configs = Object.fromEntries(
    Object.entries<string>(values).map(([value, text]) => [value, { value, description: text }]),
  );
  return builder.enumType(name, { description, values: configs }) as PothosSchemaTypes.EnumRef<
    typeof builder.$inferSchemaTypes,
    Value
  >;
}

type Given<T> = { [Key in keyof T]?: NonNullable<T[Key]> };

/** Drops the null and undefined properties. GraphQL lets a client send null for any optional input, which counts as leaving it out. */
export function given<T extends object>(input: T): Given<T> {
  return Object.fromEntries(
    Object.entries(input).filter(([, value]) => value !== null && value !== undefined),
  ) as Given<T>;
}
