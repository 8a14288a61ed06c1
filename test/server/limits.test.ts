import { setTimeout as sleep } from 'node:timers/promises';
import { getIntrospectionQuery } from 'graphql';
import { serverAudits } from 'graphql-http';
import pg from 'pg';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { Allowance, DEFAULT_LIMITS } from '../../jobs/1-base/workspace/allowance.js';
import { estimateVelocities } from '../../jobs/3-analysis/velocities/estimate.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startHttp } from '../../server/http/http.js';
import { createLog } from '../../server/settings/log.js';
import { openArchive, post } from '../support/archive.js';
import { allWeeks, region } from '../support/simulate.js';

const world = region({ count: 20, weeks: 30 });
const times = (count, text) => Array.from({ length: count }, (_, i) => text.replaceAll('#', i)).join(' ');
const SERIES = 'series(network: "NET") { points { epoch xyz { x y z } } }';
const LIGHT = '{ networks { name } }';
const STACK = 'velocities(input: { networks: ["NET"], frame: "F" }) { solutionCount }';

let archive;
let admin;
beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.ingest('NET', allWeeks(world));
  admin = new pg.Client(archive.databaseUrl);
  await admin.connect();
});
afterAll(async () => {
  await admin.end();
  await archive.close();
});

/** Starts another server on the same archive. The test fails if that server logs an error. */
async function serverWith(settings) {
  const lines = [];
  const log = createLog('error', { write: (line) => lines.push(line) });
  const { url, close } = await startHttp(archive.workspace, { host: '127.0.0.1', ports: [0], log, ...settings });
  onTestFinished(async () => {
    await close();
    expect(lines).toEqual([]);
  });
  return url;
}

const refused = (code, text) => ({ errors: [{ message: expect.stringContaining(text), extensions: { code } }] });

test.each(serverAudits({ url: () => archive.url }).filter(({ name }) => name.startsWith('MUST')))(
  'graphql-http: $name',
  async ({ fn }) => expect(await fn()).toMatchObject({ status: 'ok' }),
);

describe("the limits on a query's shape", () => {
  const doubling = `{ ...f0 } ${Array.from({ length: 40 }, (_, i) => `fragment f${i} on Query { ...f${i + 1} ...f${i + 1} }`).join(' ')} fragment f40 on Query { __typename }`;
  test.each([
    ['aliases', `{ ${times(1001, 'a#: networks { name }')} }`, '1000 aliases'],
    ['long name', `{ ${'a'.repeat(65)}: __typename }`, '64 characters'],
    [
      'introspection',
      `{ __schema { types { fields { ${times(600, 'a#: __typename')} } } } }`,
      '500 fields of introspection',
    ],
    ['repeats of one field', `{ ${times(5000, '__typename')} }`, '20 repeats'],
    [
      'repeats of one field, merged from several places',
      `{ ${times(10, `networks { ${times(10, 'name')} }`)} }`,
      '20 repeats',
    ],
    ['fragments, which double at each level', doubling, '20000 fields'],
    ['fragment that contains itself', '{ ...a } fragment a on Query { ...a }', 'no fragment within itself'],
    ['depth', `{ solutions { nodes { ${times(14, 'revisions {')} id ${times(16, '}')} }`, 'depth limit of 15'],
    ['nesting, which is too deep for the parser', `${times(30_000, '{a')}${times(30_000, '}')}`, ''],
    ['directives', `{ __typename ${times(1001, '@a')} }`, '1000 directives'],
    ['arguments', `{ station(${times(101, 'ref: "A"')}) { id } }`, '100 arguments'],
    ['tokens', `{ coordinates(stations: [${times(100_001, '1')}]) { ref } }`, '100000 tokens'],
    ['lines', `${'\n'.repeat(20_001)}{ a }`, '20000 lines'],
    ['operations', times(201, 'query q# { __typename }'), '200 operations'],
  ])('refuse a query for its %s', async (_, query, text) => {
    const { errors, data } = await post(await serverWith({}), query);
    expect([data, errors[0].message]).toEqual([undefined, expect.stringContaining(text)]);
    expect(errors[0].extensions.code).not.toBe('INTERNAL_SERVER_ERROR');
  });

  test('allow introspection and a thousand stations by alias, but not a batch of queries', async () => {
    expect((await archive.query(getIntrospectionQuery())).__schema.types.length).toBeGreaterThan(50);
    expect(Object.keys(await archive.query(`{ ${times(1000, 's#: station(ref: "R001") { id code }')} }`))).toHaveLength(
      1000,
    );
    const batch = await fetch(archive.url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify([{ query: LIGHT }, { query: LIGHT }]),
    });
    expect([batch.status, await batch.json()]).toMatchObject([400, refused('BAD_REQUEST', 'batching')]);
  });
});

describe("the limit on a request's cost", () => {
  const ONE = `{ station(ref: "R001") { ${SERIES} } }`;
  const ALL = `{ stations { nodes { ${SERIES} } } }`;
  const aligned = (stations) =>
    `station(ref: "R001") { series(network: "NET", alignment: { frame: "F", method: FIXED, stations: ${JSON.stringify(stations)} }) { frame } }`;
  const codes = world.stations.map(({ code }) => code);

  test.each([
    ['the points read', { requestMegabytes: 0.04 }, ONE, ALL, '0.04 MB'],
    ['the fields of the answer', { requestFields: 1000 }, ONE, ALL, 'more than 1000 fields'],
    [
      'lists within lists',
      { requestFields: 5000 },
      ONE,
      '{ solutions { nodes { positions { station { series(network: "NET") { points { epoch } } } } } } }',
      'more than 5000 fields',
    ],
    [
      'text',
      { requestFields: 1000 },
      ONE,
      '{ solutions { nodes { export { sinex { text } } } } }',
      'more than 1000 fields',
    ],
    [
      'errors',
      {},
      ONE,
      `{ stations { nodes { ${times(60, 'a#: position(frame: "none", epoch: 2020) { x }')} } } }`,
      '1000 errors, such as: There is no frame',
    ],
    [
      'fits',
      { requestFields: 1000 },
      ONE,
      `{ station(ref: "R001") { series(network: "NET") { ${times(10, 'a#: midas { warnings }')} } } }`,
      'more than 1000 fields',
    ],
    [
      'all the stacks of the request',
      { requestSeconds: 0.03 },
      `{ ${STACK} }`,
      `{ ${times(5, `a#: ${STACK}`)} }`,
      'too much work',
    ],
    [
      'all the alignments of the request',
      { requestSeconds: 0.03 },
      `{ ${aligned(codes)} }`,
      `{ ${[1, 2, 3, 4, 5, 6].map((k) => `a${k}: ${aligned(codes.slice(k))}`)} }`,
      'Aligning 30 solutions',
    ],
  ])('counts %s', async (_, limits, small, large, text) => {
    const url = await serverWith({ limits });
    expect((await post(url, large)).errors[0]).toMatchObject(refused('TOO_LARGE', text).errors[0]);
    expect((await post(url, small)).errors).toBeUndefined();
  });

  test('counts a variable each time that it is used, before any work', async () => {
    const query = `query ($s: [String!]!) { ${times(990, 'a#: coordinates(stations: $s, epoch: 2020, frame: "F") { ref }')} }`;
    const answer = await post(await serverWith({}), query, { s: Array(10_000).fill('R001') });
    expect(answer).toMatchObject(refused('TOO_LARGE', '2000000 fields'));
  });

  test('gives one error and no partial data, and applies to a download too', async () => {
    const url = await serverWith({ limits: { requestMegabytes: 0.002 } });
    expect(await post(url, ALL)).toEqual({ ...refused('TOO_LARGE', '0.002 MB'), data: null });
    const download = await fetch(new URL('/download/series/R001.csv?network=NET', url));
    expect([download.status, await download.json()]).toEqual([413, refused('TOO_LARGE', '0.002 MB')]);
  });

  test('applies to all requests together, but still lets a light request through', () => {
    const load = { shares: 0 };
    const spending = (fields) => {
      const allowance = new Allowance(archive.workspace, { ...DEFAULT_LIMITS, requestFields: 1000 }, load);
      onTestFinished(() => allowance.end());
      allowance.spendFields(fields);
      return allowance;
    };
    const large = [990, 990, 990].map(spending);
    expect(() => spending(100)).toThrow('busy');
    spending(10);
    large[0].end();
    expect(spending(500).refusal).toBeUndefined();
  });

  test('refuses another job when the queue is full', async () => {
    await admin.query(
      "insert into job (kind, state, input, author) select 'velocities', 'QUEUED', '{}', 'filler' from generate_series(1, 1000)",
    );
    const start = 'mutation { startVelocities(input: { networks: ["NET"], frame: "F" }) { id } }';
    expect(await archive.refusal(start)).toMatchObject({ code: 'BUSY' });
    await admin.query("delete from job where author = 'filler'");
    await archive.query(start);
  });
});

describe('work that waits for a lock', () => {
  const waiting = async () =>
    (
      await admin.query(
        'select from pg_locks where not granted and database = (select oid from pg_database where datname = current_database())',
      )
    ).rowCount;
  const untilWaiting = (count) => vi.waitFor(async () => expect(await waiting()).toBe(count), { timeout: 30_000 });
  async function lock(table) {
    await admin.query(`begin; lock table ${table}`);
    onTestFinished(() => admin.query('rollback'));
  }

  test.each([
    ['a statement', 'network', LIGHT],
    ['a stack', 'covariance_row', `{ ${STACK} }`],
    [
      'an alignment',
      'covariance_row',
      '{ solutions(first: 1) { nodes { aligned(alignment: { frame: "F", weighting: FULL }) { frame } } } }',
    ],
  ])('%s stops when its client goes away', async (_, table, query) => {
    const url = await serverWith({});
    await lock(table);
    const leaving = new AbortController();
    fetch(`${url}?${new URLSearchParams({ query })}`, { signal: leaving.signal }).catch(() => {});
    await untilWaiting(1);
    leaving.abort();
    await untilWaiting(0);
  });

  test.each([
    [{ statementSeconds: 0.5 }, 'A database statement may take 0.5 seconds'],
    [{ timeoutSeconds: 0.5 }, 'A request may take 0.5 seconds'],
  ])('times out with the limit %o', async (limits, text) => {
    const url = await serverWith({ limits });
    await lock('network');
    expect(await post(url, LIGHT)).toMatchObject(refused('TIMED_OUT', text));
    await untilWaiting(0);
  });

  test('a mutation is completed and answered even after the time limit', async () => {
    const url = await serverWith({ limits: { timeoutSeconds: 1, statementSeconds: 1 } });
    await lock('curation_table');
    const answer = post(url, 'mutation { createTable(name: "late") { name } }', {}, archive.token);
    await untilWaiting(1);
    await sleep(1200);
    await admin.query('commit');
    expect(await answer).toEqual({ data: { createTable: { name: 'late' } } });
  });
});

test('the waiting tasks of a request that has ended are not started', async () => {
  const allowance = new Allowance(archive.workspace, DEFAULT_LIMITS);
  const run = vi.spyOn(archive.workspace.threads, 'run');
  const request = { ...VELOCITY_DEFAULTS, networks: ['NET'], frame: 'F' };
  const tasks = Promise.allSettled(
    Array.from({ length: 10 }, () => allowance.workspace.threads.run(estimateVelocities, { request })),
  );
  await sleep(0);
  allowance.end();
  expect([new Set((await tasks).map(({ status }) => status)), run.mock.calls.length]).toEqual([
    new Set(['rejected']),
    2,
  ]);
  run.mockRestore();
});

describe('the rate limit', () => {
  const statuses = async (url, count, address) => {
    const found = [];
    while (found.length < count)
      found.push((await fetch(`${url}?query={__typename}`, { headers: { 'x-forwarded-for': address } })).status);
    return found;
  };

  test('applies to an IP address whatever X-Forwarded-For claims, but not to the probes', async () => {
    const url = await serverWith({ requestsPerMinute: 2 });
    expect([...(await statuses(url, 2, '192.0.2.1')), ...(await statuses(url, 1, '192.0.2.2'))]).toEqual([
      200, 200, 429,
    ]);
    const download = await fetch(new URL('/download/stations.csv', url));
    expect([Number(download.headers.get('retry-after')) > 0, await download.json()]).toEqual([
      true,
      refused('RATE_LIMITED', '2 requests a minute'),
    ]);
    expect((await fetch(new URL('/readyz', url))).status).toBe(200);
  });

  test('applies to each client separately behind a trusted proxy', async () => {
    const url = await serverWith({ requestsPerMinute: 2, proxies: ['127.0.0.1'] });
    expect([await statuses(url, 3, '192.0.2.1'), await statuses(url, 1, '192.0.2.2')]).toEqual([
      [200, 200, 429],
      [200],
    ]);
  });
});
