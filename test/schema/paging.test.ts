// Every paged form must give the items of its plain list, each once, whatever the size of the pages.
import { sql } from 'kysely';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { recordFile } from '../../db/chain/sources.js';
import { json } from '../../db/sql/expressions.js';
import { add } from '../../geodesy/numerics/vector.js';
import { withJump } from '../../geodesy/simulation/world.js';
import { requireNetwork } from '../../jobs/1-base/lookup/lookup.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { pageOfList } from '../../schema/core/paged-list.js';
import { schema } from '../../schema/index.js';
import { openArchive } from '../support/archive.js';
import { save } from '../support/files.js';
import { runJob } from '../support/jobs.js';
import { days, WRITERS } from '../support/series.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

let world = region({ count: 9, weeks: 60 });
world = withJump(world, 'R001', 30, [0.03, -0.02, 0.04]);
world = withJump(world, 'R002', 25, [-0.03, 0.02, 0.04]);
const move = (xyz, { code }, week) => (code === 'R005' && week % 20 === 10 ? add(xyz, [0.05, 0, 0]) : xyz);
const catalogue = (...rows) =>
  `time,latitude,longitude,depth,mag,id\n${rows.map(([id, year, size]) => `${year}-11-03T04:05:06Z,50,10,10,${size},${id}\n`).join('')}`;
const IMPORT = 'mutation ($text: String) { importEarthquakes(file: { text: $text }) { addedCount } }';

function withEarthEstimates(week) {
  const file = weekFile(world, week);
  const extra = [
    ['XPO', 'mas'],
    ['YPO', 'mas'],
    ['XGC', 'm'],
  ].map(([type, unit], i) => ({
    ...file.estimates[0],
    index: file.estimates.length + i + 1,
    type,
    unit,
    code: '',
    point: '',
    value: (week + i + 1) / 7,
    sigma: 0.01,
  }));
  return { ...file, estimateMatrix: undefined, estimates: [...file.estimates, ...extra] };
}

let archive;
const ids = {};
beforeAll(async () => {
  archive = await openArchive();
  const worker = await startWorker(archive.workspace, console.error);
  const run = async (mutation) => {
    const { id, state, error } = await runJob(archive, `mutation { ${mutation} { id } }`, {}, 'id');
    expect(state, error).toBe('DONE');
    return id;
  };
  await archive.addFrame('F', frameSinex(world, world.stations.slice(3)));
  await archive.ingest(
    'A',
    allWeeks(world, () => ({ move })),
  );
  await archive.ingest(
    'B',
    [0, 1, 2].map((week) => weekFile(world, week, { agency: 'BBB', seed: 1 })),
  );
  await archive.ingest('EARTH', [0, 4, 5].map(withEarthEstimates));
  await archive.ingestPaths('S', [save('SERI.txyz2', WRITERS.txyz2('SERI', days(7)))]);
  ids.detection = await run('startDetection(input: { networks: ["A", "B"], dryRun: true })');
  ids.combination = await run(
    'startCombination(input: { networks: ["A", "B"], into: "C", frame: "F", to: "2020-04-22" })',
  );
  await archive.query(IMPORT, {
    text: catalogue(['a', 2010, 8.5], ['b', 2011, 9], ['c', 2012, 8.5], ['d', 2020, 8.4]),
  });
  for (const [table, year] of [
    ['default', 2001],
    ['other', 2002],
  ])
    for (const station of ['R003', 'R004', 'R006'])
      await archive.query(`mutation {
        addJump(input: { table: "${table}", station: "${station}", epoch: ${year} }) { id }
        addOutlierPeriod(input: { table: "${table}", station: "${station}", from: 1999, to: "1999-02-0${year - 2000}" }) { id } }`);
  await run('saveVelocities(name: "V", input: { networks: ["A"], frame: "F" })');
  await worker.stop();
  const { id: networkId } = await requireNetwork(archive.db, 'A');
  for (const source of ['one', 'two']) {
    await archive.db
      .insertInto('source')
      .values({ name: source, isConfigured: true, networkId, location: source })
      .execute();
    for (const item of ['c', 'a', 'b'])
      await recordFile(archive.db, { source, item, state: 'FAILED', error: `${source} ${item}`, failures: 1 });
  }
  const steps = ['c', 'a', 'b'].map((subject) => ({ stage: 'INGEST', subject, outcome: 'DONE', message: 'Stored.' }));
  const upload = {
    kind: 'upload',
    state: 'DONE',
    author: 'test',
    input: json({}),
    report: json({ steps }),
    heartbeatAt: sql`now()`,
  };
  ids.upload = (await archive.db.insertInto('job').values(upload).returning('id').executeTakeFirstOrThrow()).id;
}, 300_000);
afterAll(() => archive.close());

/** Puts fields at a path such as `a(x: 1) > b`, and returns the object that holds them. A list gives its first item. */
async function at(path, fields) {
  const steps = path
    .split(' > ')
    .filter(Boolean)
    .map((step) => step.replace(/\$(\w+)/, (_, name) => `"${ids[name]}"`));
  const data = await archive.query(`{ ${steps.reduceRight((inner, step) => `${step} { ${inner} }`, fields)} }`);
  return steps.reduce((parent, step) => [parent[/^\w+/.exec(step)[0]]].flat()[0], data);
}

const PAGE = 'totalCount pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';
const SAVED = 'savedVelocities(name: "V") > velocities';
const SERIES = 'station(ref: "R001") > series(network: "A", alignment: { network: "B" })';
const HELMERT = 'network(name: "A") > helmertSeries(alignment: { network: "B" })';
const WEEK = 'solutions(network: "A") > nodes';
const ALIGNED = `${WEEK} > aligned(alignment: { frame: "F" })`;
const POSITION = 'station { id } epoch xyz { x y z } sigmaEnuMm { up } covarianceXyzMm2 { xx xy xz yy yz zz }';
const COMPARISON = 'compareTables(other: "other")';

/** The parent's path, the plain list, its items' fields, and whether the paged form promises the same order. */
const LISTS = [
  [WEEK, 'positions', POSITION, true],
  ['solutions(network: "S") > nodes', 'positions', POSITION, true],
  [ALIGNED, 'positions', POSITION, true],
  [ALIGNED, 'residuals', 'station { id } enuMm { up }'],
  [SERIES, 'points', 'epoch sigmaEnuMm { up }', true],
  [SERIES, 'skipped', 'solution { id }', true],
  [HELMERT, 'points', 'solution { id } helmert { txMm }', true],
  [HELMERT, 'skipped', 'solution { id }', true],
  [
    'network(name: "EARTH")',
    'earthRotation',
    'epoch label solution { id } xPoleMas { value sigma isFixed } yPoleMas { value } utMs { value }',
    true,
  ],
  ['network(name: "EARTH")', 'geocentre', 'epoch xMm { value }', true],
  ['network(name: "EARTH")', 'missingWeeks', 'gpsWeek', true],
  ['', 'earthquakes', 'eventId', true],
  ['station(ref: "R001")', 'earthquakes', 'eventId distanceKm', true],
  ['earthquake(id: "d") > offsets(network: "A")', 'stations', 'station { id }'],
  [SAVED, 'stations', 'station { id } segments { xyz { x } }'],
  [SAVED, 'solutions', 'solution { id }', true],
  [SAVED, 'rejected', 'station { id } epoch'],
  [`${SAVED} > stations`, 'residuals', 'epoch enuMm { up }', true],
  [`${SAVED} > frameFit`, 'residuals', 'station { id } role'],
  [`${SAVED} > eulerPole`, 'stations', 'station { id } inFit'],
  [`${SAVED} > provenance`, 'solutions', 'id'],
  [`${SAVED} > provenance`, 'jumps', 'id'],
  [`${SAVED} > provenance`, 'outlierPeriods', 'id'],
  ['job(id: $detection) > detection', 'jumps', 'id station { id }', true],
  ['job(id: $detection) > detection', 'outlierPeriods', 'id station { id }', true],
  ['job(id: $detection) > detection', 'skipped', 'station { id }', true],
  ['job(id: $upload)', 'steps', 'subject', true],
  ['sources', 'failedFiles', 'item error', true],
  ['', 'chainFailures', 'subject'],

  ['job(id: $combination)', 'combinedWeeks', 'gpsWeek', true],
  ['solutions(network: "C") > nodes > combination', 'stations', 'station { id }', true],
  [COMPARISON, 'onlyHere', 'id', true],
  [COMPARISON, 'onlyThere', 'id', true],
  [COMPARISON, 'differing', 'here { id } there { id }', true],
];

test.each(LISTS)('%s: the pages of %s hold the whole list', async (path, list, fields, isInOrder) => {
  const whole = (await at(path, `${list} { ${fields} }`))[list];
  expect(whole.length).toBeGreaterThan(1);
  const first = Math.ceil(whole.length / 3);
  const items = [];
  for (let after = null, hasNextPage = true; hasNextPage; ) {
    const { page } = await at(
      path,
      `page: ${list}Page(first: ${first}, after: ${JSON.stringify(after)}) { ${PAGE} nodes { ${fields} } edges { cursor node { ${fields} } } }`,
    );
    expect(page.edges.map(({ node }) => node)).toEqual(page.nodes);
    items.push(...page.nodes);
    expect(page).toMatchObject({
      totalCount: whole.length,
      pageInfo: {
        hasPreviousPage: after !== null,
        hasNextPage: items.length < whole.length,
        startCursor: page.edges[0].cursor,
        endCursor: page.edges.at(-1).cursor,
      },
    });
    ({ endCursor: after, hasNextPage } = page.pageInfo);
  }
  const comparable = (all) => (isInOrder ? all : all.map((item) => JSON.stringify(item)).sort());
  expect(comparable(items)).toEqual(comparable(whole));
});

test('each paged form has a plain list of the same items, and takes all of its arguments', () => {
  const paged = Object.values(schema.getTypeMap())
    .filter(({ name }) => name !== 'PageInfo')
    .flatMap((type) =>
      Object.values(type.getFields?.() ?? {})
        .filter(({ name }) => name.endsWith('Page'))
        .map((field) => [field, type.getFields()[field.name.slice(0, -4)]]),
    );
  expect(paged.length).toBeGreaterThan(30);
  for (const [page, plain] of paged) {
    expect(`${page.type}`).toBe(`${`${plain.type}`.replace(/\W/g, '')}Connection!`);
    expect(page.args.map(({ name }) => name)).toEqual(
      expect.arrayContaining(['first', 'after', ...plain.args.map(({ name }) => name)]),
    );
  }
});

test('filters apply before paging', async () => {
  const count = async (path, field) => (await at(path, `page: ${field} { totalCount }`)).page.totalCount;
  expect(await count(WEEK, 'positionsPage(stations: ["R001", "R002", "SERI"])')).toBe(2);
  expect(await count(WEEK, 'positionsPage(stations: [])')).toBe(0);
  expect(await count(ALIGNED, 'positionsPage(stations: ["R001"])')).toBe(1);
  expect(await count(SAVED, 'stationsPage(refs: ["R001", "R002"])')).toBe(2);
  expect(await count(SAVED, 'solutionsPage(from: "2020-04-12", to: "2020-04-26")')).toBe(2);
  expect(await count('', 'earthquakesPage(minMagnitude: 8.5, from: 2011, to: 2021, network: "A")')).toBe(2);
  expect(await count('network(name: "EARTH")', 'earthRotationPage(from: "2020-04-12", to: "2020-05-10")')).toBe(1);
  expect(await count('network(name: "EARTH")', 'geocentrePage(span: DAY)')).toBe(0);
});

test('a cursor stays right when an item is added before it', async () => {
  const page = async (after) =>
    (await at('', `page: earthquakesPage(first: 2, after: ${JSON.stringify(after)}) { ${PAGE} nodes { eventId } }`))
      .page;
  const { nodes, pageInfo } = await page(null);
  expect(nodes).toEqual([{ eventId: 'b' }, { eventId: 'a' }]);
  await archive.query(IMPORT, { text: catalogue(['e', 2005, 9.2]) });
  expect(await page(pageInfo.endCursor)).toMatchObject({ totalCount: 5, nodes: [{ eventId: 'c' }, { eventId: 'd' }] });
});

test('an empty page still counts the list', async () => {
  const pageInfo = { hasNextPage: true, hasPreviousPage: false, startCursor: null, endCursor: null };
  for (const path of [WEEK, ALIGNED])
    expect(await at(path, `positionsPage(first: 0) { ${PAGE} }`)).toEqual({
      positionsPage: { totalCount: 9, pageInfo },
    });
});

test('bad sizes, ranges and cursors are refused', async () => {
  const cursor = (text) => `after: "${Buffer.from(text).toString('base64url')}"`;
  const own = ['[1,', '[null]', '[{}]', '7'].map((key) => cursor(`Query.earthquakesPage ${key}`));
  const common = ['first: -1', 'first: 10001', 'after: "x"', cursor('Station R001'), cursor('Series.pointsPage [1,0]')];
  const queries = [
    ...[...common, ...own, 'from: 2021, to: 2020'].map((args) => `{ earthquakesPage(${args}) { totalCount } }`),
    ...[...common, cursor('StationPosition 99999999999')].map(
      (args) => `{ solutions(first: 1) { nodes { positionsPage(${args}) { totalCount } } } }`,
    ),
    ...[...common, cursor('EarthPoint 1 1 a \0'), 'from: 2021, to: 2020'].map(
      (args) => `{ networks { geocentrePage(${args}) { totalCount } } }`,
    ),
  ];
  for (const query of queries) expect((await archive.refusal(query)).code, query).toBe('BAD_USER_INPUT');
});

test('items with equal keys are neither skipped nor repeated, and sorting them is charged to the request', () => {
  const items = ['b1', 'a1', 'b2', 'b3', 'a2'];
  let spent = 0;
  const context = { allowance: { spendFields: (count) => (spent += count) } };
  const info = { parentType: { name: 'Test' }, fieldName: 'itemsPage' };
  let after;
  const found = items.flatMap(() => {
    const page = pageOfList(items, ([letter]) => [letter], { first: 1, after }, context, info);
    after = page.cursorAt(0);
    return page.items;
  });
  expect(found).toEqual(['a1', 'a2', 'b1', 'b2', 'b3']);
  expect(spent).toBe(5);
});
