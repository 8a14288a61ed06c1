// Compares what the API gives for the demo's archive with the true values that it was simulated from.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { DEGREE, enuRotation, fromGeodetic, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { rotate, scale } from '../../geodesy/numerics/vector.js';
import { thrustDisplacement } from '../../geodesy/simulation/thrust.js';
import { distanceKm } from '../../geodesy/stations/earthquake.js';
import { DEMO_EARTHQUAKE } from '../../jobs/5-automation/demo/earthquake.js';
import { demoWorld } from '../../jobs/5-automation/demo/scenario.js';
import { post } from '../support/archive.js';
import { start } from '../support/cli.js';

const ENU = '{ east north up }';
const stations = new Map(demoWorld().stations.map((station) => [station.code, station]));
const moved = [...stations.values()].filter(({ jumps }) => jumps.some(({ afterslip }) => afterslip));
const trueStep = (code) =>
  scale(stations.get(code).jumps.find(({ afterslip }) => afterslip)?.stepEnu ?? [0, 0, 0], 1000);
const trueVelocity = (code) => scale(rotate(enuRotation(stations.get(code).xyz), stations.get(code).velocity), 1000);
const rms = (values) => Math.hypot(...values) / Math.sqrt(values.length);

/**
 * `rows` are [estimate, sigma, truth]. The sigmas must cover the errors. Unless `areGenerous`, they must also not be
 * far larger than the errors.
 */
function expectWithinSigmas(rows, areGenerous = false) {
  const ratios = rows.flatMap(([value, sigma, truth]) =>
    ['east', 'north', 'up'].map((axis, i) => Math.abs(value[axis] - truth[i]) / sigma[axis]),
  );
  expect(ratios.filter((ratio) => ratio < 2).length / ratios.length).toBeGreaterThanOrEqual(0.9);
  expect(Math.max(...ratios)).toBeLessThan(3.5);
  if (!areGenerous) expect(rms(ratios)).toBeGreaterThan(0.3);
}

let [folder, demo] = [];
async function ask(query) {
  const { data, errors } = await post(demo.url, query);
  expect(errors).toBeUndefined();
  return data;
}

beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), 'densify-demo-'));
  demo = await start(['demo', '--port', '0'], { DENSIFY_DATA: folder });
  const states = async () => (await ask('{ jobs { nodes { state } } }')).jobs.nodes.map(({ state }) => state);
  while ((await states()).some((state) => state === 'QUEUED' || state === 'RUNNING')) await setTimeout(500);
  expect(await states()).toEqual(['DONE', 'DONE', 'DONE']);
}, 400_000);
afterAll(async () => {
  await demo?.stop();
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
});

test('the thrust pulls the land towards the trench, and its far field falls with the square of the distance', () => {
  const eastAt = (degrees) => {
    const [latitude, longitude] = [0, degrees * DEGREE];
    const onEquator = { ...DEMO_EARTHQUAKE, latitudeDeg: 0, longitudeDeg: 0 };
    return thrustDisplacement(onEquator, fromGeodetic({ latitude, longitude, height: 0 }))[0];
  };
  expect(eastAt(3)).toBeLessThan(-0.1);
  expect(eastAt(-3)).toBeGreaterThan(0.1);
  expect(eastAt(15) / eastAt(30)).toBeCloseTo(4, 0);
  const near = moved.filter(({ xyz }) => distanceKm(DEMO_EARTHQUAKE, toGeodetic(xyz)) < 1000);
  expect(Math.max(...near.map(({ code }) => Math.hypot(...trueStep(code))))).toBeGreaterThan(50);
  expect(moved.filter(({ code }) => Math.hypot(...trueStep(code)) > 5).length).toBeGreaterThan(21 / 2);
});

test("the curation table has the earthquake's jump at exactly the stations that it moved", async () => {
  const { jumps } = await ask('{ jumps { nodes { code earthquakeId } } }');
  const applied = jumps.nodes.filter(({ earthquakeId }) => earthquakeId === DEMO_EARTHQUAKE.id);
  expect(applied.map(({ code }) => code).sort()).toEqual(moved.map(({ code }) => code));
});

test.each(['SIMULATED-SOUTH-AMERICA', 'SIMULATED-GLOBAL'])('the offsets in %s are the true ones', async (network) => {
  const { earthquake } = await ask(`{ earthquake(id: "${DEMO_EARTHQUAKE.id}") { offsets(network: "${network}") {
    datum stations { station { code } offsetEnuMm ${ENU} sigmaEnuMm ${ENU} } } } }`);
  expect(earthquake.offsets.datum).not.toBe('NONE');
  expectWithinSigmas(
    earthquake.offsets.stations.map((one) => [one.offsetEnuMm, one.sigmaEnuMm, trueStep(one.station.code)]),
  );
});

const FITS = `stations { station { code }
  segments { velocityEnuMmPerYr ${ENU} realisticSigmaEnuMmPerYr ${ENU} }
  jumps { sizeEnuMm ${ENU} realisticSigmaEnuMm ${ENU} } }`;

test.each([
  ['the saved stack of all networks', `savedVelocities(name: "SIMULATED-VELOCITIES") { velocities { ${FITS} } }`],
  [
    'a stack of the shaken region alone',
    `velocities(input: { networks: ["SIMULATED-SOUTH-AMERICA"], frame: "SIMULATED-FRAME", weighting: STATION,
      seasonal: [ANNUAL], postSeismic: ESTIMATE }) { ${FITS} }`,
  ],
])('%s has the true steps and velocities', { timeout: 120_000 }, async (_, query) => {
  const data = await ask(`{ ${query} }`);
  const fits = (data.savedVelocities ?? data).velocities.stations.filter(({ station }) => station.code.startsWith('S'));
  expect(fits).toHaveLength(21);
  expectWithinSigmas(
    fits.map(({ station, jumps: [step] }) => [step.sizeEnuMm, step.realisticSigmaEnuMm, trueStep(station.code)]),
    // Stacked alone, the region takes its datum from the frame's offsets. The stack gives those offsets sigmas of 4 to
    // 8 mm, but the demo's are exact, so the resulting sigmas are generous.
    !data.savedVelocities,
  );
  expectWithinSigmas(
    fits.map(({ station, segments: [one] }) => [
      one.velocityEnuMmPerYr,
      one.realisticSigmaEnuMmPerYr,
      trueVelocity(station.code),
    ]),
  );
});

// Each station has a motion of its own, of 1 mm/yr in each component. The table lacks a jump of E007, and N007 changes its velocity.
test.each([
  ['E', 'ITRF2020-EURA'],
  ['N', 'ITRF2020-NOAM'],
  ['S', 'ITRF2020-SOAM'],
])('the stations whose codes start with %s are nearly at rest in %s', async (prefix, frame) => {
  const speeds = `stations { station { code } segments { velocityEnuMmPerYr ${ENU} } }`;
  const { velocities } = (
    await ask(
      `{ savedVelocities(name: "SIMULATED-VELOCITIES") { velocities { ${speeds} inFrame(frame: "${frame}") { ${speeds} } } } }`,
    )
  ).savedVelocities;
  const speedIn = (field) =>
    rms(
      field.stations
        .filter(({ station: { code } }) => code.startsWith(prefix) && code !== 'E007')
        .map(({ segments: [{ velocityEnuMmPerYr: own }] }) => Math.hypot(own.east, own.north)),
    );
  expect(speedIn(velocities)).toBeGreaterThan(10);
  expect(speedIn(velocities.inFrame)).toBeLessThan(2);
});
