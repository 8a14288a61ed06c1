import { afterAll, beforeAll, expect, test } from 'vitest';
import { WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { scaleTrend } from '../../geodesy/coordinates/scale.js';
import { add } from '../../geodesy/numerics/vector.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { allWeeks, FIRST_WEEK, region } from '../support/simulate.js';

const world = region({ weeks: 21 });
/** The network's scale error in ppb. It is 0.78 in the middle week. */
const excess = (week) => 0.78 + (3.9 * (week - 10) * WEEK) / YEAR;

let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, world.stations));
  const move = (xyz, { code }, week) =>
    add(add(xyz, xyz, 1e-9 * excess(week)), [code === 'R003' && week === 4 ? 1 : 0, 0, 0]);
  const stationsOf = (week) => world.stations.slice(0, week === 10 ? 2 : 12);
  await archive.ingest(
    'N',
    allWeeks(world, (week) => ({ noise: 0, move, stations: stationsOf(week) })),
  );
});
afterAll(() => archive.close());

const queryOf = (args) => `{ networks { helmertSeries(${args}) { warnings skipped { solution { gpsWeek } }
  points { solution { gpsWeek } helmert { scalePpb } keptCount rejectedCount } scaleTrend { scalePpb ratePpbPerYr zOffsetMm zOffsetMmPerYr } } } }`;
const seriesOf = async (args) => (await archive.query(queryOf(args))).networks[0].helmertSeries;

test('a Helmert series has the scale of each solution, the trend of the scale, and the equivalent z-offset', async () => {
  const { points, skipped, scaleTrend: trend, warnings } = await seriesOf('alignment: { frame: "F" }');
  expect([points.length, skipped, warnings]).toEqual([20, [{ solution: { gpsWeek: FIRST_WEEK + 10 } }], []]);
  expect(points[4]).toMatchObject({
    helmert: { scalePpb: expect.closeTo(-excess(4), 4) },
    keptCount: 11,
    rejectedCount: 1,
  });
  expect(trend).toEqual({
    scalePpb: expect.closeTo(-0.78, 4),
    ratePpbPerYr: expect.closeTo(-3.9, 3),
    zOffsetMm: expect.closeTo(100, 1),
    zOffsetMmPerYr: expect.closeTo(500, 1),
  });
});

test('there is no scale trend if the scale is not estimated, or if there are no points', async () => {
  for (const args of ['alignment: { frame: "F", parameters: [TRANSLATION] }', 'alignment: { frame: "F" }, to: 2000'])
    expect((await seriesOf(args)).scaleTrend).toBeNull();
});

test('a method other than HELMERT is refused', async () => {
  expect((await archive.refusal(queryOf('alignment: { frame: "F", method: FIXED }'))).message).toMatch(
    /takes the method HELMERT/,
  );
});

test('the sigma of the scale rate follows the textbook formula', () => {
  // The residuals are -1/3, 2/3 and -1/3, with one degree of freedom. The squared times from the mean sum to 2.
  const { rate, rateSigma } = scaleTrend([0, 2, 2].map((scale, year) => ({ epoch: year * YEAR, scale })));
  expect([rate, rateSigma]).toEqual([1, expect.closeTo(Math.sqrt(1 / 3), 12)]);
});
