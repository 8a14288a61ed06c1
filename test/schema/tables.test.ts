import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { add } from '../../geodesy/numerics/vector.js';
import { importJumps } from '../../jobs/2-archive/tables/import.js';
import { openArchive, post } from '../support/archive.js';
import { save } from '../support/files.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const world = region({ count: 8, weeks: 4 });
const JUMP = 'id version epoch kind cause status note author recordedAt station { code }';

let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.ingest('A', allWeeks(world));
  await archive.ingest(
    'B',
    allWeeks(world, () => ({ seed: 1 })),
  );
});
afterAll(() => archive.close());

const ADD = `mutation ($input: AddJumpInput!) { addJump(input: $input) { ${JUMP} } }`;
const UPDATE = `mutation ($id: ID!, $version: Int!, $input: UpdateJumpInput!) { updateJump(id: $id, version: $version, input: $input) { ${JUMP} } }`;
const REMOVE = 'mutation ($id: ID!, $version: Int!) { removeJump(id: $id, version: $version) { version } }';
const addJump = async (input) => (await archive.query(ADD, { input })).addJump;
const jumps = async (ref, args = '') =>
  (await archive.query(`{ station(ref: "${ref}") { jumps${args} { ${JUMP} } } }`)).station.jumps;

test.each([
  'addJump(input: { station: "R000", epoch: 2020 })',
  'updateJump(id: "x", version: 1, input: {})',
  'removeJump(id: "x", version: 1)',
  'addOutlierPeriod(input: { station: "R000", from: 2020, to: 2021 })',
  'updateOutlierPeriod(id: "x", version: 1, input: {})',
  'removeOutlierPeriod(id: "x", version: 1)',
  'restoreJump(id: "x", version: 1)',
  'restoreOutlierPeriod(id: "x", version: 1)',
  'editEntries(edits: {})',
  'reviewEntries(entries: [], status: ACCEPTED)',
  'createTable(name: "x")',
  'copyTable(from: "default", to: "x")',
  'importEntries(file: { text: "" })',
  'importEquipment(file: { text: "" })',
  'importEarthquakes(file: { text: "" })',
  'startDetection',
  'startVelocities(input: { networks: ["A"], frame: "F" })',
])('%s needs a token', async (field) => {
  for (const token of ['', 'dfy_wrong'])
    expect(await archive.refusal(`mutation { ${field} { __typename } }`, {}, token)).toMatchObject({
      code: 'UNAUTHENTICATED',
    });
});

test('every edit of a jump is a version that asOf can see', async () => {
  const note = 'Tōhoku\n\'); drop table jump; -- <b>"\\';
  const first = await addJump({ station: 'r000', epoch: '20:100:43200', note });
  expect(first).toMatchObject({
    version: 1,
    epoch: '2020-04-09T12:00:00Z',
    kind: 'POSITION',
    cause: 'UNKNOWN',
    status: 'ACCEPTED',
    note,
    author: 'curator',
    station: { code: 'R000' },
  });
  await sleep(3);
  const { updateJump: second } = await archive.query(UPDATE, {
    id: first.id,
    version: 1,
    input: { kind: 'VELOCITY', epoch: null },
  });
  expect(second).toEqual({ ...first, version: 2, kind: 'VELOCITY', recordedAt: second.recordedAt });
  await sleep(3);
  const { updateJump: third } = await archive.query(UPDATE, {
    id: first.id,
    version: 2,
    input: { status: 'REJECTED', note: null },
  });
  expect([await jumps('R000'), await jumps('R000', '(status: [REJECTED])'), third.note]).toEqual([[], [third], null]);
  await sleep(3);
  expect(await archive.query(REMOVE, { id: first.id, version: 3 })).toEqual({ removeJump: { version: 4 } });

  const all = (asOf) => jumps('R000', `(status: [ACCEPTED, REJECTED], asOf: "${asOf}")`);
  expect(await Promise.all(['2001', first.recordedAt, second.recordedAt, third.recordedAt, '2100'].map(all))).toEqual([
    [],
    [first],
    [second],
    [third],
    [],
  ]);
  expect(await archive.refusal(REMOVE, { id: first.id, version: 3 })).toMatchObject({ code: 'CONFLICT' });
  expect(await archive.refusal(REMOVE, { id: first.id, version: 4 })).toMatchObject({ code: 'NOT_FOUND' });
});

test('of concurrent edits of one version, one succeeds and the others get CONFLICT', async () => {
  const { id } = await addJump({ station: 'R001', epoch: 2020.3 });
  const replies = await Promise.all(
    ['a', 'b', 'c', 'd'].map((note) => post(archive.url, UPDATE, { id, version: 1, input: { note } }, archive.token)),
  );
  expect(replies.map(({ errors }) => errors?.[0].extensions.code ?? 'won').sort()).toEqual([
    'CONFLICT',
    'CONFLICT',
    'CONFLICT',
    'won',
  ]);
  expect(await jumps('R001')).toEqual([replies.find(({ data }) => data).data.updateJump]);
  expect(await archive.refusal(ADD, { input: { station: 'R001', epoch: 2020.3 } })).toEqual({
    code: 'CONFLICT',
    message: expect.stringContaining(id),
  });
});

test('tables are independent, and the second mutation of a request sees the result of the first', async () => {
  const field = (epoch) =>
    `addJump(input: { station: "R002", epoch: ${epoch}, table: "Mine" }) { station { jumps(table: "mine") { id } } }`;
  const { a, b } = await archive.query(`mutation { a: ${field(2020)} b: ${field(2021)} }`);
  expect([a.station.jumps.length, b.station.jumps.length, await jumps('R002')]).toEqual([1, 2, []]);
  expect(await archive.query('{ tables { name } }')).toEqual({ tables: [{ name: 'default' }, { name: 'Mine' }] });
});

test('an outlier period includes both of its ends, and applies only to its network', async () => {
  const flags = async () => {
    const { station } = await archive.query(
      '{ station(ref: "R003") { a: series(network: "A") { columns { outlier } } b: series(network: "B") { columns { outlier } } } }',
    );
    return [station.a, station.b].map(({ columns }) => columns.outlier.map(Number).join(''));
  };
  const { addOutlierPeriod: period } = await archive.query(
    'mutation { addOutlierPeriod(input: { station: "R003", from: "2020-04-15T12:00:00Z", to: "2020-04-22T12:00:00Z", network: "a" }) { id version network { name } } }',
  );
  expect([period.network, await flags()]).toEqual([{ name: 'A' }, ['0110', '0000']]);
  const update = (version, input) =>
    `mutation { updateOutlierPeriod(id: "${period.id}", version: ${version}, input: ${input}) { version } }`;
  await archive.query(update(1, '{ to: 2021 }'));
  expect(await flags()).toEqual(['0111', '0000']);
  expect(await archive.refusal(update(1, '{ to: 2022 }'))).toMatchObject({ code: 'CONFLICT' });
  expect(await archive.refusal(update(2, '{ to: 2019 }'))).toMatchObject({ code: 'BAD_USER_INPUT' });
  await archive.query(
    `mutation { removeOutlierPeriod(id: "${period.id}", version: 2) { id } addOutlierPeriod(input: { station: "R003", from: 2019, to: "2020-04-09" }) { id } }`,
  );
  expect(await flags()).toEqual(['1000', '1000']);
  expect(
    (await archive.query('{ station(ref: "R003") { outlierPeriods { network { name } author } } }')).station
      .outlierPeriods,
  ).toEqual([{ network: null, author: 'curator' }]);
});

describe('jumps import', () => {
  const rows = (code, point, time, note) =>
    ` ${code}  ${point}    1 P 00:000:00000 ${time} P - ${note}\n ${code}  ${point}    2 P ${time} 00:000:00000 P -\n`;
  const run = async (text, options) => {
    const path = save('list.snx', `+SOLUTION/DISCONTINUITY\n${text}-SOLUTION/DISCONTINUITY\n`);
    const { added, waitingCount, knownCount, warnings } = await importJumps(archive.db, path, {
      table: 'default',
      ...options,
    });
    return { added: added.length, waiting: waitingCount, known: knownCount, warnings };
  };

  test('does not add a jump again, even with a time one second apart, and does not undo a removal', async () => {
    expect(await run(rows('R004', 'A', '20:100:00010', 'EQ M7'))).toEqual({
      added: 1,
      waiting: 0,
      known: 0,
      warnings: [],
    });
    const [jump] = await jumps('R004');
    expect(jump).toMatchObject({ cause: 'EARTHQUAKE', note: 'EQ M7', author: 'import of list.snx' });
    expect(await run(rows('R004', 'A', '20:100:00011', 'earthquake'))).toMatchObject({ added: 0, known: 1 });
    await archive.query(REMOVE, { id: jump.id, version: 1 });
    await run(rows('R004', 'A', '20:100:00010', 'EQ M7'));
    expect(await jumps('R004')).toEqual([]);
  });

  test('an entry takes effect when its station arrives', async () => {
    const list = rows('LATE', 'A', '20:100:00000', 'antenna');
    expect(await run(list)).toMatchObject({ added: 1, waiting: 1 });
    await archive.ingest('C', [weekFile(world, 0, { stations: [{ ...world.stations[0], code: 'LATE' }] })]);
    expect(await jumps('LATE')).toMatchObject([{ cause: 'ANTENNA' }]);
    expect(await run(list)).toMatchObject({ added: 0, known: 1 });
  });

  test('entries under another point code apply to a station only if the list has none under its own', async () => {
    await run(
      rows('R005', 'A', '20:100:00000', 'own') +
        rows('R005', 'B', '20:200:00000', 'other') +
        rows('R006', 'B', '20:200:00000', 'only'),
    );
    expect([...(await jumps('R005')), ...(await jumps('R006'))].map(({ note }) => note)).toEqual(['own', 'only']);
  });

  test('a jump under a shared code applies to no station, until an import with a network says which is meant', async () => {
    const station = world.stations[7];
    const counts = async () => [(await jumps('90007M001')).length, (await jumps('70007M001')).length];
    const list = rows('R007', 'A', '20:100:00000', 'antenna');
    await run(list);
    const [{ warnings }] = await archive.ingest('FAR', [
      weekFile(world, 0, { stations: [{ ...station, domes: '70007M001', xyz: add(station.xyz, [0, 9000, 0]) }] }),
    ]);
    expect(warnings).toMatchObject([
      {
        code: 'JUMPS_NOT_APPLIED',
        stations: ['R007'],
        message: expect.stringMatching(/apply to no station.*R007.*--network/),
      },
    ]);
    expect((await run(list)).warnings).toMatchObject([
      { code: 'JUMPS_NOT_APPLIED', message: expect.stringMatching(/R007 apply to no station.*--network/) },
    ]);
    expect(await counts()).toEqual([0, 0]);
    for (const _ of [1, 2])
      expect(await run(list, { network: 'FAR' })).toMatchObject({ added: 0, known: 1, warnings: [] });
    expect(await counts()).toEqual([0, 1]);
    expect(await run(list, { network: 'A' })).toMatchObject({ added: 1 });
    expect(await counts()).toEqual([1, 1]);
  });
});
