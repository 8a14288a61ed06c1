import { afterAll, beforeAll, expect, test } from 'vitest';
import { add } from '../../geodesy/numerics/vector.js';
import { truePosition } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { allWeeks, FIRST_WEEK, region, weekFile } from '../support/simulate.js';

const world = region({ count: 14, weeks: 6 });
const { stations } = world;
const truthOf = (index, weeks) => weeks.map((week) => truePosition(world, stations[index], week));
const SHIFT = [0.3, -0.2, 0.1];

let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, stations.slice(4)));
  // The solutions have no noise, but are displaced, and distorted by tight constraints.
  // Week 2 has two reference stations, and in week 4 R009 is 3 m off.
  const move = (xyz, { code }, week) => add(add(xyz, SHIFT), code === 'R009' && week === 4 ? [0, 3, 0] : [0, 0, 0]);
  await archive.ingest(
    'REG',
    allWeeks(world, (week) => ({
      noise: 0,
      datumSigma: 0.3,
      sigma: 0.01,
      move,
      stations: week === 2 ? stations.slice(0, 6) : stations,
    })),
  );
  await archive.ingest(
    'GLB',
    allWeeks(world, () => ({ noise: 0, datumSigma: 0.001, stations: stations.slice(4) })).slice(0, 4),
  );
  await archive.ingest('FLAT', [
    { ...weekFile(world, 0, { noise: 0, datumSigma: 0, move }), estimateMatrix: undefined },
  ]);
});
afterAll(() => archive.close());

async function series(alignment, { network = 'REG', ref = 'R001', fields = 'gpsWeek xyz { x y z }' } = {}) {
  const query = `query ($ref: String!, $network: String!, $alignment: AlignmentInput) { station(ref: $ref) { series(network: $network, alignment: $alignment) {
    warnings skipped { reason solution { gpsWeek } } points { ...point } } } } fragment point on SeriesPoint { ${fields} }`;
  return (await archive.query(query, { ref, network, alignment })).station.series;
}

async function aligned(alignment, week = 0) {
  const { solutions } = await archive.query('{ solutions(network: "REG") { nodes { id } } }');
  const query = `query ($id: ID!, $alignment: AlignmentInput!) { solution(id: $id) { aligned(alignment: $alignment) { warnings helmert { txMm tyMm tzMm scalePpb }
    rmsEnuMm { east north up } residuals { station { code } enuMm { east north up } rejected } positions { xyz { x y z } sigmaEnuMm { east north up } } } } }`;
  return (await archive.query(query, { id: solutions.nodes[week].id, alignment })).solution.aligned;
}

const rejectedIn = ({ residuals }) => residuals.filter(({ rejected }) => rejected).map(({ station }) => station.code);

test.each([
  ['HELMERT', 'UNIT'],
  ['HELMERT', 'STATION'],
  ['HELMERT', 'FULL'],
  ['MINIMUM_CONSTRAINTS', 'UNIT'],
  ['MINIMUM_CONSTRAINTS', 'FULL'],
  ['TIGHT_CONSTRAINTS', 'UNIT'],
])('%s with %s weights gives the true history, and skips the week that it cannot align', async (method, weighting) => {
  const { points, skipped, warnings } = await series({ frame: 'F', method, weighting });
  expect(
    largestDifference(
      points.map(({ xyz }) => xyz),
      truthOf(1, [0, 1, 3, 4, 5]),
    ),
  ).toBeLessThan(5e-5);
  expect(skipped).toEqual([
    { solution: { gpsWeek: FIRST_WEEK + 2 }, reason: expect.stringMatching(/Too few reference stations: 2/) },
  ]);
  expect(warnings).toEqual([]);
});

test('a solution is aligned to the global solution of the same week, and skipped if there is none', async () => {
  const { points, skipped } = await series({ network: 'GLB' });
  expect(
    largestDifference(
      points.map(({ xyz }) => xyz),
      truthOf(1, [0, 1, 3]),
    ),
  ).toBeLessThan(1e-6);
  expect(skipped.map(({ reason }) => reason.slice(0, 38))).toEqual([
    expect.stringMatching(/^Too few/),
    `GLB has no solution for GPS week ${FIRST_WEEK + 4}.`,
    `GLB has no solution for GPS week ${FIRST_WEEK + 5}.`,
  ]);
});

test('the parameters lead from the solution to the target, and those left out are zero', async () => {
  const { helmert } = await aligned({ frame: 'F', parameters: ['TRANSLATION'] });
  expect(largestDifference(helmert, [-300, 200, -100, 0])).toBeLessThan(0.1);
  expect(helmert.scalePpb).toBe(0);
});

test('a rejected reference station is left out of the fit, but stays in the solution', async () => {
  const result = await aligned({ frame: 'F' }, 4);
  expect(rejectedIn(result)).toEqual(['R009']);
  expect(Math.hypot(...Object.values(result.residuals[5].enuMm))).toBeCloseTo(3000, 1);
  expect(largestDifference(result.positions[9].xyz, add(truthOf(9, [4])[0], [0, 3, 0]))).toBeLessThan(1e-5);
  expect(largestDifference(result.rmsEnuMm, [0, 0, 0])).toBeLessThan(0.01);
  expect((await aligned({ frame: 'F', rejectOutliers: false }, 4)).warnings).toEqual([
    expect.stringMatching(/misfit F by more than/),
  ]);
});

test('three reference stations of which one is metres off give no point', async () => {
  const { skipped } = await series({ frame: 'F', stations: ['R009', 'R010', 'R011'] });
  expect(skipped.at(-1)).toEqual({
    solution: { gpsWeek: FIRST_WEEK + 4 },
    reason: expect.stringMatching(/too few agree/),
  });
});

test('a series has the sigmas of its aligned solution: millimetres, where the free ones are decimetres', async () => {
  const alignment = { frame: 'F', stations: ['R013', 'R005', 'R008', 'R011', 'R012', 'R002'] };
  await series(alignment);
  const { points, warnings } = await series(alignment, { fields: 'sigmaEnuMm { east north up }' });
  const { sigmaEnuMm } = (await aligned(alignment)).positions[1];
  expect(largestDifference(points[0].sigmaEnuMm, sigmaEnuMm)).toBeLessThan(1e-6);
  expect(sigmaEnuMm.east).toBeGreaterThan(0.8);
  expect(sigmaEnuMm.up).toBeLessThan(6);
  expect(warnings).toEqual([expect.stringMatching(/REG-0\.snx.*not used: R002\./)]);
});

test('removeConstraints false starts from the published solution', async () => {
  const { rmsEnuMm } = await aligned({ frame: 'F', removeConstraints: false, rejectOutliers: false }, 0);
  expect(Math.hypot(...Object.values(rmsEnuMm))).toBeGreaterThan(0.01);
});

test('minimum constraints on a file without a matrix move every station, and say so', async () => {
  const { points, warnings } = await series({ frame: 'F', method: 'MINIMUM_CONSTRAINTS' }, { network: 'FLAT' });
  expect(largestDifference(points[0].xyz, truthOf(1, [0]))).toBeLessThan(1e-6);
  expect(warnings).toEqual([expect.stringMatching(/no covariance between stations/)]);
});

test('no cached alignment is used after a new outlier period, a new frame or a revised target', async () => {
  expect(rejectedIn(await aligned({ frame: 'F' }))).toEqual([]);
  await archive.query(
    'mutation { addOutlierPeriod(input: { station: "R006", from: 2000, to: 2030, network: "REG" }) { id } }',
  );
  expect(rejectedIn(await aligned({ frame: 'F' }))).toEqual(['R006']);

  const raised = [add(truthOf(1, [0])[0], [0, 0, 1])];
  await archive.addFrame(
    'F',
    frameSinex(
      world,
      stations.slice(4).map((station) => ({ ...station, xyz: add(station.xyz, [0, 0, 1]) })),
    ),
  );
  expect(largestDifference((await series({ frame: 'F' })).points[0].xyz, raised)).toBeLessThan(1e-6);
  await series({ network: 'GLB' });
  await archive.ingest('GLB', [
    weekFile(world, 0, { noise: 0, stations: stations.slice(4), move: (xyz) => add(xyz, [0, 0, 1]) }),
  ]);
  expect(largestDifference((await series({ network: 'GLB' })).points[0].xyz, raised)).toBeLessThan(1e-6);
});
