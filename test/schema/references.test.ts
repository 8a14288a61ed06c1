import { afterAll, beforeAll, expect, test } from 'vitest';
import { spacings } from '../../geodesy/alignment/reference-geometry.js';
import { DEGREE, fromGeodetic, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { add } from '../../geodesy/numerics/vector.js';
import { simulateWorld } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { allWeeks, FIRST_WEEK, region } from '../support/simulate.js';

const world = region({ count: 60, weeks: 12 });
const { stations } = world;
const mean = (values) => values.reduce((a, b) => a + b) / values.length;

let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, stations));
  await archive.ingest('GOOD', allWeeks(world));
});
afterAll(() => archive.close());

const FIELDS =
  'meanSpacingKm amplification candidateCount solutionCount warnings stations { station { code } usedShare jumpCount }';
async function advice(args) {
  const result = (await archive.query(`{ referenceAdvice(${args}) { ${FIELDS} } }`)).referenceAdvice;
  return { ...result, codes: result.stations.map(({ station }) => station.code) };
}
const placesOf = (codes) => codes.map((code) => stations.find((one) => one.code === code).xyz);

test('spacing is along the great circle', () => {
  const points = [0, 90, 100].map((east) => fromGeodetic({ latitude: 0, longitude: east * DEGREE, height: 0 }));
  // A degree of the equator is 111.3195 km.
  expect(spacings(points).map((metres) => metres / 111319.5)).toEqual(
    [90, 10, 10].map((deg) => expect.closeTo(deg, 4)),
  );
});

test('the chosen stations are spread more widely than any of 200 random sets', async () => {
  const { codes, meanSpacingKm, ...rest } = await advice('network: "GOOD", frame: "F", count: 12');
  expect(rest).toMatchObject({ warnings: [], candidateCount: 60, solutionCount: 12 });
  expect(new Set(codes).size).toBe(12);
  expect(meanSpacingKm).toBeCloseTo(mean(spacings(placesOf(codes))) / 1000, 2);
  const random = seededRandom(1);
  const drawn = () =>
    stations
      .map(({ xyz }) => [random.uniform(), xyz])
      .sort(([a], [b]) => a - b)
      .slice(0, 12)
      .map(([, xyz]) => xyz);
  expect(1000 * meanSpacingKm).toBeGreaterThan(Math.max(...Array.from({ length: 200 }, () => mean(spacings(drawn())))));
});

test('stations that misfit, have gaps or have stopped are taken only when no other is left', async () => {
  const [noisy, offset, gappy, stopped] = (await advice('network: "GOOD", frame: "F", count: 12')).codes;
  const move = (xyz, { code }, week) =>
    add(xyz, code === noisy ? [0, week % 2 ? 0.006 : -0.006, 0] : code === offset ? [0, 0.2, 0] : [0, 0, 0]);
  const held = (week) =>
    stations.filter(({ code }) => !(code === gappy && week % 2 === 0) && !(code === stopped && week > 9));
  await archive.ingest(
    'MIXED',
    allWeeks(world, (week) => ({ move, stations: held(week) })),
  );
  const some = await advice('network: "MIXED", frame: "F", count: 30');
  expect(some.codes.filter((code) => [noisy, offset, gappy, stopped].includes(code))).toEqual([]);
  const all = await advice('network: "MIXED", frame: "F", count: 60');
  expect(all.codes).not.toContain(offset);
  expect(all.stations[all.codes.indexOf(gappy)].usedShare).toBe(0.5);
  expect(all.warnings).toEqual([expect.stringMatching(/^Only 5\d stations/), expect.stringContaining(stopped)]);
});

test('a box limits the choice, and a small set of stations gets a warning', async () => {
  const { codes, warnings } = await advice(
    'network: "GOOD", frame: "F", count: 5, box: { west: 10, east: 60, south: 0, north: 90 }',
  );
  expect(placesOf(codes).every((xyz) => toGeodetic(xyz).longitude >= 10 * DEGREE)).toBe(true);
  expect(warnings).toEqual([expect.stringContaining('With 5 stations')]);
});

test('a frame that covers one corner of a global network gets a warning of weak geometry', async () => {
  const regions = [
    { prefix: 'E', latitudeDeg: 50, longitudeDeg: 10, radiusDeg: 10, count: 12 },
    { prefix: 'W', latitudeDeg: 0, longitudeDeg: 0, radiusDeg: 180, count: 40 },
  ];
  const globe = simulateWorld({ seed: 3, firstWeek: FIRST_WEEK, weeks: 2, wander: 0, regions });
  await archive.ingest('GLOBE', allWeeks(globe));
  await archive.addFrame('CORNER', frameSinex(globe, globe.stations.slice(0, 12)));
  await archive.addFrame('WHOLE', frameSinex(globe, globe.stations));
  const [weak, strong] = await Promise.all(
    ['CORNER', 'WHOLE'].map((frame) => advice(`network: "GLOBE", frame: "${frame}", count: 12`)),
  );
  expect(weak.warnings).toEqual([
    expect.stringMatching(/grows [\d.]+ times/),
    expect.stringContaining('one side of the Earth'),
  ]);
  expect(strong).toMatchObject({ warnings: [], amplification: expect.closeTo(0.45, 0.7) });
});

test('bad requests are refused', async () => {
  const message = async (args) =>
    (await archive.refusal(`{ referenceAdvice(network: "GOOD", ${args}) { warnings } }`)).message;
  expect(await message('count: 12')).toContain('needs one target');
  expect(await message('count: 2, frame: "F"')).toContain('from 3 to');
  expect(await message('count: 5, frame: "F", box: { west: 100, east: 110, south: 0, north: 1 }')).toContain(
    'no station in that box',
  );
  expect(await message('count: 5, frame: "F", from: 2030')).toContain('no SINEX solution in that time');
});

test('densify references prints a list that other commands take', async () => {
  const env = { DATABASE_URL: archive.databaseUrl };
  const { stdout, stderr } = await densify(['references', '--network', 'GOOD', '--frame', 'F', '--count', '11'], env);
  expect(stderr).toMatch(/^11 of 60 stations, by 12 solutions; mean spacing \d+ km\n$/);
  const args = [
    'export',
    '--network',
    'GOOD',
    '--week',
    '2100',
    '--frame',
    'F',
    '--format',
    'crd',
    '--stations',
    stdout.trim(),
  ];
  expect((await densify(args, env)).stdout.match(/ W$/gm)).toHaveLength(11);
});
