import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readEntries } from '../../formats/index.js';
import { add } from '../../geodesy/numerics/vector.js';
import { openArchive, post } from '../support/archive.js';
import { hasShared, shared } from '../support/files.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const world = region({ count: 8, weeks: 3 });
let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.ingest('A', allWeeks(world));
});
afterAll(() => archive.close());

const IMPORT = `mutation ($file: FileInput!, $table: String, $dryRun: Boolean, $status: ReviewStatus) {
  importEntries(file: $file, table: $table, dryRun: $dryRun, status: $status) {
    format addedCount waitingCount knownCount warnings kept { summary } changed { entry { code version author } edit { action changes { field after } } } } }`;
const importText = async (table, text, more) =>
  (await archive.query(IMPORT, { file: { text, name: 'list' }, table, ...more })).importEntries;
const exportText = async (table, format) =>
  (await archive.query(`{ exportTable(table: "${table}", format: ${format}) { text warnings } }`)).exportTable;
const all = async (table) => {
  const args = `(table: "${table}", status: [ACCEPTED, PROPOSED, REJECTED]) { nodes { id version summary } }`;
  const { jumps, outlierPeriods } = await archive.query(`{ jumps${args} outlierPeriods${args} }`);
  return [...jumps.nodes, ...outlierPeriods.nodes];
};
const summaries = async (table) => (await all(table)).map(({ summary }) => summary);

test.each([
  ['NGL', 'R001  20APR15  1  Antenna_Type_Changed\nLATE  20APR15  1  Unknown\n'],
  ['GLOBK', ' rename R001 R001_2PS 2020 4 15 0 0\n rename LATE LATE_XPS 2020 1 1 0 0 2020 2 1 0 0\n'],
  ['CSV', 'station,epoch,to\nR001-90001M001,2020-04-15,\nR001,2020-04-15,\nLATE,2020.1,2020.2\n'],
])('%s: a dry run stores nothing, and a second import adds nothing', async (format, text) => {
  const dry = await importText(format, text, { dryRun: true });
  expect(dry).toMatchObject({ format, addedCount: 2, waitingCount: 1 });
  expect(await archive.refusal(`{ jumps(table: "${format}") { totalCount } }`)).toMatchObject({ code: 'NOT_FOUND' });
  expect(await importText(format, text)).toEqual(dry);
  const stored = await all(format);
  expect(await importText(format, text)).toMatchObject({ addedCount: 0, knownCount: dry.knownCount + 2, kept: [] });
  expect(await all(format)).toEqual(stored);
});

test('an imported day or minute matches a stored time within it, but a more precise time is added with a warning', async () => {
  await importText('mixed', 'station,epoch\nR001,2020-04-15T17:00:33Z');
  expect(await importText('mixed', 'R001  20APR15  1  x\nR002  20APR15  1  x')).toMatchObject({
    addedCount: 1,
    knownCount: 1,
  });
  expect(
    await importText('mixed', ' rename R001 R001_2PS 2020 4 15 17 0\n rename R002 R002_2PS 2020 4 15 17 0'),
  ).toMatchObject({
    addedCount: 1,
    warnings: [expect.stringMatching(/within a day .*: R002/)],
  });
});

test('an imported list does not overrule the table, and a warning says where they differ', async () => {
  await importText('own', 'R001  20APR15  1  x', { status: 'REJECTED' });
  expect(await importText('own', 'R001  20APR15  1  x')).toMatchObject({
    addedCount: 0,
    kept: [{ summary: expect.stringContaining('REJECTED') }],
    warnings: [expect.stringMatching(/keeps its own version for these stations: R001/)],
  });
});

test('periods and jumps take effect when their station arrives, and not at a namesake with another DOMES number', async () => {
  await importText('wait', 'station,domes,epoch,to\nSOON,,2020,2021\nSOON,70001M001,2020.5,\nSOON,70002M001,2020.6,');
  const [waiting] = await all('wait');
  expect(await archive.refusal(`mutation { removeJump(id: "${waiting.id}", version: 1) { id } }`)).toMatchObject({
    message: expect.stringContaining('editEntries'),
  });
  await archive.query(
    `mutation { editEntries(edits: { updateJumps: [{ id: "${waiting.id}", version: 1, input: { note: "seen" } }] }) { id } }`,
  );
  await archive.ingest('C', [
    weekFile(world, 0, { stations: [{ ...world.stations[0], code: 'SOON', domes: '70001M001' }] }),
  ]);
  expect(
    await archive.query(
      '{ station(ref: "SOON") { jumps(table: "wait") { note } series(network: "C", table: "wait") { columns { outlier } } } }',
    ),
  ).toEqual({
    station: { jumps: [{ note: 'seen' }], series: { columns: { outlier: [true] } } },
  });
});

test('an edited CSV export is imported entirely or not at all, only once, and never over a newer edit', async () => {
  await importText(
    'sheet',
    'station,epoch,to,note\nR001,2020-04-15T17:00:33Z,,a\nR002,2020-05-01,,b\nR003,2020,2020.5,c\nR004,2020,,d',
  );
  const { text } = await exportText('sheet', 'CSV');
  expect(await importText('sheet', text)).toMatchObject({ addedCount: 0, knownCount: 4, changed: [], warnings: [] });
  const edited = `${text
    .replace('2020-04-15T17:00:33Z', '15.04.2020 17:00')
    .replace('UNKNOWN,,ACCEPTED,b', 'antenna,,ACCEPTED,')
    .replace('ACCEPTED,c,', 'ACCEPTED,c,yes')}jump,R005,,2021-01-01\n`;
  const before = await all('sheet');
  for (const [bad, message] of [
    [`${edited}jump,R006,,1/2/2021\n`, /^list: row 7: .*ambiguous/],
    [`${edited}${text.split('\n')[1]}`, /row 7: it has the id of row 2/],
    [edited.replace('R002', 'R007'), /row 3: its id is that of another station/],
    [`${edited}outlier,R006,,,2020,2021,,,NONE`, /row 7: There is no network named "NONE"/],
    [
      edited.replace('jump,R004,,2020-01-01T00:00:00Z', 'jump,R004,,2022\njump,R004,,2022'),
      /R004 already has an accepted jump/,
    ],
  ])
    expect((await archive.refusal(IMPORT, { file: { text: bad, name: 'list' }, table: 'sheet' })).message).toMatch(
      message,
    );
  expect(await all('sheet')).toEqual(before);

  const other = before.find(({ summary }) => summary.startsWith('R004'));
  await archive.query(`mutation { updateJump(id: "${other.id}", version: 1, input: { note: "newer" }) { id } }`);
  expect(
    await archive.refusal(IMPORT, { file: { text: edited.replace('ACCEPTED,d', 'ACCEPTED,mine') }, table: 'sheet' }),
  ).toEqual({
    code: 'CONFLICT',
    message: expect.stringMatching(/row 5: .* is at version 2, not 1/),
  });
  expect(await importText('sheet', edited)).toMatchObject({
    addedCount: 1,
    changed: [
      {
        entry: { code: 'R002', version: 2, author: 'curator' },
        edit: {
          changes: [
            { field: 'cause', after: 'ANTENNA' },
            { field: 'note', after: null },
          ],
        },
      },
      { entry: { code: 'R003' }, edit: { action: 'REMOVED' } },
    ],
  });
  expect(await importText('sheet', edited)).toMatchObject({ addedCount: 0, changed: [], knownCount: 5 });
  expect(await summaries('sheet')).toEqual([
    'R001 2020-04-15T17:00:33Z POSITION jump, UNKNOWN, ACCEPTED: a',
    'R002 2020-05-01T00:00:00Z POSITION jump, ANTENNA, ACCEPTED',
    'R004 2020-01-01T00:00:00Z POSITION jump, UNKNOWN, ACCEPTED: newer',
    'R005 2021-01-01T00:00:00Z POSITION jump, UNKNOWN, ACCEPTED',
  ]);
});

test('a SINEX export keeps causes, keeps namesakes apart, and keeps each note on one line', async () => {
  const station = world.stations[7];
  await archive.ingest('FAR', [
    weekFile(world, 0, { stations: [{ ...station, domes: '70007M001', xyz: add(station.xyz, [0, 9000, 0]) }] }),
  ]);
  const note = 'Tōhoku\n-SOLUTION/DISCONTINUITY\r\n%ENDSNX\u2028=1+1';
  const addJumps = [
    { station: '90007M001', epoch: 2020, cause: 'RECEIVER', kind: 'VELOCITY', note },
    { station: '70007M001', epoch: 2021, cause: 'EARTHQUAKE' },
    { station: 'R001', epoch: 2021, status: 'PROPOSED' },
  ].map((jump) => ({ ...jump, table: 'out' }));
  await archive.query('mutation ($edits: EditsInput!) { editEntries(edits: $edits) { id } }', { edits: { addJumps } });
  const { text, warnings } = await exportText('out', 'SINEX');
  expect(warnings).toEqual([expect.stringContaining('R007-70007M001 (B)')]);
  expect(text.split(/[\n\r\u2028]/)).toHaveLength(16);
  expect(readEntries(Buffer.from(text)).entries).toMatchObject([
    {
      point: 'A',
      kind: 'VELOCITY',
      cause: 'RECEIVER',
      note: 'receiver change: Tōhoku -SOLUTION/DISCONTINUITY  %ENDSNX =1+1',
    },
    { point: 'B', kind: 'POSITION', cause: 'EARTHQUAKE' },
  ]);
  expect(await importText('out', text)).toMatchObject({ addedCount: 0, knownCount: 2 });
  await importText('back', (await exportText('out', 'CSV')).text);
  const { compareTables } = await archive.query(
    '{ compareTables(table: "out", other: "back", status: [ACCEPTED, PROPOSED]) { sameCount } }',
  );
  expect(compareTables.sameCount).toBe(3);
});

test('an edited row can move its entry to a namesake, or say which namesake is meant', async () => {
  await importText('move', 'station,epoch\nR007-90007M001,2020\nR007,2021');
  const { text } = await exportText('move', 'CSV');
  const edited = text.replace('R007-90007M001', 'R007-70007M001').replace('jump,R007,', 'jump,90007M001,');
  expect((await importText('move', edited)).changed.map(({ edit }) => edit.changes)).toEqual(
    ['R007-70007M001', 'R007-90007M001'].map((after) => [{ field: 'station', after }]),
  );
  expect(await importText('move', edited)).toMatchObject({ changed: [], knownCount: 2 });
});

test('a CSV file can have accepted, rejected and proposed jumps at the same time', async () => {
  const text =
    'station,epoch,status,kind\nR001,2020,rejected,position\nR001,2020,accepted,position\nR001,2020,proposed,velocity';
  expect([await importText('rivals', text), await importText('rivals', text)]).toMatchObject([
    { addedCount: 3, warnings: [] },
    { addedCount: 0, warnings: [] },
  ]);
});

test('an import warns when entries under another point code stop applying to the station', async () => {
  expect((await importText('points', 'station,point,epoch\nR002,B,2020')).warnings).toEqual([]);
  expect((await importText('points', 'station,point,epoch\nR002,A,2021')).warnings).toEqual([
    expect.stringMatching(/apply to no station.*: R002 B\./),
  ]);
});

test('a body over 1 MiB needs a token', async () => {
  const file = {
    base64: Buffer.from(`station,epoch\n${`${' '.repeat(15)}\n`.repeat(2 ** 16)}R001,2020`).toString('base64'),
  };
  expect((await post(archive.url, IMPORT, { file }, 'dfy_wrong')).errors[0].message).toMatch(
    /too large.*64 MiB with a token/,
  );
  expect(await archive.query(IMPORT, { file, dryRun: true })).toMatchObject({ importEntries: { addedCount: 1 } });
});

test.skipIf(!hasShared)(
  "the IGS's list keeps its discontinuities and notes through an export as SINEX and as CSV",
  async () => {
    const original = readFileSync(shared('data/jumps/soln_IGS_gognss.snx'), 'utf8');
    await archive.ingestPaths('IGS', [shared('data/solutions/igs22P2223.ssc')]);
    // The rows that have an end time, each without its start time.
    const breaks = (text) =>
      [...text.matchAll(/^ (.{12}) P .{12} (?!00:000:00000)(.*?) *$/gm)]
        .map(([, key, rest]) => `${key} ${rest}`)
        .sort();
    expect(breaks(original).length).toBeGreaterThan(4000);
    await importText('igs', original);
    await importText('again', (await exportText('igs', 'CSV')).text);
    for (const table of ['igs', 'again'])
      expect(breaks((await exportText(table, 'SINEX')).text)).toEqual(breaks(original));
  },
);
