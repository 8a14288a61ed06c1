import { isInterfaceType, isNullableType, isObjectType } from 'graphql';
import { sql } from 'kysely';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { schema } from '../../schema/index.js';
import { openArchive } from '../support/archive.js';
import { region, weekFile } from '../support/simulate.js';

let archive;
beforeAll(async () => {
  const world = region();
  archive = await openArchive({ logLevel: 'silent' });
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.ingest('NET', [weekFile(world)]);
});
afterAll(() => archive.close());

const series = (args) => `{ station(ref: "R001") { series(${args}) { origin { x } } } }`;
const aligned = (input) => `{ solutions { nodes { aligned(alignment: { ${input} }) { warnings } } } }`;
const velocities = (input) => `{ velocities(input: { ${input} }) { warnings } }`;

test.each([
  [series('network: "IGS"'), 'NOT_FOUND', /no network named "IGS". Use one of: NET/],
  [series('network: "NET", table: "defualt"'), 'NOT_FOUND', /no table named "defualt". Use one of: default/],
  [series('network: "NET", from: 2021, to: 2020'), 'BAD_USER_INPUT', /from .* is after to/],
  [series('network: "NET", from: "2021-02-30"'), 'BAD_USER_INPUT', /no such date/],
  [
    series('network: "NET", from: 2000, to: 2001, alignment: { frame: "G" }'),
    'NOT_FOUND',
    /no frame named "G". Use one of: F/,
  ],
  [aligned(''), 'BAD_USER_INPUT', /exactly one of frame and network/],
  [aligned('frame: "F", network: "NET"'), 'BAD_USER_INPUT', /exactly one of frame and network/],
  [aligned('frame: "F", parameters: []'), 'BAD_USER_INPUT', /parameters is empty/],
  [aligned('frame: "F", stations: ["R001", "TYPO"]'), 'NOT_FOUND', /station "TYPO"/],
  [
    aligned('frame: "F", stations: ["R001", "R002", "r002"]'),
    'CANNOT_ALIGN',
    /NET-0.snx cannot be aligned. Too few reference stations: 2/,
  ],
  [
    '{ transform(input: { fromFrame: "A", toFrame: "B", epoch: 2020, points: [] }) { xyz { x } } }',
    'NOT_FOUND',
    /no published frame named "A". Use one of: ITRF2020, .* ETRF2000, .* GDA2020, /,
  ],
  [velocities('networks: [], frame: "F"'), 'BAD_USER_INPUT', /networks is empty/],
  [velocities('networks: ["NET"], frame: "F"'), 'CANNOT_STACK', /No station has enough data.*one epoch only/],
  [velocities('networks: ["NET"], frame: "F", to: 2001'), 'CANNOT_STACK', /no solution for that time/],
  ['{ stations(first: -1) { totalCount } }', 'BAD_USER_INPUT', /first must be from 0 to/],
  ['{ solutions(after: "junk") { totalCount } }', 'BAD_USER_INPUT', /not a cursor/],
  [
    '{ stations(filter: { box: { west: 0, east: 1, south: 5, north: 4 } }) { totalCount } }',
    'BAD_USER_INPUT',
    /south not above north/,
  ],
  ['mutation { addJump(input: { station: "NONE", epoch: 2020 }) { id } }', 'NOT_FOUND', /station "NONE"/],
  [
    'mutation { addJump(input: { station: "R001", epoch: 2020, note: "a\\u0000" }) { id } }',
    'BAD_USER_INPUT',
    /no NUL/,
  ],
  [
    'mutation { addJump(input: { station: "R001", epoch: 2020, table: " " }) { id } }',
    'BAD_USER_INPUT',
    /cannot name a table/,
  ],
  ['mutation { removeJump(id: "17", version: 1) { id } }', 'NOT_FOUND', /no jump with the id "17"/],
  ['{ netwroks { name } }', 'GRAPHQL_VALIDATION_FAILED', /Did you mean "networks"/],
  [
    `{ solutions { nodes { ${'revisions { '.repeat(15)} id ${'} '.repeat(15)} } } }`,
    'BAD_USER_INPUT',
    /depth limit of 15/,
  ],
])('%s', async (query, code, message) => {
  expect(await archive.refusal(query)).toEqual({ code, message: expect.stringMatching(message) });
});

test('a bad variable says how to write it', async () => {
  const refusal = await archive.refusal('query ($at: Epoch) { solutions(from: $at) { totalCount } }', {
    at: '11/12/2020',
  });
  expect(refusal).toEqual({
    code: 'BAD_USER_INPUT',
    message: expect.stringContaining('write it as 2020-11-11T12:00:00Z'),
  });
});

test('an unexpected failure tells the client nothing of its cause', async () => {
  await sql`alter table frame rename to gone`.execute(archive.db);
  expect(await archive.refusal('{ frames { name } }')).toEqual({
    code: 'INTERNAL_SERVER_ERROR',
    message: "The server failed unexpectedly. Its log has the cause, under this answer's X-Request-Id.",
  });
});

test('every field that can be null says when it is', () => {
  const silent = Object.values(schema.getTypeMap())
    .filter((type) => (isObjectType(type) || isInterfaceType(type)) && !type.name.startsWith('__'))
    .flatMap((type) =>
      Object.values(type.getFields())
        .filter((field) => isNullableType(field.type) && !/\bnull\b/i.test(field.description))
        .map(({ name }) => `${type.name}.${name}`),
    );
  expect(silent).toEqual([]);
});

test('every type, field, argument and enum value has a description', () => {
  const types = Object.values(schema.getTypeMap()).filter(({ name }) => !name.startsWith('__'));
  const parts = types.flatMap((type) => [
    type,
    ...Object.values(type.getFields?.() ?? {}).flatMap((field) => [field, ...(field.args ?? [])]),
    ...(type.getValues?.() ?? []),
  ]);
  expect(parts.length).toBeGreaterThan(300);
  expect(parts.filter(({ description }) => !description).map(({ name }) => name)).toEqual([]);
});
