import { afterAll, beforeAll, expect, test } from 'vitest';
import { readDiscontinuities, readFrame, readSinex } from '../../formats/index.js';
import { formatSinexTime } from '../../formats/input/time.js';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { gpsWeekStart, toIso, yearsBetween } from '../../geodesy/coordinates/epoch.js';
import { positionAt } from '../../geodesy/coordinates/frame.js';
import { cholesky } from '../../geodesy/linalg/invert.js';
import { submatrix } from '../../geodesy/linalg/matrix.js';
import { add, rotateBack, scale } from '../../geodesy/numerics/vector.js';
import { weekEpoch, withJump } from '../../geodesy/simulation/world.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { runJob } from '../support/jobs.js';
import { allWeeks, FIRST_WEEK, region } from '../support/simulate.js';

const QUAKE = gpsWeekStart(FIRST_WEEK + 30);
const world = withJump(
  withJump(region({ weeks: 110 }), 'R008', 50, [0.02, 0, 0], [0.005, 0, 0]),
  'R009',
  30,
  [0, 0.1, 0],
);
const HOSTILE = '=1+1,"x";';
const ENU = '{ east north up }';
const FIELD = `referenceEpoch export { sinex ssc csv psvelo geojson } stations { station { code } noise { whiteEnuMm ${ENU} } jumps { sizeEnuMm ${ENU} realisticSigmaEnuMm ${ENU} }
  segments { xyz { x y z } velocityEnuMmPerYr ${ENU} formalPositionSigmaEnuMm ${ENU} formalSigmaEnuMmPerYr ${ENU} realisticSigmaEnuMmPerYr ${ENU} } }`;
const input = {
  networks: ['NET'],
  frame: 'F',
  stations: ['R010', 'R008', 'R009', 'R011', 'R001'],
  seasonal: ['ANNUAL'],
  postSeismic: 'ESTIMATE',
  referenceEpoch: '2019-03-04',
};
const velocities = async (fields, changes) =>
  (
    await archive.query(`query ($input: VelocityInput!) { velocities(input: $input) { ${fields} } }`, {
      input: { ...input, ...changes },
    })
  ).velocities;

let archive;
let field;
beforeAll(async () => {
  archive = await openArchive();
  const earlier = gpsWeekStart(FIRST_WEEK - 20);
  const move = (xyz, { code }, week) => {
    const since = (epoch) => Math.max(0, yearsBetween(epoch, weekEpoch(FIRST_WEEK + week)));
    const north =
      { R009: 0.04 * Math.log1p(since(QUAKE) / 0.1), R011: 0.05 * Math.log1p(since(earlier) / 0.5) }[code] ?? 0;
    return add(xyz, rotateBack(enuRotation(xyz), [0, north, 0]));
  };
  await archive.addFrame(
    'F',
    frameSinex(world, [...world.stations.slice(0, 8), world.stations[11]]),
    ` R011  A 90011M001 ${formatSinexTime(earlier)} E 0\n N 1 50.00 0.5000\n U 0\n`,
  );
  const files = allWeeks(world, () => ({ move }));
  await archive.ingest(
    'NET',
    files.map((file) => ({
      ...file,
      sites: file.sites.map((site) => (site.code === 'R010' ? { ...site, domes: null, description: HOSTILE } : site)),
    })),
  );
  await archive.query(`mutation { a: addJump(input: { station: "R008", epoch: "${toIso(world.stations[8].jumps[0].epoch)}", kind: VELOCITY }) { id }
    b: addJump(input: { station: "R009", epoch: "${toIso(QUAKE)}", cause: EARTHQUAKE }) { id } }`);
  const worker = await startWorker(archive.workspace, console.error);
  const mutation = 'mutation ($input: VelocityInput!) { saveVelocities(name: "cum", input: $input) { id } }';
  field = (await runJob(archive, mutation, { input: { ...input, realisticSigmas: true } }, `velocities { ${FIELD} }`))
    .velocities;
  await worker.stop();
});
afterAll(() => archive.close());

test('noise models that are fitted on demand equal those that were stored', async () => {
  const now = await velocities(FIELD);
  expect(now.stations).toEqual(field.stations);
  const [{ sizeEnuMm, realisticSigmaEnuMm }] = now.stations[1].jumps;
  expect(Math.abs(sizeEnuMm.east - 20)).toBeLessThan(2 * realisticSigmaEnuMm.east);
  expect(now.export.psvelo).toMatch(/The sigmas are formal/);
  expect(readSinex(Buffer.from(now.export.sinex)).estimateMatrix.values).toEqual(
    readSinex(Buffer.from(field.export.sinex)).estimateMatrix.values,
  );
});

test('the SINEX file reproduces the saved frame with its post-seismic terms, and the SSC table without them', async () => {
  for (const [format, codes] of [
    ['sinex', input.stations],
    ['ssc', ['R010', 'R008', 'R001']],
  ]) {
    const { stations, warnings } = readFrame(Buffer.from(field.export[format]));
    expect([stations.map(({ code }) => code), warnings]).toEqual([input.stations, []]);
    for (const code of codes) {
      for (const epoch of [weekEpoch(FIRST_WEEK + 10), weekEpoch(FIRST_WEEK + 300)]) {
        const { station } = await archive.query(
          `{ station(ref: "${code}") { position(frame: "cum", epoch: "${toIso(epoch)}") { x y z } } }`,
        );
        expect(
          largestDifference(
            positionAt(
              stations.find((one) => one.code === code),
              epoch,
            ),
            station.position,
          ),
        ).toBeLessThan(format === 'ssc' ? 1e-5 : 1e-7);
      }
    }
  }
  expect(field.export.ssc).toMatch(/also need their post-seismic models.*: R009, R011\./);
  expect(readDiscontinuities(Buffer.from(field.export.sinex)).jumps.map(({ code, kind }) => [code, kind])).toEqual([
    ['R008', 'VELOCITY'],
    ['R009', 'POSITION'],
  ]);
});

test("the SINEX covariance is positive definite, and gives the API's sigmas", () => {
  const { estimates, estimateMatrix, warnings } = readSinex(Buffer.from(field.export.sinex));
  expect(warnings).toEqual([]);
  expect(field.export.sinex.split('\n').filter((line) => line.length > 80)).toEqual([]);
  expect(() => cholesky(estimateMatrix.values)).not.toThrow();
  for (const { station, segments } of field.stations) {
    for (const [i, segment] of segments.entries()) {
      const sigmas = ['STAX', 'VELX'].map((type) => {
        const first = estimates.findIndex(
          (row) => row.type === type && row.code === station.code && row.solution === String(i + 1),
        );
        return scale(
          enuSigmas(enuRotation(Object.values(segment.xyz)), [
            ...submatrix(estimateMatrix.values, [first, first + 1, first + 2]).data,
          ]),
          1000,
        );
      });
      expect(largestDifference(sigmas, [segment.formalPositionSigmaEnuMm, segment.formalSigmaEnuMmPerYr])).toBeLessThan(
        1e-5,
      );
    }
  }
});

test('CSV, GeoJSON and psvelo hold the same numbers, and a description stays text', () => {
  const segments = field.stations.flatMap((station) => station.segments);
  const { features } = JSON.parse(field.export.geojson);
  const column = (name) =>
    features.map(({ properties }) => ['east', 'north', 'up'].map((axis) => properties[name.replace('*', axis)]));
  expect(
    largestDifference(
      column('velocity_*_mm_per_yr'),
      segments.map((one) => one.velocityEnuMmPerYr),
    ),
  ).toBeLessThan(1e-4);
  expect(
    largestDifference(
      column('realistic_sigma_*_mm_per_yr'),
      segments.map((one) => one.realisticSigmaEnuMmPerYr),
    ),
  ).toBeLessThan(1e-4);
  const [{ properties, geometry }] = features;
  expect(properties.description).toBe(HOSTILE);
  expect(geometry.coordinates[1]).toBe(properties.latitude_deg);

  const [head, first, second] = field.export.csv.split('\n');
  expect([head, second]).toEqual([Object.keys(properties).join(), Object.values(features[1].properties).join()]);
  expect(first).toMatch(/^R010,,"'=1\+1,""x"";",1,/);

  const lines = field.export.psvelo
    .trim()
    .split('\n')
    .filter((line) => line[0] !== '#')
    .map((line) => line.trim().split(/ +/));
  expect(lines.map((fields) => fields[7])).toEqual(['R010', 'R008_1', 'R008_2', 'R009', 'R011', 'R001']);
  const { velocityEnuMmPerYr: v, realisticSigmaEnuMmPerYr: s } = segments[0];
  expect(
    largestDifference(lines[0].slice(0, 6).map(Number), [
      ...geometry.coordinates.slice(0, 2),
      v.east,
      v.north,
      s.east,
      s.north,
    ]),
  ).toBeLessThan(1e-4);
});

test("velocities relative to a pole lose the plate's rotation, in the API and in its files", async () => {
  const { eulerPole, stations } = await velocities(
    `stations { segments { velocityEnuMmPerYr ${ENU} } } eulerPole(stations: ["R000", "R001", "R002", "R003", "R004", "R005", "R006", "R007"]) {
      wrmsEastMmPerYr stations { inFit velocityEnuMmPerYr ${ENU} } export { geojson } }`,
    { stations: null },
  );
  expect(eulerPole.stations.map(({ inFit }) => inFit).lastIndexOf(true)).toBe(7);
  // The simulated stations have 1 mm/yr of their own.
  const speeds = (all) => all.map(({ east, north }) => Math.hypot(east, north)).slice(0, 8);
  expect(Math.max(...speeds(eulerPole.stations.map((one) => one.velocityEnuMmPerYr)))).toBeLessThan(3);
  expect(Math.min(...speeds(stations.map(({ segments }) => segments[0].velocityEnuMmPerYr)))).toBeGreaterThan(6);
  const [{ properties }] = JSON.parse(eulerPole.export.geojson).features;
  expect(properties.frame).toMatch(/^F less a rotation of/);
  expect(properties.velocity_east_mm_per_yr).toBeCloseTo(eulerPole.stations[0].velocityEnuMmPerYr.east, 3);
  expect(
    await archive.refusal(
      '{ savedVelocities(name: "cum") { velocities { eulerPole(stations: ["R001", "R002"]) { latitudeDeg } } } }',
    ),
  ).toMatchObject({
    code: 'NOT_FOUND',
    message: expect.stringMatching(/no velocity for R002/),
  });
});
