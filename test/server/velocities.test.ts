import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readFrame } from '../../formats/index.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { largestDifference } from '../support/dense.js';
import { newFolder } from '../support/files.js';
import { region, weekFile } from '../support/simulate.js';

const world = region({ weeks: 150 });
const STACK = ['--networks', 'NET', '--frame', 'F'];
let archive;
const run = (...args) => densify(['velocities', ...args], { DATABASE_URL: archive.databaseUrl });

beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.ingest(
    'NET',
    Array.from({ length: 20 }, (_, i) => weekFile(world, 7 * i)),
  );
});
afterAll(() => archive.close());

test("the command gives the API's answer to the same options", async () => {
  const flags =
    '--stations R003,R001 --datum-stations R004,R005,R006 --datum-stations R007 --datum-parameters translation,rotation --from 2020.5 --weighting station --seasonal annual,semi-annual --no-reject-outliers --reference-epoch 2021-01-01 --format csv';
  const { status, stdout, stderr } = await run(...STACK, ...flags.split(' '));
  const { velocities } =
    await archive.query(`{ velocities(input: { networks: ["NET"], frame: "F", stations: ["R003", "R001"], datumStations: ["R004", "R005", "R006", "R007"],
    datumParameters: [TRANSLATION, ROTATION], from: 2020.5, weighting: STATION, seasonal: [ANNUAL, SEMI_ANNUAL], rejectOutliers: false, referenceEpoch: "2021-01-01" }) { warnings export { csv } } }`);
  expect([status, stdout]).toEqual([0, velocities.export.csv]);
  expect(stderr).toContain(`warning: ${velocities.warnings[0]}`);
});

test('the command saves, lists, updates and writes out a cumulative solution', async () => {
  const folder = newFolder();
  expect(await run(...STACK, '--save', 'cum')).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/^R011 90011M001 2020-04-08 2022-10-26 /m),
  });
  await archive.ingest('NET', [weekFile(world, 149)]);
  expect((await run('list')).stdout).toMatch(
    /^cum: version 1 of .*, 12 stations in F, stale\. New solutions: NET-0\.snx\.\n$/,
  );
  expect((await run('update', 'cum', '--output', join(folder, 'cum.snx'))).stderr).toContain(
    'Saved as cum, version 2.',
  );
  expect(readdirSync(folder)).toEqual(['cum.snx']);
  const velocities = readFrame(readFileSync(join(folder, 'cum.snx'))).stations.map(
    ({ segments }) => segments[0].velocity,
  );
  expect(
    largestDifference(
      velocities,
      world.stations.map(({ velocity }) => velocity),
    ),
  ).toBeLessThan(0.002);
  const { stdout, stderr } = await run('show', 'cum', '1', '--relative-to', 'all', '--format', 'psvelo');
  expect(stderr).toMatch(/cum is stale[\s\S]*Euler pole from 1\d stations/);
  expect(stdout).toMatch(/^# Velocities in F less a rotation/);
});

test.each([
  [['--frame', 'F'], /--networks/],
  [[...STACK, '--seasonal', 'monthly'], /Choose from annual, semi-annual/],
  [[...STACK, '--from', '2020-02-30'], /no such date/],
  [[...STACK, '--output', 'result.dat'], /Give --format/],
  [[...STACK, '--output', '/no/such/folder/a.csv'], /Cannot write/],
  [[...STACK, '--format', 'ssc', '--relative-to', 'all'], /Use csv, psvelo or geojson/],
  [['show', 'none'], /no saved solution named "none"/],
])('%j fails with the reason', async (args, message) => {
  expect(await run(...args)).toMatchObject({ status: 1, stdout: '', stderr: expect.stringMatching(message) });
});
