import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { writeSinex } from '../../formats/index.js';
import { formatSinexTime } from '../../formats/input/time.js';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { DAY, gpsWeekStart, toIso, WEEK, yearsBetween } from '../../geodesy/coordinates/epoch.js';
import { add, rotateBack, scale } from '../../geodesy/numerics/vector.js';
import { weekEpoch, withJump } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { FIRST_WEEK, region, weekFile } from '../support/simulate.js';

const world = withJump(region({ count: 12, weeks: 160 }), 'R002', 75, [0.02, 0.01, -0.03]);
const { stations } = world;
const WEEKS = Array.from({ length: 16 }, (_, i) => 10 * i);
const QUAKE = gpsWeekStart(FIRST_WEEK - 10);
const epochOf = (week) => toIso(weekEpoch(FIRST_WEEK + week));
const trueVelocity = (index) => scale(stations[index].velocity, 1000);

/** Exact data. R000 has one week, R001 is 2 cm off in weeks 100 to 120, and R011 relaxes after an earthquake. */
function move(xyz, { code }, week) {
  const relaxation = 0.05 * Math.log1p(yearsBetween(QUAKE, weekEpoch(FIRST_WEEK + week)) / 0.5);
  const east = code === 'R011' ? relaxation : code === 'R001' && week >= 100 && week <= 120 ? 0.02 : 0;
  return add(xyz, rotateBack(enuRotation(xyz), [east, 0, 0]));
}
const fileOf = (week, options) =>
  weekFile(world, week, {
    noise: 0,
    sigma: 0.01,
    move,
    stations: week === 50 ? stations : stations.slice(1),
    ...options,
  });

const FIELD = `referenceEpoch solutionCount warnings datumStations { code } skipped { station { code } reason }
  stations { station { code } pointCount hasPostSeismic wrmsEnuMm { east } segments { from to xyz { x y z } velocityXyzMmPerYr { x y z } velocityEnuMmPerYr { east north up } formalSigmaEnuMmPerYr { up } } }`;
const QUERY = `query ($input: VelocityInput!) { velocities(input: $input) { ${FIELD} } }`;
const START = 'mutation ($input: VelocityInput!) { startVelocities(input: $input) { id state progress } }';
const inputOf = (input) => ({ input: { networks: ['NET'], frame: 'F', rejectOutliers: false, ...input } });

let archive;
const velocities = async (input) => (await archive.query(QUERY, inputOf(input))).velocities;
const errorOf = async (index, input) =>
  largestDifference(
    (await velocities({ stations: [stations[index].code], ...input })).stations[0].segments[0].velocityXyzMmPerYr,
    trueVelocity(index),
  );

beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame(
    'F',
    frameSinex(world, stations.slice(4)),
    ` R011  A 90011M001 ${formatSinexTime(QUAKE)} E 1   50.00  0.5000\n N 0\n U 0\n`,
  );
  await archive.ingest(
    'NET',
    WEEKS.map((week) => fileOf(week)),
  );
});
afterAll(() => archive.close());

test('chosen stations get positions at the reference epoch, and a station without a velocity gets a reason', async () => {
  const field = await velocities({ stations: ['R003', 'R000'], referenceEpoch: toIso(world.referenceEpoch) });
  expect(field).toMatchObject({
    solutionCount: 16,
    skipped: [{ station: { code: 'R000' }, reason: expect.stringMatching(/one epoch only/) }],
    stations: [{ station: { code: 'R003' }, pointCount: 16 }],
  });
  const [segment] = field.stations[0].segments;
  expect([segment.from, segment.to]).toEqual([epochOf(0), epochOf(150)]);
  expect(largestDifference(segment.xyz, stations[3].xyz)).toBeLessThan(1e-6);
  expect(largestDifference(segment.velocityXyzMmPerYr, trueVelocity(3))).toBeLessThan(1e-3);
  expect(
    largestDifference(
      rotateBack(enuRotation(stations[3].xyz), Object.values(segment.velocityEnuMmPerYr)),
      trueVelocity(3),
    ),
  ).toBeLessThan(1e-3);
});

test('from and to choose the solutions, the reference epoch is their middle, and a short span gets a warning', async () => {
  const field = await velocities({ stations: ['R003'], from: epochOf(20), to: epochOf(60) });
  expect(field).toMatchObject({ solutionCount: 5, referenceEpoch: epochOf(40) });
  expect(field.warnings).toContainEqual(expect.stringMatching(/under 2\.5 years.*R003/));
});

test("the frame's post-seismic motion is taken out, unless that is turned off", async () => {
  expect(await errorOf(11)).toBeLessThan(1e-3);
  expect(await errorOf(11, { postSeismic: 'NONE' })).toBeGreaterThan(10);
});

test('accepted jumps and outlier periods act at once, and asOf gives the answer from before', async () => {
  const before = await velocities();
  expect(Math.min(await errorOf(1), await errorOf(2))).toBeGreaterThan(1);
  const asOf = new Date().toISOString();
  await sleep(5);
  const { addJump } = await archive.query(`mutation {
    addJump(input: { station: "R002", epoch: "${toIso(stations[2].jumps[0].epoch)}" }) { id }
    addOutlierPeriod(input: { station: "R001", from: "${epochOf(100)}", to: "${epochOf(120)}" }) { id } }`);
  expect(Math.max(await errorOf(1), await errorOf(2))).toBeLessThan(1e-3);
  const { segments } = (await velocities({ stations: ['R002'] })).stations[0];
  expect(segments.map(({ from, to }) => [from, to])).toEqual([
    [epochOf(0), epochOf(70)],
    [epochOf(80), epochOf(150)],
  ]);
  expect(segments[1].velocityXyzMmPerYr).toEqual(segments[0].velocityXyzMmPerYr);

  await archive.ingest('NET', [fileOf(30, { seed: 1 }), fileOf(155)]);
  await archive.query(`mutation { updateJump(id: "${addJump.id}", version: 1, input: { status: PROPOSED }) { id } }`);
  expect(await errorOf(2)).toBeGreaterThan(1);
  expect(await velocities({ asOf })).toEqual(before);
});

test('no data counts twice: neither a week and its own day, nor one file in two networks', async () => {
  const week = fileOf(40, { seed: 2 });
  await archive.ingest('NET', [
    { ...week, header: { ...week.header, start: week.header.start + 3 * DAY, end: week.header.start + 4 * DAY } },
  ]);
  const field = await velocities({ to: epochOf(150) });
  expect(field.solutionCount).toBe(16);
  expect(field.warnings).toContainEqual(expect.stringMatching(/weekly solution holds the same data/));
  const { station } = await archive.query(
    '{ station(ref: "R003") { series(network: "NET", span: DAY) { points { gpsWeek } } } }',
  );
  expect(station.series.points).toEqual([{ gpsWeek: FIRST_WEEK + 40 }]);
  await archive.ingest('COPY', [writeSinex(fileOf(0))]);
  expect(await archive.refusal(QUERY, inputOf({ networks: ['NET', 'COPY'] }))).toEqual({
    code: 'CANNOT_STACK',
    message: expect.stringMatching(/would count twice/),
  });
});

test("a week beside another network's copy of its days is refused, and so is a combination beside its input", async () => {
  const week = fileOf(60, { seed: 3 });
  await archive.ingest('DAYS', [
    { ...week, header: { ...week.header, start: week.header.start + 3 * DAY, end: week.header.start + 4 * DAY } },
  ]);
  expect((await archive.refusal(QUERY, inputOf({ networks: ['NET', 'DAYS'] }))).message).toMatch(
    /^DAYS-0\.snx is part of the same agency's week NET-6\.snx, and would count twice/,
  );

  const [header, ...rest] = writeSinex(fileOf(60, { seed: 4, agency: 'CMB' })).split('\n');
  const history = ['+INPUT/HISTORY', ` +${writeSinex(fileOf(60)).split('\n')[0].slice(2)}`, '-INPUT/HISTORY'];
  await archive.ingest('COMBINED', [[header, ...history, ...rest].join('\n')]);
  expect((await archive.refusal(QUERY, inputOf({ networks: ['NET', 'COMBINED'] }))).message).toMatch(
    /^NET-6\.snx is an input of the combination COMBINED-0\.snx/,
  );

  await archive.ingest('REPRO', [fileOf(60, { seed: 5 })]);
  expect((await velocities({ networks: ['NET', 'REPRO'] })).warnings).toContainEqual(
    expect.stringMatching(/If one is a reprocessing of the other/),
  );
});

test('jumps too close together to separate get a warning, and bad options are refused with a reason', async () => {
  await archive.query(`mutation {
    a: addJump(input: { station: "R003", epoch: "${epochOf(82)}", table: "close" }) { id }
    b: addJump(input: { station: "R003", epoch: "${epochOf(84)}", table: "close" }) { id } }`);
  expect((await velocities({ table: 'close' })).warnings).toContainEqual(
    expect.stringMatching(/too close together to separate.*: R003\.$/),
  );
  for (const [input, message] of [
    [{ datumParameters: [], datumStations: ['R000', 'R001', 'R002'] }, /no effect without datumParameters/],
    [{ shareTimeConstants: true }, /unless postSeismic is ESTIMATE/],
    [
      { postSeismic: 'ESTIMATE', postSeismicModel: 'LOG_EXP', timeConstantsYears: [1] },
      /the number of timeConstantsYears must be 2:/,
    ],
    [{ postSeismic: 'ESTIMATE', timeConstantsYears: [0] }, /A time constant is in years/],
    [{ equalVelocitiesWithinM: -1 }, /Give metres/],
    [{ postSeismicModel: 'LOG' }, /unless postSeismic is ESTIMATE/],
  ])
    expect(await archive.refusal(QUERY, inputOf(input))).toEqual({
      code: 'BAD_USER_INPUT',
      message: expect.stringMatching(message),
    });
});

test('two networks stack together, and one whose constraints cannot be removed is named in a warning', async () => {
  const kept = fileOf(5, { sigma: 1 });
  const overdrawn = { ...kept.aprioriMatrix.values, data: kept.aprioriMatrix.values.data.map((value) => value * 1e-4) };
  await archive.ingest('KEPT', [{ ...kept, aprioriMatrix: { ...kept.aprioriMatrix, values: overdrawn } }]);
  const field = await velocities({ networks: ['NET', 'KEPT'], to: toIso(weekEpoch(FIRST_WEEK + 150) + WEEK) });
  expect(field.solutionCount).toBe(17);
  expect(field.warnings).toContainEqual(expect.stringMatching(/^KEPT-0\.snx: The constraints could not be removed/));
});

test('a datum that misfits the frame gets a warning when rejection is off', async () => {
  await archive.addFrame(
    'OFF',
    frameSinex(
      world,
      stations
        .slice(4, 11)
        .map((station, i) => (i ? station : { ...station, velocity: add(station.velocity, [0.03, 0.03, 0]) })),
    ),
  );
  expect((await velocities({ frame: 'OFF', stations: ['R003'] })).warnings).toContainEqual(
    expect.stringMatching(/^Datum stations misfit OFF.*R004/),
  );
});

test('a regional station reaches a datum that only another network holds, through the stations that they share', async () => {
  await archive.ingest(
    'OUTER',
    WEEKS.map((week) => fileOf(week, { stations: stations.slice(4, 11) })),
  );
  await archive.ingest(
    'INNER',
    WEEKS.map((week) => fileOf(week, { stations: stations.slice(3, 7) })),
  );
  expect(
    await errorOf(3, { networks: ['OUTER', 'INNER'], datumStations: ['R007', 'R008', 'R009', 'R010'] }),
  ).toBeLessThan(1e-3);
});

test('work too large for a request goes through the queue, with the same result', async () => {
  const strict = await openArchive({ databaseUrl: archive.databaseUrl, requestSeconds: 1e-6 });
  expect(await strict.refusal(QUERY, inputOf())).toEqual({
    code: 'TOO_LARGE',
    message: expect.stringContaining('startVelocities'),
  });
  expect(await strict.refusal(START, inputOf({ frame: 'NONE' }))).toMatchObject({ code: 'NOT_FOUND' });
  const [good, doomed] = [
    await strict.query(START, inputOf()),
    await strict.query(START, inputOf({ datumStations: ['R004', 'R005', 'R003\u0000'] })),
  ].map(({ startVelocities }) => startVelocities);
  expect(good).toMatchObject({ state: 'QUEUED', progress: 0 });

  const worker = await startWorker(archive.workspace, console.error);
  const job = async ({ id }) =>
    (await strict.query(`{ job(id: "${id}") { state progress error errorCode velocities { ${FIELD} } } }`)).job;
  await vi.waitFor(async () => expect((await job(doomed)).state).toBe('FAILED'), { timeout: 60_000, interval: 100 });
  expect(await job(good)).toEqual({
    state: 'DONE',
    progress: 1,
    error: null,
    errorCode: null,
    velocities: await velocities(),
  });
  expect(await job(doomed)).toMatchObject({
    errorCode: 'CANNOT_STACK',
    error: expect.stringMatching(/Too few datum stations/),
    velocities: null,
  });
  expect(await job({ id: 'none' })).toBeNull();
  await worker.stop();
  await strict.close();
});
