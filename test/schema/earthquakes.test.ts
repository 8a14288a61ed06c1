// Tests an earthquake from end to end: its jumps in a curation table, its displacement field, and the datum across it.

import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { weekEpoch } from '../../geodesy/simulation/world.js';
import { detect } from '../../jobs/3-analysis/detection/detect.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { earthquakeIn, standardized } from '../support/earthquake.js';
import { allWeeks, FIRST_WEEK, region } from '../support/simulate.js';

const world = region({ count: 24, weeks: 60 });
const quake = earthquakeIn(world, 30, { afterslip: 0.1 });
const [moved, resting] = [
  world.stations.filter(quake.isReached),
  world.stations.filter((one) => !quake.isReached(one)),
];
const truthOf = (code) =>
  quake.offsetOf(world.stations.find((station) => station.code === code)).map((value) => 1000 * value);

let archive;
const shell = (...args) => densify(args, { DATABASE_URL: archive.databaseUrl });
const ENU = '{ east north up }';
const codesOf = (notices) => notices.map(({ code }) => code);

async function offsets(network) {
  const { earthquake } = await archive.query(`{ earthquake(id: "great") { offsets(network: "${network}") {
    datum notices { code message } stations { station { code } offsetEnuMm ${ENU} sigmaEnuMm ${ENU} } } } }`);
  const { stations, ...rest } = earthquake.offsets;
  const errors = stations.flatMap(({ station, offsetEnuMm, sigmaEnuMm }) =>
    standardized(Object.values(offsetEnuMm), Object.values(sigmaEnuMm), truthOf(station.code)),
  );
  const eastSigmas = stations.map(({ sigmaEnuMm }) => sigmaEnuMm.east).sort((a, b) => a - b);
  return {
    ...rest,
    stations,
    held: errors.filter((error) => error < 2).length / errors.length,
    sigma: eastSigmas[eastSigmas.length >> 1],
  };
}

beforeAll(async () => {
  archive = await openArchive();
  const { move } = quake;
  await archive.ingest(
    'LOOSE',
    allWeeks(world, () => ({ move, datumSigma: 0.3 })),
  );
  await archive.ingest(
    'INSIDE',
    allWeeks(world, () => ({ move, datumSigma: 0.3, stations: moved, seed: 1 })),
  );
  await archive.ingest(
    'STEADY',
    allWeeks(world, () => ({ move, datumSigma: 0, stations: moved.slice(0, 12), seed: 2 })),
  );
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.query('mutation ($text: String) { importEarthquakes(file: { text: $text }) { addedCount } }', {
    text: quake.catalogue,
  });
});
afterAll(() => archive.close());

describe('an earthquake that is not yet in the table', () => {
  test('the stations beyond its reach hold the datum of a loose network, whose offsets are true within their sigmas', async () => {
    const field = await offsets('LOOSE');
    expect(field).toMatchObject({ datum: 'DISTANT_STATIONS', stations: { length: 24 } });
    expect(field.held).toBeGreaterThan(0.9);
    expect(field.sigma).toBeLessThan(10);
  });

  test('without such stations the sigmas cover what is unknown, and a notice says so', async () => {
    const field = await offsets('INSIDE');
    expect([field.datum, codesOf(field.notices)]).toEqual(['NONE', ['DATUM_ACROSS_EVENT_UNKNOWN']]);
    expect(field.held).toBe(1);
    expect(field.notices[0].message).not.toMatch(/--stated-frame/);
    expect((await offsets('STEADY')).notices[0].message).toMatch(/--stated-frame/);
  });

  test('a stack and a search say that their datum has moved, and no step has a confident wrong sign', async () => {
    const { velocities } = await archive.query(
      '{ velocities(input: { networks: ["INSIDE"], frame: "F" }) { notices { code } } }',
    );
    expect(codesOf(velocities.notices)).toEqual(
      expect.arrayContaining(['DATUM_ACROSS_EVENT_UNKNOWN', 'EARTHQUAKE_NOT_IN_TABLE']),
    );
    for (const [network, expectedWarning] of [
      ['LOOSE', undefined],
      ['INSIDE', 'DATUM_ACROSS_EVENT_UNKNOWN'],
      ['STEADY', 'DATUM_ACROSS_EVENT_UNKNOWN'],
    ]) {
      const request = { networks: [network], table: 'default', useCandidates: true, dryRun: true };
      const { proposals, warnings } = await archive.workspace.threads.run(detect, {
        request,
        author: 'test',
      });
      expect(
        warnings.find(({ severity, code }) => severity === 'WARNING' && code !== 'NOT_CONVERGED')?.code,
        network,
      ).toBe(expectedWarning);
      const steps = proposals.filter(({ epoch }) => epoch === quake.epoch);
      expect(steps.length, network).toBeGreaterThan(3);
      expect(/--stated-frame/.test(warnings[0]?.message), network).toBe(network === 'STEADY');
      // A step holds some of the afterslip, which the search does not always model.
      for (const { code, evidence } of steps) {
        const [east, sigma, truth] = [1000 * evidence.size.enu[0], 1000 * evidence.size.sigmaEnu[0], truthOf(code)[0]];
        expect(Math.abs(east - truth), `${network} ${code}`).toBeLessThan(3 * sigma + 0.15 * Math.abs(truth));
      }
    }
  });

  test('an alignment to a frame that lacks the earthquake gets a warning, and its sigmas cover the error', async () => {
    await archive.addFrame('OLD', frameSinex({ ...world, weeks: 20 }, world.stations));
    const { code } = moved[0];
    const { station } = await archive.query(`{ station(ref: "${code}") {
      series(network: "INSIDE", alignment: { frame: "OLD", rejectOutliers: false }) { notices { code } columns { eastMm sigmaEastMm } } } }`);
    expect(codesOf(station.series.notices)).toContain('DATUM_ACROSS_EVENT_UNKNOWN');
    expect(station.series.columns.sigmaEastMm[29]).toBeLessThan(3);
    expect(station.series.columns.sigmaEastMm[30]).toBeGreaterThan(
      Math.abs(station.series.columns.eastMm[30] - station.series.columns.eastMm[29] - truthOf(code)[0]) / 2,
    );
  });

  test('a network that stands in a frame gives its own offsets, and lends its datum to a loose one', async () => {
    await archive.query('mutation { setStatedFrame(network: "STEADY", frame: "F") { name } }');
    for (const [network, datum] of [
      ['STEADY', 'STATED_FRAME'],
      ['INSIDE', 'NETWORK'],
    ]) {
      const field = await offsets(network);
      expect(field.datum).toBe(datum);
      expect(field.held).toBeGreaterThan(0.9);
      expect(field.sigma).toBeLessThan(3);
    }
  });
});

describe('applying an earthquake to a table', () => {
  const jumps = async () =>
    (
      await archive.query(
        '{ jumps { nodes { id version status cause earthquakeId ... on Jump { station { code } } } } }',
      )
    ).jumps.nodes;
  const apply = async (args = '') =>
    (await archive.query(`mutation { applyEarthquakes${args} { jumpCount keptCount } }`)).applyEarthquakes;

  test('a dry run changes nothing, and neither does a client without a token', async () => {
    expect(await apply('(dryRun: true)')).toEqual([{ jumpCount: moved.length, keptCount: 0 }]);
    expect((await archive.refusal('mutation { applyEarthquakes { jumpCount } }', {}, '')).code).toBe('UNAUTHENTICATED');
    expect(await apply('(minMagnitude: 8.5)')).toEqual([]);
    expect(await jumps()).toEqual([]);
  });

  test("gives each station in reach one jump that refers to the earthquake, and respects a curator's decisions", async () => {
    await archive.query(
      `mutation { addJump(input: { station: "${moved[0].code}", epoch: "${toIso(quake.epoch + 1000)}", cause: EARTHQUAKE }) { id } }`,
    );
    expect(await apply()).toEqual([{ jumpCount: moved.length - 1, keptCount: 1 }]);
    const made = (await jumps()).filter(({ earthquakeId }) => earthquakeId === 'great');
    expect(made).toMatchObject(
      moved.slice(1).map(({ code }) => ({ station: { code }, status: 'ACCEPTED', cause: 'EARTHQUAKE' })),
    );
    await archive.query(`mutation { removeJump(id: "${made[0].id}", version: 1) { id } }`);
    expect(await apply()).toEqual([{ jumpCount: 0, keptCount: moved.length }]);
    await archive.query(`mutation { restoreJump(id: "${made[0].id}", version: 2) { id } }`);
  });

  test('a stack of a few moved stations also takes in the stations that hold the datum', async () => {
    const names = (some) => JSON.stringify(some.map(({ code }) => code));
    const { velocities } =
      await archive.query(`{ velocities(input: { networks: ["LOOSE"], frame: "F", postSeismic: ESTIMATE,
      stations: ${names(moved.slice(0, 2))}, datumStations: ${names(moved.slice(2, 10))} }) {
      notices { code } stations { station { code } jumps { sizeEnuMm ${ENU} realisticSigmaEnuMm ${ENU} } } } }`);
    expect(resting.length).toBeGreaterThanOrEqual(3);
    expect(codesOf(velocities.notices)).not.toContain('DATUM_ACROSS_EVENT_UNKNOWN');
    for (const {
      station,
      jumps: [jump],
    } of velocities.stations) {
      expect(
        Math.max(
          ...standardized(
            Object.values(jump.sizeEnuMm),
            Object.values(jump.realisticSigmaEnuMm),
            truthOf(station.code),
          ),
        ),
      ).toBeLessThan(3);
      expect(jump.realisticSigmaEnuMm.east).toBeLessThan(10);
    }
  });

  test('its jumps are taken back together, and can be applied again', async () => {
    expect((await shell('earthquakes', 'retract', 'great')).stdout).toMatch(
      `Table default: ${moved.length - 1} jumps taken back`,
    );
    expect(await jumps()).toMatchObject([{ earthquakeId: null }]);
    expect((await shell('earthquakes', 'apply', 'great')).stdout).toMatch(
      `${moved.length - 1} jumps added, 1 already settled`,
    );
  });

  test('an unknown id is an error that says where the ids are', async () =>
    expect(await shell('earthquakes', 'apply', 'grate')).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/earthquakes list/),
    }));
});

test('the shell, the API and the download give the same files', async () => {
  const { earthquake } = await archive.query(
    '{ earthquake(id: "great") { offsets(network: "STEADY") { export { csv psvelo geojson } } } }',
  );
  const files = earthquake.offsets.export;
  for (const [format, text] of Object.entries(files)) {
    expect((await shell('earthquakes', 'offsets', 'great', '--network', 'STEADY', '--format', format)).stdout).toBe(
      text,
    );
    const download = await fetch(archive.url.replace('graphql', `download/earthquakes/great.${format}?network=STEADY`));
    expect(Buffer.from(await download.arrayBuffer()).toString()).toBe(text);
  }
  const [first] = (await offsets('STEADY')).stations;
  const { east, north } = first.offsetEnuMm;
  expect(files.csv).toMatch(/^code,east_mm,north_mm,up_mm,sigma_east_mm,sigma_north_mm,sigma_up_mm,/);
  expect(JSON.parse(files.geojson).features[0].properties).toMatchObject({
    code: first.station.code,
    east_mm: expect.closeTo(east, 2),
    first_after: toIso(weekEpoch(FIRST_WEEK + 30)),
  });
  expect(files.psvelo.split('\n')[2].trim().split(/ +/).slice(2, 4).map(Number)).toEqual([
    expect.closeTo(east, 1),
    expect.closeTo(north, 1),
  ]);
});
