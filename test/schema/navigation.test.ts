// From a network, a frame or a curation table to what it holds.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { settledNow } from '../../db/sql/locks.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { save } from '../support/files.js';
import { days, WRITERS } from '../support/series.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const world = region({ count: 8, weeks: 4 });
const some = (from, to) => world.stations.slice(from, to);
const codes = (from, to) => some(from, to).map(({ code }) => ({ code }));
const PAGE = 'totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';

let archive;
let earlier;
beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, some(0, 3)));
  await archive.addFrame('F', frameSinex(world, some(4, 8)));
  await archive.addFrame('G', frameSinex(world, some(0, 3)));
  await archive.ingest(
    'A',
    allWeeks(world, () => ({ stations: some(0, 5) })),
  );
  await archive.ingest('B', [weekFile(world, 0, { stations: some(2, 7) })]);
  await archive.ingestPaths('S', [save('SERI.txyz2', WRITERS.txyz2('SERI', days(6)))]);
  const { gone } = await archive.query(`mutation {
    a: addJump(input: { station: "R001", epoch: 2001 }) { id }
    b: addJump(input: { station: "R005", epoch: 2002, cause: ANTENNA }) { id }
    c: addJump(input: { station: "R002", epoch: 2003, status: PROPOSED }) { id }
    gone: addJump(input: { station: "R003", epoch: 2004 }) { id }
    d: addJump(input: { station: "R001", epoch: 2005, table: "other" }) { id }
    addOutlierPeriod(input: { station: "R001", from: 2001, to: 2002 }) { id }
    createTable(name: "empty") { name } }`);
  earlier = new Date(await settledNow(archive.db)).toISOString();
  await archive.query(`mutation { removeJump(id: "${gone.id}", version: 1) { id } }`);
  await archive.ingest('B', [weekFile(world, 0, { stations: some(2, 6), seed: 1 })]);
});
afterAll(() => archive.close());

/** Each parent's page must be the one that the query's own field gives for that parent, on the first two pages. */
async function expectAsAtRoot(parents, field, args, rootArgs, fields) {
  const { start } = await archive.query(`{ start: ${field}(first: 1) { ${PAGE} } }`);
  for (const after of [null, start.pageInfo.endCursor]) {
    const page = (own) =>
      `page: ${field}(first: 2, after: ${JSON.stringify(after)}, ${own}) { ${PAGE} nodes { ${fields} } }`;
    for (const { name, ...found } of (await archive.query(`{ ${parents} { name ${page(args)} } }`))[parents])
      expect(found, `${name} ${args}`).toEqual(await archive.query(`{ ${page(rootArgs(name))} }`));
  }
}

test("a network's stations are those of its current solutions", async () => {
  for (const filter of [
    '',
    'search: "r00"',
    'refs: ["R001", "R006", "NONE"]',
    'box: { west: 10, east: 40, south: 0, north: 90 }',
  ])
    await expectAsAtRoot(
      'networks',
      'stations',
      `filter: { ${filter} }`,
      (name) => `filter: { network: "${name}", ${filter} }`,
      'id domes location { heightM } networks { name }',
    );
  expect(
    await archive.query(
      '{ network(name: "B") { stations { nodes { code } } shared: stations(filter: { network: "A" }) { nodes { code } } } }',
    ),
  ).toEqual({
    network: { stations: { nodes: codes(2, 6) }, shared: { nodes: codes(2, 5) } },
  });
});

test("a network's solutions are its current ones, or those of an earlier time", async () => {
  for (const args of ['', 'from: "2020-04-12", to: "2020-04-26"', 'span: SERIES', `asOf: "${earlier}"`])
    await expectAsAtRoot(
      'networks',
      'solutions',
      args,
      (name) => `network: "${name}", ${args}`,
      'id fileName epoch span revision ingestedAt warnings positions { xyz { x } }',
    );
  const { networks } = await archive.query('{ networks { solutions(span: WEEK) { totalCount } } }');
  expect(networks.map(({ solutions }) => solutions.totalCount)).toEqual([4, 1, 0]);
});

test("a frame's stations are those of its current revision, whether or not a solution has them", async () => {
  const { frames, frame } = await archive.query(`{
    frames { stations { nodes { code } } } frame(name: "f") { name stations(filter: { network: "B" }) { nodes { code } } } }`);
  expect(frames.map(({ stations }) => stations.nodes)).toEqual([codes(4, 8), codes(0, 3)]);
  expect(frame).toEqual({ name: 'F', stations: { nodes: codes(4, 6) } });
});

test('a table counts its entries by status and time', async () => {
  const { tables, table } = await archive.query(`{ table { name } tables { name jumpCount outlierPeriodCount
    proposed: jumpCount(status: [PROPOSED]) earlier: jumpCount(asOf: "${earlier}") } }`);
  expect(table.name).toBe('default');
  expect(tables.map(Object.values)).toEqual([
    ['default', 2, 1, 1, 3],
    ['empty', 0, 0, 0, 0],
    ['other', 1, 0, 0, 1],
  ]);
});

test('a table lists its own entries', async () => {
  const filters = ['stations: ["R001"]', 'network: "B"', 'causes: [ANTENNA]', 'removed: true'].map(
    (one) => `filter: { ${one} }`,
  );
  for (const args of ['', 'status: [ACCEPTED, PROPOSED]', `asOf: "${earlier}"`, ...filters])
    for (const field of ['jumps', 'outlierPeriods'])
      await expectAsAtRoot('tables', field, args, (name) => `table: "${name}", ${args}`, 'id table station { id }');
  const { table } = await archive.query('{ table(name: "DEFAULT") { jumps { nodes { code } } } }');
  expect(table.jumps.nodes).toEqual([{ code: 'R001' }, { code: 'R005' }]);
});

test.each([
  ['{ frame(name: "X") { name } }', 'NOT_FOUND'],
  ['{ table(name: "X") { name } }', 'NOT_FOUND'],
  ['{ frames { stations(filter: { network: "X" }) { totalCount } } }', 'NOT_FOUND'],
  ['{ networks { stations(first: 10001) { totalCount } } }', 'BAD_USER_INPUT'],
  ['{ networks { solutions(from: 2021, to: 2020) { totalCount } } }', 'BAD_USER_INPUT'],
  ['{ networks { solutions(after: "x") { totalCount } } }', 'BAD_USER_INPUT'],
  ['{ tables { jumps(after: "x") { totalCount } } }', 'BAD_USER_INPUT'],
])('%s is refused', async (query, code) => {
  expect((await archive.refusal(query)).code).toBe(code);
});

test('circling between networks and stations ends at the limit on fields', async () => {
  const limited = await openArchive({ databaseUrl: archive.databaseUrl, limits: { requestFields: 2000 } });
  const circle = (inner) => `networks { stations { nodes { ${inner} } } }`;
  await limited.query(`{ ${circle('id')} }`);
  expect((await limited.refusal(`{ ${circle(circle(circle(circle('id'))))} }`)).code).toBe('TOO_LARGE');
  await limited.close();
});
