// Densify's answers, through the API, against those that pytrf gave for the same files. README.md has the method.
import { mkdirSync, readFileSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { importJumps } from '../../jobs/2-archive/tables/import.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { save } from '../support/files.js';
import { runJob } from '../support/jobs.js';
import { fingerprintOf, INPUTS } from './inputs.js';

const pytrf = JSON.parse(readFileSync(new URL('pytrf.json', import.meta.url), 'utf8'));
const CENTRES = ['AAA', 'BBB', 'CCC'];
const FRAME_STATIONS = ['R000', 'R002', 'R004', 'R006', 'R007', 'R010', 'R011', 'R012'];
const POSITIONS = 'positions { station { code } xyz { x y z } covarianceXyzMm2 { xx yy zz } }';

/** In metres. A SINEX file gives a coordinate to 1e-8 m, so this allows for its last digit. */
const XYZ_TOLERANCE = 2e-8;
/** In mm, mm/yr, ppb, mas or degrees of freedom. */
const TOLERANCE = 1e-5;

const keptFolder = process.env.DENSIFY_TEST_KEEP_INPUTS;
if (keptFolder) {
  mkdirSync(keptFolder, { recursive: true });
  for (const [name, texts] of Object.entries(INPUTS))
    for (const [i, text] of texts.entries()) save(`${name}-${String(i).padStart(2, '0')}.snx`, text, keptFolder);
}

const column = (rows, name) => rows.map((row) => row[name]);
const sigmasOf = ({ xx, yy, zz }) => [xx, yy, zz].map(Math.sqrt);
const expectNear = (found, recorded, tolerance = TOLERANCE) =>
  expect(largestDifference(found, recorded)).toBeLessThan(tolerance);

/** Densify's rows in the order of the recorded stations, which must be the same stations. */
function inOrderOf(recorded, rows) {
  expect(rows.map(({ station }) => station.code).sort()).toEqual(Object.keys(recorded).sort());
  return Object.keys(recorded).map((code) => rows.find(({ station }) => station.code === code));
}

/**
 * What Densify's datum adds to the variance of each coordinate of a combination, in mm². Its seven constraints each have
 * a sigma of 0.1 mm, with the rotations and the scale measured at the datum stations' RMS distance from their centroid.
 */
function datumVariance(point, datumPoints) {
  const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
  const centroid = [0, 1, 2].map((axis) => mean(column(datumPoints, axis)));
  const squaredDistance = (xyz) => Math.hypot(...xyz.map((value, axis) => value - centroid[axis])) ** 2;
  return 0.1 ** 2 * (1 + squaredDistance(point) / mean(datumPoints.map(squaredDistance)));
}

test.each(Object.keys(INPUTS))('the simulator still makes the files that pytrf was given: %s', (name) => {
  const [found, recorded] = [fingerprintOf(INPUTS[name]), pytrf.inputs[name]];
  const advice = `The simulated files have changed, so the recorded answers do not apply. Found ${JSON.stringify(found)}`;
  expect(found.sha256, advice).toBe(recorded.sha256);
  for (const [block, sum] of Object.entries(recorded.sums))
    expect(Math.abs(found.sums[block] - sum), advice).toBeLessThan(block.includes('MATRIX') ? 1e-10 : 1e-6);
});

describe('as in pytrf', () => {
  let archive;
  let worker;
  beforeAll(async () => {
    archive = await openArchive();
    worker = await startWorker(archive.workspace, console.error);
    await archive.addFrame('F', INPUTS.frame[0]);
    for (const network of ['ONE', 'STACK', ...CENTRES]) await archive.ingest(network, INPUTS[network]);
    await importJumps(archive.db, save('jumps.snx', INPUTS.jumps[0]), { table: 'default' });
  });
  afterAll(async () => {
    await worker.stop();
    await archive.close();
  });

  test.each(pytrf.alignments.map(({ options, ...recorded }) => [options, recorded]))(
    'a constrained solution is aligned with %j',
    async (options, { helmert, xyz, sigmaXyzMm }) => {
      const { solutions } = await archive.query(
        `query ($alignment: AlignmentInput!) { solutions(network: "ONE") { nodes { aligned(alignment: $alignment) {
          helmert { txMm tyMm tzMm scalePpb rxMas ryMas rzMas } ${POSITIONS} } } } }`,
        { alignment: { frame: 'F', rejectOutliers: false, ...options } },
      );
      const [{ aligned }] = solutions.nodes;
      const positions = inOrderOf(xyz, aligned.positions);
      expectNear(column(positions, 'xyz'), xyz, XYZ_TOLERANCE);
      if (helmert) expectNear(aligned.helmert, helmert);
      if (sigmaXyzMm) expectNear(column(positions, 'covarianceXyzMm2').map(sigmasOf), sigmaXyzMm);
    },
  );

  test('80 weeks are stacked, with a jump in position and a jump in velocity', async () => {
    const input = {
      networks: ['STACK'],
      frame: 'F',
      datumStations: FRAME_STATIONS,
      referenceEpoch: '2021-01-10',
      weighting: 'FULL',
      rejectOutliers: false,
    };
    const { velocities } = await archive.query(
      `query ($input: VelocityInput!) { velocities(input: $input) { networks { varianceFactor } stations { station { code }
        segments { xyz { x y z } velocityXyzMmPerYr { x y z } velocityCovarianceXyzMm2PerYr2 { xx yy zz } } } } }`,
      { input },
    );
    const { segments, varianceFactor } = pytrf.stack;
    const found = column(inOrderOf(segments, velocities.stations), 'segments').flat();
    const recorded = Object.values(segments).flat();
    expectNear(column(found, 'xyz'), column(recorded, 'xyz'), XYZ_TOLERANCE);
    expectNear(column(found, 'velocityXyzMmPerYr'), column(recorded, 'velocityXyzMmPerYr'));
    const sigmas = column(found, 'velocityCovarianceXyzMm2PerYr2').map(sigmasOf);
    expectNear(sigmas, column(recorded, 'velocitySigmaXyzMmPerYr'));
    expectNear(column(velocities.networks, 'varianceFactor'), [varianceFactor], 1e-7);
  });

  test("three centres' solutions of a week are combined", async () => {
    // The limits are wide, so that the check between centres rejects nothing.
    const input = { networks: CENTRES, frame: 'F', into: 'CMB', horizontalLimitMm: 100, verticalLimitMm: 100 };
    const { combinedWeeks } = await runJob(
      archive,
      'mutation ($input: CombinationInput!) { startCombination(input: $input) { id } }',
      { input },
      `combinedWeeks { solution { ${POSITIONS} combination { inputs { varianceFactor degreesOfFreedom } } } }`,
    );
    const [{ solution }] = combinedWeeks;
    const { givenVarianceFactors, redundancies, xyz, sigmaXyzMm } = pytrf.combination;
    // pytrf was given Densify's variance factors. If they change, the answers must be recorded again.
    expectNear(column(solution.combination.inputs, 'varianceFactor'), givenVarianceFactors, 1e-7);
    expectNear(column(solution.combination.inputs, 'degreesOfFreedom'), redundancies);
    const positions = inOrderOf(xyz, solution.positions);
    expectNear(column(positions, 'xyz'), xyz, XYZ_TOLERANCE);
    const datumPoints = FRAME_STATIONS.map((code) => xyz[code]);
    const withDatum = Object.entries(sigmaXyzMm).map(([code, sigmas]) =>
      sigmas.map((sigma) => Math.sqrt(sigma ** 2 + datumVariance(xyz[code], datumPoints))),
    );
    expectNear(column(positions, 'covarianceXyzMm2').map(sigmasOf), withDatum);
  });
});
