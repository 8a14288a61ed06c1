import { mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeSinex } from '../../formats/index.js';
import { DAY } from '../../geodesy/coordinates/epoch.js';
import { add } from '../../geodesy/numerics/vector.js';
import { findFiles } from '../../jobs/2-archive/ingest/paths.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { newFolder, save } from '../support/files.js';
import { region, weekFile } from '../support/simulate.js';

const world = region({ count: 8, weeks: 70 });
const later = (file, days) => ({ ...file, header: { ...file.header, created: file.header.created + days * DAY } });
const SOLUTIONS =
  'query ($network: String) { solutions(network: $network) { nodes { id fileName revision warnings revisions { revision supersededAt } } } }';

let archive;
beforeAll(async () => {
  archive = await openArchive();
});
afterAll(() => archive.close());
const solutions = async (network) => (await archive.query(SOLUTIONS, { network })).solutions.nodes;
const outcomes = (reports) => reports.map(({ outcome }) => outcome);

test('ingesting the same content again changes nothing, even compressed or in the same run', async () => {
  const text = writeSinex(weekFile(world));
  expect(outcomes(await archive.ingest('SAME', [text, text, gzipSync(text)]))).toEqual([
    'added',
    'unchanged',
    'unchanged',
  ]);
  const before = await solutions('SAME');
  expect(outcomes(await archive.ingest('same', [text]))).toEqual(['unchanged']);
  expect(await solutions('SAME')).toEqual(before);
});

test('a reprocessed week becomes the current revision, and an older file does not displace it', async () => {
  const [first, second, third, old] = [0, 1, 2, 3].map((seed) => weekFile(world, 0, { seed }));
  expect(outcomes(await archive.ingest('REV', [first, second, later(third, 9), later(old, 1), first]))).toEqual([
    'added',
    'revised',
    'revised',
    'outdated',
    'unchanged',
  ]);
  const [current, ...others] = await solutions('REV');
  expect([current.fileName, current.revision, others]).toEqual(['REV-2.snx', 3, []]);
  expect(current.revisions.map(({ supersededAt }) => supersededAt === null)).toEqual([false, false, true, false]);
});

test("another agency's file of the same week is a revision with a warning", async () => {
  const reports = await archive.ingest('MIXED', [weekFile(world), weekFile(world, 0, { agency: 'OTH' })]);
  expect(reports[1].warnings).toMatchObject([
    { code: 'DOUBTFUL_REVISION', message: expect.stringMatching(/revision of MIXED-0.snx.*different networks/) },
  ]);
});

test('makeCurrent restores a superseded revision, and asOf gives the revision that was current at each time', async () => {
  const paths = [0, 1].map((seed) => save(`${seed}.snx`, writeSinex(weekFile(world, 0, { seed }))));
  const times = [];
  for (const [path, options] of [[paths[0]], [paths[1]], [paths[0]], [paths[0], { makeCurrent: true }]]) {
    await archive.ingestPaths('BACK', [path], options);
    times.push(new Date().toISOString());
    await sleep(3);
  }
  const currentAt = async (asOf) =>
    (
      await archive.query('query ($asOf: Epoch) { solutions(network: "BACK", asOf: $asOf) { nodes { fileName } } }', {
        asOf,
      })
    ).solutions.nodes
      .map(({ fileName }) => fileName)
      .join();
  expect(await Promise.all([...times, null].map(currentAt))).toEqual(['0.snx', '1.snx', '1.snx', '0.snx', '0.snx']);
});

test('a reprocessed week corrects a mistyped DOMES number and swapped stations', async () => {
  const good = world.stations.slice(0, 3).map((station, i) => ({ ...station, code: `FIX${i}` }));
  const bad = [
    { ...good[0], domes: '60000M001' },
    { ...good[1], xyz: good[2].xyz },
    { ...good[2], xyz: good[1].xyz },
  ];
  await archive.ingest(
    'HEAL',
    [bad, good].map((stations) => weekFile(world, 0, { stations })),
  );
  const { stations, a, b } = await archive.query(
    '{ stations(filter: { search: "FIX" }) { nodes { id } } a: station(ref: "FIX0") { id } b: station(ref: "FIX1") { id } }',
  );
  expect(stations.nodes.map(({ id }) => id)).toEqual(['FIX0-90000M001', 'FIX1-90001M001', 'FIX2-90002M001']);
  expect([a, b]).toEqual(stations.nodes.slice(0, 2));
  expect((await solutions('HEAL'))[0].warnings).toEqual([]);
});

test('a bad file is reported with its name, line and cause, stores nothing, and does not stop the other files', async () => {
  const folder = newFolder();
  const good = [1, 2].map((week) => save(`good${week}.snx`, writeSinex(weekFile(world, week)), folder));
  const bad = save('bad.snx', writeSinex(weekFile(world, 3)).replaceAll('R007', 'LOST').slice(0, -500), folder);
  const reports = await archive.ingestPaths('SOME', [good[0], bad, join(folder, 'absent.snx'), good[1]]);
  expect(outcomes(reports)).toEqual(['added', 'failed', 'failed', 'added']);
  expect(reports[1].message).toMatch(/bad\.snx: line \d+: the file ends inside block SOLUTION\/MATRIX_ESTIMATE/);
  expect(reports[2].message).toMatch(/absent\.snx: there is no such file/);
  expect(await archive.query('{ station(ref: "LOST") { id } }')).toEqual({ station: null });
});

test("by default, the network is named after the header's agency, and its scope follows from its stations", async () => {
  const globe = region({ radiusDeg: 180 });
  const named = (file) => writeSinex(file).replaceAll(' R0', ' W0');
  await archive.ingestPaths(undefined, [
    save('a.snx', named(weekFile(globe, 0, { agency: 'GLO' }))),
    save('b.snx', writeSinex(weekFile(world, 0, { agency: 'REG' }))),
  ]);
  await archive.ingestPaths('SAID', [save('c.snx', writeSinex(weekFile(world)))], { scope: 'GLOBAL' });
  const { networks } = await archive.query('{ networks { name scope } }');
  expect(Object.fromEntries(networks.map(({ name, scope }) => [name, scope]))).toMatchObject({
    GLO: 'GLOBAL',
    REG: 'REGIONAL',
    SAID: 'GLOBAL',
  });
  const [nameless] = await archive.ingestPaths(undefined, [
    save('d.snx', writeSinex(weekFile(world, 0, { agency: '' }))),
  ]);
  expect(nameless.message).toMatch(/line 1: the header names no agency.*--network/);
});

test('folders and globs give their files in order, skipping hidden files and symbolic link loops', async () => {
  const folder = newFolder();
  mkdirSync(join(folder, 'sub'));
  symlinkSync(folder, join(folder, 'sub/loop'));
  const [b, a, c] = ['b.snx', 'a[1].snx', 'sub/c.SNX.Z', '.hidden'].map((name) => save(name, '', folder));
  expect(await findFiles([folder, b])).toEqual({ files: [a, b, c], problems: [] });
  expect(await findFiles([a, `${folder}/sub/*.Z`, `${folder}/*.gz`])).toEqual({
    files: [a, c],
    problems: [expect.stringContaining('no file matches')],
  });
});

test('the order in which files are ingested does not change any answer', async () => {
  const [s0, s1, s2, s3, ...steady] = world.stations;
  const unnumbered = (station, offset = [0, 0, 0]) => ({ ...station, domes: null, xyz: add(station.xyz, offset) });
  const sets = [
    // R000 occurs with and without its DOMES number. The code R001 is also used by a station far away. R002 has two
    // DOMES numbers 6 m apart, and also occurs without a number near each of them.
    [s0, s1, s2, s3],
    [
      unnumbered(s0),
      { ...s1, domes: '80001M001', xyz: steady[3].xyz },
      { ...s2, domes: '80002M001', xyz: add(s2.xyz, [6, 0, 0]) },
      unnumbered(s3),
    ],
    [unnumbered(s0), s1, unnumbered(s2, [4, 0, 0]), { ...s3, xyz: add(s3.xyz, [0, 5000, 0]) }],
    [s0, unnumbered(s1, [0, 40, 0]), unnumbered(s2, [1, 0, 0]), { ...s3, code: 'ALIA' }],
  ];
  const files = [...sets, sets[0]].map((some, i) => weekFile(world, 15 * i, { stations: [...some, ...steady] }));
  files.push(later(weekFile(world, 60, { seed: 1 }), 1));
  const paths = files.map((file, i) => save(`${i}.snx`, writeSinex(file)));
  const EVERYTHING = `{
    networks { name scope solutionCount }
    solutions { nodes { id fileName warnings positions { station { id } xyz { x y z } } } }
    stations { nodes { id domes description location { latitudeDeg heightM } networks { name } position(frame: "F", epoch: 2021.0) { x }
      series(network: "N", alignment: { frame: "F" }) { origin { x } columns { epoch x upMm sigmaUpMm } } } }
    velocities(input: { networks: ["N"], frame: "F" }) { warnings skipped { station { id } reason } stations { station { id } segments { velocityXyzMmPerYr { x y z } } } }
  }`;
  const run = async (order) => {
    const fresh = await openArchive();
    for (const step of order)
      await (step === 'frame'
        ? fresh.addFrame('F', frameSinex(world, [s0, ...steady]))
        : fresh.ingestPaths('N', [paths[step]]));
    const everything = await fresh.query(EVERYTHING);
    await fresh.close();
    return everything;
  };

  const steps = ['frame', ...paths.keys()];
  const expected = await run(steps);
  const points = expected.stations.nodes.map(
    ({ id, series }) => `${id.replace(/@.*/, '@')} ${series.columns.x.length}`,
  );
  expect(points.sort().slice(0, 9)).toEqual([
    'ALIA-90003M001 1',
    'R000-90000M001 5',
    'R001-80001M001 1',
    'R001-90001M001 3',
    'R001@ 1',
    'R002-80002M001 2',
    'R002-90002M001 3',
    'R003-90003M001@ 1',
    'R003-90003M001@ 3',
  ]);
  expect(expected.solutions.nodes[2].warnings).toContainEqual(
    expect.stringMatching(/R003 90003M001 is over 1 km from where another file puts it/),
  );
  const orders = fc.shuffledSubarray(steps, { minLength: steps.length });
  await fc.assert(
    fc.asyncProperty(orders, async (order) => void expect(await run(order)).toEqual(expected)),
    { numRuns: 4, examples: [[steps.toReversed()]], endOnFailure: true },
  );
});
