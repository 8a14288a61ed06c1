import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { DAY, gpsWeekStart, toIso, toIsoDate } from '../../geodesy/coordinates/epoch.js';
import { add } from '../../geodesy/numerics/vector.js';
import { withJump } from '../../geodesy/simulation/world.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { siteLog } from '../support/equipment.js';
import { hasShared, save, shared } from '../support/files.js';
import { runJob } from '../support/jobs.js';
import { allWeeks, FIRST_WEEK, region, weekFile } from '../support/simulate.js';

let world = region({ count: 10, weeks: 130, wander: 1 });
world = withJump(world, 'R001', 40, [0.012, -0.006, 0.02]);
world = withJump(world, 'R002', 65, [-0.009, 0.004, 0], [0.015, -0.01, 0]);
world = withJump(world, 'R003', 90, [0, 0, -0.03]);
const start = (week, days = 0) => toIso(gpsWeekStart(FIRST_WEEK + week) + days * DAY);

let archive;
let worker;
beforeAll(async () => {
  archive = await openArchive();
  worker = await startWorker(archive.workspace, console.error);
  const move = (xyz, { code }, week) => (code === 'R005' && week === 20 ? add(xyz, [0.05, 0, 0]) : xyz);
  await archive.ingest(
    'A',
    allWeeks(world, () => ({ move })),
  );
  await archive.ingest(
    'B',
    Array.from({ length: 60 }, (_, week) => weekFile(world, week, { seed: 1 })),
  );
  await archive.ingest('SHORT', [weekFile(world, 0, { seed: 2 })]);
});
afterAll(async () => {
  await worker.stop();
  await archive.close();
});

const START = 'mutation ($input: DetectionInput) { startDetection(input: $input) { id } }';
const FIELDS = `detection { seriesCount warnings skipped { network { name } }
  jumps { id version code epoch kind cause status note author evidence { test significance threshold sizeEnuMm { up } network { name } } }
  outlierPeriods { id version code from to network { name } } }`;
const detect = async (input) => (await runJob(archive, START, { input }, FIELDS)).detection;
const review = (entries, status) =>
  archive.query(
    'mutation ($entries: [EntryVersionInput!]!, $status: ReviewStatus!) { reviewEntries(entries: $entries, status: $status) { id } }',
    {
      entries: entries.map(({ id, version }) => ({ id, version })),
      status,
    },
  );
const jumpsOf = async (ref, table) =>
  (await archive.query(`{ station(ref: "${ref}") { jumps(table: "${table}") { kind note } } }`)).station.jumps;

test('with no options and no frame, a search proposes each finding once, and never repeats a rejected one', async () => {
  const found = await detect();
  expect(found).toMatchObject({
    seriesCount: 20,
    skipped: Array(10).fill({ network: { name: 'SHORT' } }),
    jumps: [
      {
        code: 'R001',
        epoch: start(40),
        kind: 'POSITION',
        status: 'PROPOSED',
        author: 'curator',
        evidence: { network: { name: 'A' } },
      },
      { code: 'R002', epoch: start(65), kind: 'VELOCITY' },
      {
        code: 'R003',
        epoch: start(90),
        cause: 'UNKNOWN',
        evidence: { test: 'STEP', sizeEnuMm: { up: expect.closeTo(-30, -1) } },
      },
    ],
    outlierPeriods: [{ code: 'R005', from: start(20), network: { name: 'A' } }],
  });
  expect(await jumpsOf('R001', 'default')).toEqual([]);
  const nothing = { jumps: [], outlierPeriods: [] };
  expect(await detect()).toMatchObject(nothing);
  await review([...found.jumps.slice(1), ...found.outlierPeriods], 'REJECTED');
  await review(found.jumps.slice(0, 1), 'ACCEPTED');
  expect(await detect()).toMatchObject(nothing);
  expect(await jumpsOf('R001', 'default')).toHaveLength(1);
});

test('week by week: a rejected jump stays rejected with more data, and an outlier period accepted for the last week does not hide a jump there', async () => {
  const input = { networks: ['A'], stations: ['R001', 'R003'], table: 'weekly' };
  const early = await detect({ ...input, to: start(92) });
  expect(early).toMatchObject({ jumps: [{ code: 'R001' }], outlierPeriods: [{ code: 'R003', from: start(90) }] });
  await review(early.jumps, 'REJECTED');
  await review(early.outlierPeriods, 'ACCEPTED');
  expect(await detect(input)).toMatchObject({
    jumps: [{ code: 'R003', epoch: start(90) }],
    warnings: [expect.stringContaining(`${early.outlierPeriods[0].id} of R003 was the start of its jump`)],
  });
});

test('a jump in the outage of one network gets its date from another', async () => {
  const weeks = [...Array(130).keys()].filter((week) => week < 38 || week > 47);
  await archive.ingest(
    'GAP',
    weeks.map((week) => weekFile(world, week, { seed: 3 })),
  );
  const input = { stations: ['R001'], table: 'gap', dryRun: true };
  expect((await detect({ ...input, networks: ['GAP'] })).jumps).toMatchObject([{ epoch: start(43) }]);
  expect((await detect({ ...input, networks: ['GAP', 'B'] })).jumps).toMatchObject([{ epoch: start(40) }]);
});

test('two searches at once store one set of proposals', async () => {
  const request = { networks: ['A'], table: 'race', useCandidates: true, dryRun: false };
  const reports = await Promise.all(
    [1, 2].map(() => archive.workspace.threads.run(detect, { request, author: 'test' })),
  );
  expect(reports.map(({ proposals }) => proposals.length).sort()).toEqual([0, 4]);
});

test('a velocity change at a jump of the table replaces that jump when it is accepted', async () => {
  await archive.query(
    `mutation { addJump(input: { station: "R002", epoch: "${start(65, 1)}", note: "mine", table: "v" }) { id } }`,
  );
  const { jumps } = await detect({ networks: ['A'], stations: ['R002'], table: 'v' });
  expect(jumps).toMatchObject([{ epoch: start(65, 1), kind: 'VELOCITY' }]);
  await review(jumps, 'ACCEPTED');
  expect(await jumpsOf('R002', 'v')).toEqual([{ kind: 'VELOCITY', note: 'mine' }]);
});

test('a site log and a catalogue give the cause and the exact epoch, from the command line too', async () => {
  const run = async (...args) => {
    const { status, stdout, stderr } = await densify(args, { DATABASE_URL: archive.databaseUrl });
    expect(status, stderr).toBe(0);
    return stdout;
  };
  const [changed, shaken] = [start(90, 1.5), start(40, -1.25)];
  const antennas = [
    ['ANT1', '1', '0', '2001-01-01', changed],
    ['ANT2', '2', '0', changed],
  ];
  const { latitude, longitude } = toGeodetic(world.stations[1].xyz);
  await run(
    'equipment',
    'import',
    save('r003.log', siteLog({ code: 'R003', domes: '90003M001', prepared: '2024-01-01', antennas })),
  );
  await run(
    'earthquakes',
    'import',
    save(
      'usgs.csv',
      `time,latitude,longitude,mag,place\n${shaken},${latitude / DEGREE + 0.3},${longitude / DEGREE},6.1,Nowhere`,
    ),
  );
  const detected = await run('jumps', 'detect', '--network', 'A', '--stations', 'R001,R003', '--table', 'events');
  expect(detected.match(/^\S+@1 .*/gm).map((line) => line.slice(39))).toEqual([
    `R001 ${shaken} POSITION jump, EARTHQUAKE, PROPOSED: EQ M6.1 - Nowhere (33 km away)`,
    `R003 ${changed} POSITION jump, ANTENNA, PROPOSED: antenna change: ANT1 NONE to ANT2 NONE`,
  ]);
  expect(await run('jumps', 'detect', '--network', 'A', '--table', 'blind', '--no-candidates', '--dry-run')).toContain(
    `R003 ${start(90)} POSITION jump, UNKNOWN`,
  );

  const [first, second] = detected.match(/^\S+@1/gm);
  await run('jumps', 'accept', first, second, '--reason', 'seen in the plot');
  expect(await densify(['jumps', 'reject', first], { DATABASE_URL: archive.databaseUrl })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('version 2, not 1'),
  });
  expect(await run('jumps', 'history', first)).toMatch(
    /\n2 \S+ REVIEWED by command line; status "PROPOSED" to "ACCEPTED"; "seen in the plot"\n$/,
  );
  await run('jumps', 'copy', 'events', 'copy');
  const sheet = save('copy.csv', '');
  await run('jumps', 'export', '--table', 'copy', '--causes', 'antenna', '--output', sheet);
  expect(await run('jumps', 'import', sheet, '--table', 'blind', '--dry-run')).toMatch(
    /^\+ R003 .*\nDry run\. Table blind: 1 jump to add/,
  );
  expect(await run('jumps', 'compare', 'copy', 'default')).toMatch(
    /1 only in copy, 0 only in default, 1 differing, 0 the same\n$/,
  );
});

test.each([
  [{ networks: ['NONE'] }, 'NOT_FOUND'],
  [{ stations: [] }, 'BAD_USER_INPUT'],
  [{ frame: 'NONE' }, 'NOT_FOUND'],
  [{ from: 2021, to: 2020 }, 'BAD_USER_INPUT'],
])('%j is refused before it is queued', async (input, code) => {
  expect(await archive.refusal(START, { input })).toMatchObject({ code });
});

describe.skipIf(!hasShared)('real series give what the docs list', () => {
  const dates = async (input) =>
    (await detect({ ...input, dryRun: true })).jumps.map(
      ({ code, epoch }) => `${code} ${toIsoDate(Date.parse(epoch))}`,
    );

  test('when searched both without and with their equipment history', async () => {
    await archive.ingestPaths(
      'REAL',
      ['POTS.tenv3', 'CKSV_igs.xyz'].map((name) => shared(`data/series/${name}`)),
    );
    expect(await dates({ networks: ['REAL'] })).toEqual([
      'CKSV 2016-02-06',
      'POTS 2011-02-16',
      'POTS 2012-12-06',
      'POTS 2014-02-01',
    ]);
    await densify(['equipment', 'import', shared('data/metadata/igs.snx')], { DATABASE_URL: archive.databaseUrl });
    expect(await dates({ networks: ['REAL'], stations: ['POTS'] })).toEqual(
      ['2009-04-15', '2011-02-15', '2012-12-06', '2014-02-01', '2018-07-17'].map((date) => `POTS ${date}`),
    );
  });
});
