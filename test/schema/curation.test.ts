import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { toIso, WEEK } from '../../geodesy/coordinates/epoch.js';
import { weekEpoch, withJump } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { save } from '../support/files.js';
import { FIRST_WEEK, region, weekFile } from '../support/simulate.js';

const still = region({ count: 9, weeks: 120 });
const world = withJump(still, 'R003', 60, [0.03, 0, 0]);
const JUMP_EPOCH = toIso(weekEpoch(FIRST_WEEK + 60) - WEEK / 2);

let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(still, still.stations));
  await archive.ingest(
    'A',
    Array.from({ length: 24 }, (_, i) => weekFile(world, 5 * i)),
  );
  await archive.ingest('B', [weekFile(world, 0, { stations: world.stations.slice(0, 4) })]);
});
afterAll(() => archive.close());

const EDIT =
  'mutation ($edits: EditsInput!, $reason: String) { editEntries(edits: $edits, reason: $reason) { id version } }';
const edit = async (edits, reason) => (await archive.query(EDIT, { edits, reason })).editEntries;
const jumpsIn = (table, rows) => rows.map(([station, epoch, more]) => ({ station, epoch, table, ...more }));
const summaries = async (field, args) =>
  (await archive.query(`{ ${field}(${args}) { nodes { summary } } }`))[field].nodes.map(({ summary }) => summary);

test("an entry's history says who did what, when and why, and a removed entry can be restored", async () => {
  const [{ id }] = await edit(
    { addOutlierPeriods: [{ station: 'R001', from: 2020, to: 2021, network: 'A', table: 'h', status: 'PROPOSED' }] },
    'snow',
  );
  const call = async (name, rest) => {
    await sleep(2);
    return (await archive.query(`mutation { ${name}(id: "${id}", ${rest}) { recordedAt } }`))[name].recordedAt;
  };
  await call('updateOutlierPeriod', 'version: 1, input: { to: 2020.5, network: null }, reason: "melted"');
  await call('updateOutlierPeriod', 'version: 2, input: { status: ACCEPTED }');
  expect(await archive.refusal(`mutation { restoreOutlierPeriod(id: "${id}", version: 3) { id } }`)).toMatchObject({
    code: 'BAD_USER_INPUT',
  });
  const removedAt = await call('removeOutlierPeriod', 'version: 3');
  expect([
    await summaries('outlierPeriods', 'table: "h"'),
    await summaries('outlierPeriods', 'table: "h", filter: { removed: true }'),
  ]).toEqual([[], ['R001 2020-01-01T00:00:00Z to 2020-07-02T00:00:00Z outliers, REMOVED']]);
  expect(await archive.refusal(`mutation { restoreOutlierPeriod(id: "${id}", version: 3) { id } }`)).toMatchObject({
    code: 'CONFLICT',
  });
  expect(await archive.refusal(`mutation { restoreJump(id: "${id}", version: 4) { id } }`)).toMatchObject({
    code: 'NOT_FOUND',
  });
  await call('restoreOutlierPeriod', 'version: 4, reason: "by mistake"');
  const { now, then } = await archive.query(`{ then: entry(id: "${id}", asOf: "${removedAt}") { version removed }
    now: entry(id: "${id}") { table status removed history { version author action reason changes { field before after } } } }`);
  expect(then).toEqual({ version: 4, removed: true });
  expect(now).toMatchObject({
    table: 'h',
    status: 'ACCEPTED',
    removed: false,
    history: [
      { version: 1, author: 'curator', action: 'ADDED', reason: 'snow' },
      {
        action: 'CHANGED',
        reason: 'melted',
        changes: [
          { field: 'to', before: '2021-01-01T00:00:00Z', after: '2020-07-02T00:00:00Z' },
          { field: 'network', before: 'A', after: null },
        ],
      },
      { action: 'REVIEWED', reason: null },
      { action: 'REMOVED', changes: [] },
      { action: 'RESTORED', reason: 'by mistake' },
    ],
  });
});

test('bulk edits and bulk review are all or nothing', async () => {
  const proposed = { status: 'PROPOSED' };
  const [a, b, c] = await edit({
    addJumps: jumpsIn('bulk', [
      ['R001', 2020, proposed],
      ['R002', 2020, proposed],
      ['R002', 2020, proposed],
    ]),
  });
  const state = () => summaries('jumps', 'table: "bulk", status: [PROPOSED, ACCEPTED, REJECTED]');
  const before = await state();
  const REVIEW =
    'mutation ($entries: [EntryVersionInput!]!) { reviewEntries(entries: $entries, status: ACCEPTED) { status } }';
  for (const [query, variables, code] of [
    [REVIEW, { entries: [a, { ...b, version: 2 }] }, 'CONFLICT'],
    [REVIEW, { entries: [a, b, c] }, 'CONFLICT'],
    [REVIEW, { entries: [a, { id: 'none', version: 1 }] }, 'NOT_FOUND'],
    [EDIT, { edits: { accept: [a], remove: [a] } }, 'BAD_USER_INPUT'],
    [
      EDIT,
      {
        edits: {
          addJumps: jumpsIn('never', [
            ['R001', 2020],
            ['NONE', 2020],
          ]),
          reject: [a],
        },
      },
      'NOT_FOUND',
    ],
  ])
    expect(await archive.refusal(query, variables)).toMatchObject({ code });
  expect(await state()).toEqual(before);
  expect(await archive.refusal('{ jumps(table: "never") { totalCount } }')).toMatchObject({ code: 'NOT_FOUND' });
  const [a2, b2] = await edit({ accept: [a, b], reject: [c] });
  // Duplicates are checked after all of the edits, so a new jump can take the time of a jump that is removed.
  await edit({
    remove: [b2],
    addJumps: jumpsIn('bulk', [['R002', 2020, { kind: 'VELOCITY' }]]),
    updateJumps: [{ ...a2, input: { note: 'seen' } }],
  });
  expect(await summaries('jumps', 'table: "bulk"')).toEqual([
    'R001 2020-01-01T00:00:00Z POSITION jump, UNKNOWN, ACCEPTED: seen',
    'R002 2020-01-01T00:00:00Z VELOCITY jump, UNKNOWN, ACCEPTED',
  ]);
});

test('a table is paged, and filtered by station, network, status, cause and time', async () => {
  await edit({
    addJumps: jumpsIn('q', [
      ['R005', 2021, { cause: 'ANTENNA' }],
      ['R001', 2022, { cause: 'EARTHQUAKE', kind: 'VELOCITY' }],
      ['R001', 2020],
      ['R002', 2021, { status: 'REJECTED' }],
    ]),
    addOutlierPeriods: ['A', 'B'].map((network) => ({ station: 'R001', from: 2019, to: 2021, network, table: 'q' })),
  });
  await archive.query(
    'mutation { importEntries(table: "q", file: { text: "station,epoch\\nLATE,2020" }) { addedCount } }',
  );
  const found = async (args, field = 'jumps') =>
    (await summaries(field, `table: "q", ${args}`)).map((text) => text.slice(0, 9));
  expect(await found('filter: { stations: ["90001M001", "late"] }')).toEqual(['LATE 2020', 'R001 2020', 'R001 2022']);
  expect(await found('filter: { network: "B" }, status: [ACCEPTED, REJECTED]')).toEqual([
    'R001 2020',
    'R001 2022',
    'R002 2021',
  ]);
  expect(await found('filter: { causes: [ANTENNA, EARTHQUAKE], to: 2021 }')).toEqual(['R005 2021']);
  expect(await found('filter: { kinds: [VELOCITY], from: 2022 }')).toEqual(['R001 2022']);
  expect(await found('asOf: 2001')).toEqual([]);
  expect(await found('filter: { from: 2020, to: 2020.5, network: "B" }', 'outlierPeriods')).toEqual(['R001 2019']);

  const page = async (after) =>
    (
      await archive.query(
        'query ($after: String) { jumps(table: "q", first: 3, after: $after) { totalCount pageInfo { endCursor hasNextPage } nodes { __typename code station { code } } } }',
        { after },
      )
    ).jumps;
  const first = await page();
  expect(first).toMatchObject({
    totalCount: 4,
    pageInfo: { hasNextPage: true },
    nodes: [{ __typename: 'WaitingJump', station: null }, { __typename: 'Jump', station: { code: 'R001' } }, {}],
  });
  expect(await page(first.pageInfo.endCursor)).toMatchObject({
    pageInfo: { hasNextPage: false },
    nodes: [{ code: 'R005' }],
  });
});

test('a copied table is edited independently, and a comparison shows the differences', async () => {
  await edit({
    addJumps: jumpsIn('igs', [
      ['R001', '2020-05-01'],
      ['R001', '2020-05-04'],
      ['R002', 2021],
      ['R004', 2021],
      ['R005', 2021],
    ]),
  });
  const copy = 'mutation { copyTable(from: "IGS", to: "euref") { name } }';
  await archive.query(copy);
  expect(await archive.refusal(copy)).toMatchObject({ code: 'CONFLICT' });
  const { nodes } = (await archive.query('{ jumps(table: "euref") { nodes { id version reason recordedAt } } }')).jumps;
  expect(nodes[0].reason).toMatch(/^Copied from the table igs/);
  const [early, , moved, far, kind] = nodes.map(({ id, version }) => ({ id, version }));
  await sleep(2);
  await edit({
    remove: [early],
    updateJumps: [
      { ...moved, input: { epoch: '2021-01-04' } },
      { ...far, input: { epoch: '2021-01-20' } },
      { ...kind, input: { kind: 'VELOCITY' } },
    ],
  });
  const compare = async (args) =>
    (
      await archive.query(
        `{ compareTables(table: "igs", other: "euref" ${args}) { sameCount onlyHere { code ... on JumpEntry { epoch } } onlyThere { code } differing { here { code } daysApart } } }`,
      )
    ).compareTables;
  expect(await compare('')).toMatchObject({
    sameCount: 1,
    onlyHere: [{ code: 'R001', epoch: '2020-05-01T00:00:00Z' }, { code: 'R004' }],
    onlyThere: [{ code: 'R004' }],
    differing: [
      { here: { code: 'R002' }, daysApart: 3 },
      { here: { code: 'R005' }, daysApart: 0 },
    ],
  });
  expect(await compare('toleranceDays: 19, filter: { stations: ["R004"] }')).toMatchObject({
    onlyHere: [],
    differing: [{ daysApart: 19 }],
  });
  expect(await compare('filter: { from: "2021-01-03", to: "2021-01-05" }')).toMatchObject({
    onlyThere: [],
    differing: [{ daysApart: 3 }],
  });
  const NOTHING = { sameCount: 0, onlyHere: [], onlyThere: [], differing: [] };
  expect(await compare('filter: { causes: [PROCESSING] }')).toEqual(NOTHING);
  expect(await compare('filter: { kinds: [VELOCITY] }')).toEqual({
    ...NOTHING,
    differing: [{ here: { code: 'R005' }, daysApart: 0 }],
  });
  expect(
    await archive.refusal('{ compareTables(other: "euref", filter: { from: 2022, to: 2021 }) { sameCount } }'),
  ).toMatchObject({ code: 'BAD_USER_INPUT' });
  expect(await compare(`otherAsOf: "${nodes[0].recordedAt}"`)).toEqual({
    sameCount: 5,
    onlyHere: [],
    onlyThere: [],
    differing: [],
  });
});

test('a preview changes nothing, and gives exactly the velocity that the stored edit gives', async () => {
  const FIT = 'wrmsEnuMm { east } segments { velocityEnuMmPerYr { east } }';
  const input = { networks: ['A'], frame: 'F', stations: ['R003'] };
  const fit = async () =>
    (
      await archive.query(`query ($input: VelocityInput!) { velocities(input: $input) { stations { ${FIT} } } }`, {
        input,
      })
    ).velocities.stations[0];
  const edits = {
    addJumps: [{ station: 'R003', epoch: JUMP_EPOCH }],
    addOutlierPeriods: [{ station: 'R003', from: 2020, to: 2020.4 }],
  };
  const PREVIEW = `query ($edits: EditsInput!, $table: String) { previewEdits(edits: $edits, velocities: { networks: ["A"], frame: "F", table: $table }) {
    stations { before { ${FIT} } after { ${FIT} } velocityChangeEnuMmPerYr { east } wrmsChangeEnuMm { east } } } }`;
  const [preview] = (await archive.query(PREVIEW, { edits })).previewEdits.stations;
  expect(preview.before).toEqual(await fit());
  // A step of 30 mm in the middle of 2.2 years biases the fitted velocity by 1.5 x 30 / 2.2 mm/yr.
  expect(preview.velocityChangeEnuMmPerYr.east).toBeCloseTo(-20, -0.7);
  expect(preview.wrmsChangeEnuMm.east).toBeLessThan(-4);
  const stored = await edit(edits);
  expect(preview.after).toEqual(await fit());
  const [undone] = (await archive.query(PREVIEW, { edits: { remove: stored } })).previewEdits.stations;
  expect([undone.before, undone.after]).toEqual([preview.after, preview.before]);
  expect(await archive.refusal(PREVIEW, { edits: { remove: stored }, table: 'igs' })).toMatchObject({
    code: 'BAD_USER_INPUT',
  });
});

test('an edit by another process takes effect at once in station histories, alignments and velocities', async () => {
  await archive.query('mutation { createTable(name: "live") { name } }');
  const state = () =>
    archive.query(`{ velocities(input: { networks: ["A"], frame: "F", stations: ["R006"], table: "live" }) { stations { pointCount } }
      flagged: station(ref: "R006") { series(network: "A", table: "live", to: 2020.3) { columns { outlier } } }
      aligned: station(ref: "R000") { series(network: "A", table: "live", to: 2020.3, alignment: { frame: "F" }) { columns { x } } } }`);
  const before = await state();
  const run = (...args) => densify(['jumps', ...args], { DATABASE_URL: archive.databaseUrl });
  await run('import', save('bad.csv', 'station,from,to\nR006,2020,2020.3'), '--table', 'live');
  const during = await state();
  expect(
    [before, during].map(({ flagged, velocities }) => [
      flagged.series.columns.outlier,
      velocities.stations[0].pointCount,
    ]),
  ).toEqual([
    [[false], 24],
    [[true], 23],
  ]);
  expect(during.aligned).not.toEqual(before.aligned);
  await run('remove', (await run('list', '--table', 'live')).stdout.split(' ')[0]);
  expect(await state()).toEqual(before);
});
