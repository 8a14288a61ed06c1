import { afterAll, beforeAll, expect, test } from 'vitest';
import { WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { scaleTrend } from '../../geodesy/coordinates/scale.js';
import { add } from '../../geodesy/numerics/vector.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { allWeeks, FIRST_WEEK, region } from '../support/simulate.js';

const world = region({ weeks: 21 });
/** The network is too large by this, in ppb: 0.78 in the middle week. */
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

test('it has each scale, their trend, and the z-offset of that', async () => {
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

test('there is no trend of a scale that is not estimated, or of no points', async () => {
  for (const args of ['alignment: { frame: "F", parameters: [TRANSLATION] }', 'alignment: { frame: "F" }, to: 2000'])
    expect((await seriesOf(args)).scaleTrend).toBeNull();
});

test('another method is refused', async () => {
  expect((await archive.refusal(queryOf('alignment: { frame: "F", method: FIXED }'))).message).toMatch(
    /takes the method HELMERT/,
  );
});

test("the rate's sigma is the textbook's", () => {
  // Residuals of -1/3, 2/3 and -1/3 on one degree of freedom, over a spread of 2.
  const { rate, rateSigma } = scaleTrend([0, 2, 2].map((scale, year) => ({ epoch: year * YEAR, scale })));
  expect([rate, rateSigma]).toEqual([1, expect.closeTo(Math.sqrt(1 / 3), 12)]);
});
