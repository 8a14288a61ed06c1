import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { readFrame } from '../../formats/index.js';
import { YEAR } from '../../geodesy/coordinates/epoch.js';
import { varianceAt } from '../../geodesy/coordinates/frame.js';
import { add } from '../../geodesy/numerics/vector.js';
import { truePosition } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const HOLDING = ['TIGHT_CONSTRAINTS', 'WEIGHTED_CONSTRAINTS', 'FIXED'];
const world = region({ count: 14, weeks: 3 });
const { stations } = world;
const PLACE = 'xyz { x y z } sigmaEnuMm { east north up }';

let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, stations.slice(4)));
  const move = (xyz) => add(xyz, [0.3, -0.2, 0.1]);
  await archive.ingest(
    'REG',
    allWeeks(world, () => ({ datumSigma: 0.3, sigma: 0.01, move })),
  );
  // The stations are in a different order from that of the regional files.
  const common = stations.slice(4).toReversed();
  await archive.ingest(
    'GLB',
    allWeeks(world, () => ({ datumSigma: 0.002, seed: 1, stations: common })),
  );
  await archive.ingest('FLAT', [
    { ...weekFile(world, 0, { noise: 0, datumSigma: 0, move }), estimateMatrix: undefined },
  ]);
});
afterAll(() => archive.close());

async function first(network, fields) {
  return (await archive.query(`{ solutions(network: "${network}", first: 1) { nodes { ${fields} } } }`)).solutions
    .nodes[0];
}

const aligned = async (network, alignment) =>
  (
    await first(
      network,
      `aligned(alignment: { ${alignment} }) { warnings covarianceFactor rmsEnuMm { east north up } positions { station { code } ${PLACE} } }`,
    )
  ).aligned;

test("FIXED gives the global solution's own numbers at the common stations", async () => {
  const { positions, warnings, rmsEnuMm, covarianceFactor } = await aligned('REG', 'network: "GLB", method: FIXED');
  const global = (await first('GLB', `positions { station { code } ${PLACE} }`)).positions;
  const byCode = (some) => Object.fromEntries(some.map((position) => [position.station.code, position]));
  expect(byCode(positions.slice(4))).toEqual(byCode(global));
  expect([warnings, rmsEnuMm]).toEqual([[], { east: 0, north: 0, up: 0 }]);
  expect(covarianceFactor).not.toBe(1);
});

test('one query compares the methods on a week', async () => {
  const methods = ['HELMERT', 'MINIMUM_CONSTRAINTS', ...HOLDING];
  const fields =
    'helmert { txMm } rmsEnuMm { up } misfitRmsEnuMm { up } positions(stations: ["R001"]) { xyz { x y z } }';
  const all = await first(
    'REG',
    methods.map((m) => `${m}: aligned(alignment: { network: "GLB", method: ${m} }) { ${fields} }`).join(' '),
  );
  const { helmert, rmsEnuMm } = all.HELMERT;
  expect(methods.map((method) => all[method].helmert)).toEqual([helmert, null, null, helmert, helmert]);
  for (const method of HOLDING) {
    expect(all[method].misfitRmsEnuMm).toEqual(rmsEnuMm);
    expect(largestDifference(all[method].positions[0].xyz, truePosition(world, stations[1], 0))).toBeLessThan(0.01);
  }
  expect(all.WEIGHTED_CONSTRAINTS.rmsEnuMm.up).toBeLessThan(rmsEnuMm.up);
  expect(all.WEIGHTED_CONSTRAINTS.rmsEnuMm.up).toBeGreaterThan(all.TIGHT_CONSTRAINTS.rmsEnuMm.up);
  expect(all.TIGHT_CONSTRAINTS.rmsEnuMm.up).toBeLessThan(0.001);
});

test.each(HOLDING)('a series by %s has the points of its aligned solutions', async (method) => {
  const alignment = `network: "GLB", method: ${method}, stations: ["R013", "R005", "R008", "R011", "R012"]`;
  const { station } = await archive.query(
    `{ station(ref: "R001") { series(network: "REG", alignment: { ${alignment} }) { points { ${PLACE} } } } }`,
  );
  const { xyz, sigmaEnuMm } = (await aligned('REG', alignment)).positions[1];
  expect(station.series.points).toHaveLength(3);
  expect(largestDifference(station.series.points[0], [xyz, sigmaEnuMm])).toBeLessThan(1e-6);
});

test('a network fixed to itself is its published solution', async () => {
  const { positions } = await aligned('REG', 'network: "REG", method: FIXED');
  expect(positions).toEqual((await first('REG', `positions { station { code } ${PLACE} }`)).positions);
});

test("a frame's sigmas are used, and the week's sigmas are not scaled to them", async () => {
  const { warnings, covarianceFactor, positions } = await aligned('REG', 'frame: "F", method: FIXED');
  expect([warnings, covarianceFactor]).toEqual([
    [expect.stringMatching(/covariance of F is taken from its sigmas/)],
    1,
  ]);
  expect(largestDifference(positions[4].xyz, truePosition(world, stations[4], 0))).toBeLessThan(1e-6);
  expect(positions[4].sigmaEnuMm.up).toBeGreaterThan(0);
  expect(positions[4].sigmaEnuMm.up).toBeLessThan(positions[0].sigmaEnuMm.up);
});

test.each(HOLDING)('%s on a file without a matrix moves every station, and says so', async (method) => {
  const { positions, warnings } = await aligned('FLAT', `frame: "F", method: ${method}`);
  expect(largestDifference(positions[1].xyz, truePosition(world, stations[1], 0))).toBeLessThan(1e-6);
  expect(warnings[0]).toMatch(/no covariance between stations, so the stations that are not references/);
});

test.skipIf(!hasShared)("ITRF2014's position sigmas grow with the sigmas of its velocities", () => {
  const frame = readFrame(readFileSync(shared('data/frames/ITRF2014_GNSS.SSC.txt')));
  const station = frame.stations.find(({ code }) => code === 'OPMT');
  const epoch = station.segments[0].referenceEpoch + 10 * YEAR;
  // The table has 0.0006 m and 0.00003 m/yr in X.
  expect(varianceAt(station, epoch)[0]).toBeCloseTo(0.0006 ** 2 + 0.0003 ** 2, 14);
});
