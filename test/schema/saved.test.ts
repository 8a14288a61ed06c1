import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { gpsWeekStart, toIso } from '../../geodesy/coordinates/epoch.js';
import { add } from '../../geodesy/numerics/vector.js';
import { weekEpoch, withJump } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { runJob } from '../support/jobs.js';
import { FIRST_WEEK, region, weekFile } from '../support/simulate.js';

const world = withJump(region({ count: 13, weeks: 75, wander: 1 }), 'R009', 66, [0.02, 0.01, 0]);
const XYZ = '{ x y z }';
const NUMBERS = `varianceFactor networks { varianceFactor } solutions { helmert { txMm scalePpb } }
  stations { segments { xyz ${XYZ} velocityXyzMmPerYr ${XYZ} formalSigmaEnuMmPerYr { up } } seasonal { cosEnuMm { up } } residualColumns { upMm } }`;
const FIELD = `referenceEpoch solutionCount warnings rejected { station { code } epoch } ${NUMBERS}`;
const SAVE = 'mutation ($name: String!, $input: VelocityInput!) { saveVelocities(name: $name, input: $input) { id } }';
const UPDATE = 'mutation ($name: String!) { updateVelocities(name: $name) { id } }';
const QUERY = `query ($input: VelocityInput!) { velocities(input: $input) { ${FIELD} } }`;
const epochOf = (week) => toIso(weekEpoch(FIRST_WEEK + week));

/** R012 comes in week 55, and R004 has a blunder in week 7. */
const fileOf = (week, options) =>
  weekFile(world, week, {
    stations: world.stations.slice(0, week < 55 ? 12 : 13),
    move: (xyz, { code }) => (code === 'R004' && week === 7 ? add(xyz, [0.1, 0, 0]) : xyz),
    sigma: 0.01,
    ...options,
  });
const weeks = (from, to, options) => Array.from({ length: to - from }, (_, i) => fileOf(from + i, options));

let archive;
let worker;
beforeAll(async () => {
  archive = await openArchive();
  worker = await startWorker(archive.workspace, console.error);
  await archive.addFrame('F', frameSinex(world, world.stations.slice(0, 8)));
  await archive.ingest('NET', weeks(1, 60));
  await archive.ingest(
    'OTHER',
    weeks(20, 40, { agency: 'OTH', seed: 5, noise: 2, stations: world.stations.slice(2, 10) }),
  );
});
afterAll(async () => {
  await worker.stop();
  await archive.close();
});

const saved = async (name, version) =>
  (
    await archive.query(
      `query ($name: String!, $version: Int) { savedVelocities(name: $name, version: $version) { version author stale staleReasons
    velocities { ${FIELD} provenance { input matricesRead softwareVersion solutions { revision } jumps { version station { code } } } } } }`,
      { name, version },
    )
  ).savedVelocities;

function expectSame({ referenceEpoch, solutionCount, warnings, rejected, provenance, ...numbers }, other) {
  expect(other).toMatchObject({ referenceEpoch, solutionCount, warnings, rejected });
  // The tolerance is in each field's own unit: 0.001 mm for coordinates, and far less for the other fields.
  const { varianceFactor, networks, solutions, stations } = other;
  expect(
    largestDifference(
      numbers.stations.map(({ segments }) => segments),
      stations.map(({ segments }) => segments),
    ),
  ).toBeLessThan(1e-6);
  expect(largestDifference(numbers, { varianceFactor, networks, solutions, stations })).toBeLessThan(1e-4);
}

describe('a saved solution', () => {
  const input = { networks: ['NET', 'OTHER'], frame: 'F', seasonal: ['ANNUAL'] };
  const fresh = async (changes) => (await archive.query(QUERY, { input: { ...input, ...changes } })).velocities;
  /** Updates the saved solution, checks that it equals a full run, and returns how many matrices the update read. */
  async function update(reason) {
    expect((await saved('cum')).staleReasons).toEqual([expect.stringMatching(reason)]);
    expect(await runJob(archive, UPDATE, { name: 'cum' })).toMatchObject({ state: 'DONE' });
    const { stale, velocities } = await saved('cum');
    expect(stale).toBe(false);
    expectSame(velocities, await fresh());
    return velocities.provenance.matricesRead;
  }

  test("is the query's result, with its provenance", async () => {
    expect(await runJob(archive, SAVE, { name: 'Cum', input })).toMatchObject({ state: 'DONE' });
    const { velocities, ...rest } = await saved('CUM');
    expect(rest).toEqual({ version: 1, author: 'curator', stale: false, staleReasons: [] });
    expect(velocities).toMatchObject(await fresh());
    expect(velocities).toMatchObject({
      rejected: [{ station: { code: 'R004' }, epoch: epochOf(7) }],
      provenance: { matricesRead: 79, softwareVersion: '0.1.0' },
    });
    await runJob(archive, UPDATE, { name: 'cum' });
    expect((await saved('cum')).version).toBe(1);
  });

  test('is updated by reading only the new, replaced or edited weeks, and then equals a full run', async () => {
    await archive.ingest('NET', [fileOf(60)]);
    expect(await update(/^New solutions: NET-0/)).toBe(1);
    await archive.ingest('NET', [fileOf(0)]);
    expect(await update(/^New solutions/)).toBe(1);
    await archive.ingest('NET', [fileOf(0, { seed: 9, stations: world.stations.slice(1, 12) })]);
    expect(await update(/^Replaced solutions/)).toBe(2);
    await archive.query(
      `mutation { addOutlierPeriod(input: { station: "R003", network: "NET", from: "${epochOf(30)}", to: "${epochOf(32)}" }) { id } }`,
    );
    expect(await update(/^Outlier periods have changed: R003/)).toBe(3);
    // With these weeks R012 has enough data, so its six earlier weeks are read again.
    await archive.ingest('NET', weeks(61, 75));
    expect(await update(/^New solutions/)).toBe(14 + 6);
    const { addJump } = await archive.query(
      `mutation { addJump(input: { station: "R009", epoch: "${toIso(gpsWeekStart(FIRST_WEEK + 66))}" }) { id } }`,
    );
    // The update reads the nine weeks since the jump, and any earlier week in which the jump changes a rejection.
    const { rejected } = await saved('cum').then(({ velocities }) => velocities);
    const read = await update(/^Jumps have changed: R009/);
    const weeksOf = (points) => points.map(({ epoch }) => epoch).filter((epoch) => epoch < epochOf(66));
    const [was, is] = [rejected, (await fresh()).rejected].map(weeksOf);
    expect(read).toBe(
      9 + was.filter((epoch) => !is.includes(epoch)).length + is.filter((epoch) => !was.includes(epoch)).length,
    );
    await archive.query(`mutation { updateJump(id: "${addJump.id}", version: 1, input: { note: "antenna" }) { id } }`);
    expect(await saved('cum')).toMatchObject({
      stale: false,
      velocities: { provenance: { jumps: [{ version: 1, station: { code: 'R009' } }] } },
    });
    await archive.query(`mutation { removeJump(id: "${addJump.id}", version: 2) { id } }`);
    expect(await update(/^Jumps have changed/)).toBe(read);
    await archive.addFrame('F', frameSinex(world, world.stations.slice(0, 9)));
    expect(await update(/^The frame F has a new revision/)).toBe(0);
  });

  test('keeps every version, and each version can be reproduced from its recorded input', async () => {
    for (const version of [1, 5, 7]) {
      const { velocities, stale } = await saved('cum', version);
      expect(stale).toBe(true);
      expectSame(
        velocities,
        (await archive.query(QUERY, { input: JSON.parse(velocities.provenance.input) })).velocities,
      );
    }
  });

  test('serves as a frame for positions, for alignment, and for another stack', async () => {
    const { referenceEpoch, stations } = (await saved('cum')).velocities;
    const { station, frames } =
      await archive.query(`{ frames { name saved } station(ref: "R011") { position(frame: "cum", epoch: "${referenceEpoch}") ${XYZ}
      series(network: "NET", alignment: { frame: "cum" }) { points { gpsWeek } skipped { reason } } } }`);
    expect(frames).toEqual([
      { name: 'Cum', saved: true },
      { name: 'F', saved: false },
    ]);
    expect(station.position).toEqual(stations[11].segments[0].xyz);
    expect([station.series.points.length, station.series.skipped]).toEqual([75, []]);
    // Other datum stations, of which only this frame holds some.
    const again = await fresh({ frame: 'cum', datumStations: ['R001', 'R005', 'R008', 'R010', 'R011'] });
    // R012 has no seasonal terms, so its short line takes up the change in their datum.
    const motions = (some) =>
      some.slice(0, 12).map(({ segments }) => segments.map(({ xyz, velocityXyzMmPerYr }) => [xyz, velocityXyzMmPerYr]));
    expect(largestDifference(motions(again.stations), motions(stations))).toBeLessThan(0.05);
  });
});

test('with STATION weights and a station set, an update equals a full run too', async () => {
  const input = { networks: ['OTHER'], frame: 'F', weighting: 'STATION', stations: ['R008'] };
  await runJob(archive, SAVE, { name: 'few', input });
  await archive.ingest('OTHER', weeks(40, 42, { agency: 'OTH', seed: 5, stations: world.stations.slice(0, 10) }));
  await runJob(archive, UPDATE, { name: 'few' });
  expectSame((await saved('few')).velocities, (await archive.query(QUERY, { input })).velocities);
  expect((await archive.query('{ allSavedVelocities { name version } }')).allSavedVelocities).toEqual([
    { name: 'Cum', version: 9 },
    { name: 'few', version: 2 },
  ]);
});

test('names of frames and of saved solutions do not clash', async () => {
  const input = { networks: ['NET'], frame: 'cum' };
  expect(await archive.refusal(SAVE, { name: 'f', input })).toMatchObject({ code: 'CONFLICT' });
  expect(await archive.refusal(SAVE, { name: 'CUM', input })).toMatchObject({
    code: 'BAD_USER_INPUT',
    message: expect.stringMatching(/its own frame/),
  });
  await runJob(archive, SAVE, { name: 'upon', input });
  expect((await archive.refusal(SAVE, { name: 'cum', input: { ...input, frame: 'upon' } })).message).toMatch(
    /any frame on which that frame depends/,
  );
  expect(await archive.refusal(SAVE, { name: 'new', input }, null)).toMatchObject({ code: 'UNAUTHENTICATED' });
  expect(await archive.refusal(UPDATE, { name: 'none' })).toMatchObject({
    code: 'NOT_FOUND',
    message: expect.stringMatching(/Use one of: Cum, few/),
  });
  await expect(archive.addFrame('cum', frameSinex(world, world.stations))).rejects.toThrow(
    /is a saved cumulative solution/,
  );
});
