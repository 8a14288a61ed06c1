// The sigmas and notices of `coordinates`, on a simulated network with an earthquake and a frame that is wrong at one station.

import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { countingProxy } from '../../bench/support/counting-proxy.js';
import { storeEarthquakes } from '../../db/curation/earthquakes.js';
import { storeFrame } from '../../db/frames/frames.js';
import { formatSinexTime } from '../../formats/input/time.js';
import { DEGREE, enuRotation, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { gpsWeekStart, toDecimalYear, toIso, YEAR, yearsBetween } from '../../geodesy/coordinates/epoch.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { add, rotate, rotateBack, subtract } from '../../geodesy/numerics/vector.js';
import { transformation } from '../../geodesy/published/transformation.js';
import { truePosition } from '../../geodesy/simulation/world.js';
import { setStatedFrame } from '../../jobs/2-archive/frames/stated-frames.js';
import { alignmentCache } from '../../jobs/3-analysis/align/cache.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { computeAndStoreVelocities } from '../../jobs/3-analysis/velocities/store.js';
import { newDatabase, openArchive } from '../support/archive.js';
import { save } from '../support/files.js';
import { days, START, WRITERS } from '../support/series.js';
import { allWeeks, FIRST_WEEK, region } from '../support/simulate.js';

const world = region({ count: 14, weeks: 30, radiusDeg: 20 });
const codes = world.stations.map(({ code }) => code);
const stationOf = (code) => world.stations[codes.indexOf(code)];
const at = (week) => gpsWeekStart(FIRST_WEEK + week + 0.5);
const lineOf = ({ xyz, velocity }, epoch) => add(xyz, velocity, yearsBetween(world.referenceEpoch, epoch));
const eastward = (xyz, metres) => add(xyz, rotateBack(enuRotation(xyz), [metres, 0, 0]));

/** R000 is 110 km from an M7.5. R013 is as far from an M6.2, which moves it by under a millimetre. */
const QUAKE = gpsWeekStart(FIRST_WEEK + 15);
const earthquakeAt = (code, magnitude, degreesNorth = 1) => {
  const { latitude, longitude } = toGeodetic(stationOf(code).xyz);
  const place = { latitudeDeg: latitude / DEGREE + degreesNorth, longitudeDeg: longitude / DEGREE };
  return { id: code, epoch: QUAKE, ...place, depthKm: 10, magnitude, place: null, updatedAt: null };
};
const shaken = (xyz, { code }, week) =>
  code === 'R000' && at(week) > QUAKE
    ? eastward(xyz, 0.05 + 0.01 * Math.log1p(yearsBetween(QUAKE, at(week)) / 0.1))
    : xyz;

/** Every frame has R005 112 mm too far east. */
const framed = (station) => (station.code === 'R005' ? eastward(station.xyz, 0.112) : station.xyz);

function addFrame(archive, name, dataTo) {
  const stations = world.stations.map((station) => {
    const { code, domes, velocity } = station;
    const span = { validFrom: -Infinity, validTo: Infinity, dataFrom: at(-500), dataTo };
    const sigmas = { sigma: [5e-4, 5e-4, 5e-4], velocitySigma: [5e-5, 5e-5, 5e-5] };
    const segments = [{ ...span, ...sigmas, referenceEpoch: world.referenceEpoch, xyz: framed(station), velocity }];
    return { code, domes, point: 'A', description: null, postSeismic: [], segments };
  });
  const file = { name: 'f.snx', bytes: Buffer.from(name) };
  return storeFrame(archive.db, { name, file, contentSha256: name, realizes: 'ITRF2020', stations });
}

/** R001 has breaks 400 weeks before the solutions and 100 weeks after them, which are the table's first and last dates. */
function sscTable() {
  const rows = world.stations.flatMap((station) => {
    const { code, domes, velocity } = station;
    const bounds = code === 'R001' ? [null, at(-400), at(100), null] : [null, null];
    return bounds.slice(1).flatMap((end, i) => [
      `${domes} Simulated       GNSS ${code} ${framed(station)
        .map((v) => v.toFixed(4))
        .join(' ')} 0.0006 0.0006 0.0006 ${i + 1} ${formatSinexTime(bounds[i])} ${formatSinexTime(end)}`,
      `${domes} ${velocity.map((v) => v.toFixed(5)).join(' ')} .00005 .00005 .00005`,
    ]);
  });
  return [`STATION POSITIONS AT EPOCH ${toDecimalYear(world.referenceEpoch)} AND VELOCITIES`, ...rows, ''].join('\n');
}

async function open({ datumSigma = 0.002, databaseUrl, solutions = true, move = shaken } = {}) {
  const archive = await openArchive({ databaseUrl });
  await addFrame(archive, 'OLD', at(10));
  await addFrame(archive, 'ACROSS', at(30));
  await archive.addFrame('TABLE', sscTable(), undefined, 'ITRF2020');
  if (solutions)
    await archive.ingest(
      'NET',
      allWeeks(world, () => ({ move, datumSigma })),
    );
  return archive;
}

async function ask(archive, refs, epoch, sources) {
  const { coordinates } = await archive.query(
    `query ($refs: [String!]!, $sources: [String!]) { coordinates(stations: $refs, epoch: "${toIso(epoch)}", frame: "ITRF2020", sources: $sources) {
      position { xyz { x y z } sigmaEnuMm { east north up } formalSigmaEnuMm { east } jumpSince extrapolated warnings
        notices { code severity stations } source { name dataFrom dataTo dataSpan { from to } } } } }`,
    { refs, sources },
  );
  return coordinates.map(({ position }) => ({ ...position, codes: position.notices.map(({ code }) => code) }));
}
const one = async (archive, ref, epoch, sources) => (await ask(archive, [ref], epoch, sources))[0];
const contradicted = async (archive, epoch, sources) =>
  (await ask(archive, codes, epoch, sources)).flatMap((found, i) =>
    found.codes.includes('CONTRADICTED_BY_SOLUTIONS') ? [codes[i]] : [],
  );

/** The largest of the errors in east, north and up, in sigmas. */
function sigmasOff({ xyz, sigmaEnuMm }, truth) {
  const error = rotate(enuRotation(truth), subtract(Object.values(xyz), truth));
  return Math.max(...Object.values(sigmaEnuMm).map((sigma, axis) => (1000 * Math.abs(error[axis])) / sigma));
}
const truthOf = (code, week) => shaken(lineOf(stationOf(code), at(week)), { code }, week);

describe('with frames alone', () => {
  let archive;
  let before;
  beforeAll(async () => {
    archive = await open({ solutions: false });
    before = await ask(archive, codes, at(60), ['OLD']);
    await storeEarthquakes(archive.db, [earthquakeAt('R000', 7.5), earthquakeAt('R013', 6.2)]);
  });
  afterAll(() => archive.close());

  test('a catalogue earthquake after the data gives a warning and sigmas that cover it, though no table has it', async () => {
    expect(sigmasOff(before[0], truthOf('R000', 60))).toBeGreaterThan(10);
    const found = await one(archive, 'R000', at(60), ['OLD']);
    expect(found).toMatchObject({
      jumpSince: true,
      extrapolated: true,
      codes: ['EARTHQUAKE_SINCE', 'POST_SEISMIC_MOTION'],
    });
    expect(found.notices[0]).toEqual({ code: 'EARTHQUAKE_SINCE', severity: 'WARNING', stations: ['R000'] });
    expect(found.warnings[0]).toMatch(/the M7.5 earthquake of 2020-07-19 \(111 km away\)/);
    expect(sigmasOff(found, truthOf('R000', 60))).toBeLessThan(2);
    expect(found.formalSigmaEnuMm).toEqual(before[0].formalSigmaEnuMm);
    expect(await one(archive, 'R000', at(14), ['OLD'])).toMatchObject({ jumpSince: false, codes: [] });
  });

  test('a small earthquake widens the sigmas and raises no warning, even once a table has it', async () => {
    const found = await one(archive, 'R013', at(60), ['OLD']);
    expect(found).toMatchObject({ jumpSince: false, warnings: [] });
    expect(found.sigmaEnuMm.east).toBeGreaterThan(before[13].sigmaEnuMm.east);
    await archive.query(
      `mutation { addJump(input: { station: "R013", epoch: "${toIso(QUAKE)}", cause: EARTHQUAKE }) { id } }`,
    );
    expect(await one(archive, 'R013', at(60), ['OLD'])).toMatchObject({
      jumpSince: true,
      sigmaEnuMm: found.sigmaEnuMm,
      notices: [{ code: 'SMALL_EARTHQUAKE_SINCE', severity: 'INFO' }],
    });
  });

  test('an accepted jump of unknown size counts towards the sigmas', async () => {
    await archive.query(
      `mutation { addJump(input: { station: "R012", epoch: "${toIso(QUAKE)}", cause: ANTENNA }) { id } }`,
    );
    const found = await one(archive, 'R012', at(60), ['OLD']);
    expect(found).toMatchObject({ jumpSince: true, codes: ['JUMP_SINCE'] });
    expect(found.sigmaEnuMm.east).toBeCloseTo(Math.hypot(20, before[12].sigmaEnuMm.east), 3);
  });

  test('a frame that was fitted across an earthquake has a warning, even at an epoch within its data', async () => {
    const found = await one(archive, 'R000', at(25), ['ACROSS']);
    expect(found).toMatchObject({ jumpSince: true, extrapolated: false });
    expect(found.codes).toContain('EARTHQUAKE_NOT_MODELLED');
    expect(sigmasOff(found, truthOf('R000', 25))).toBeLessThan(2);
  });

  test("an SSC table's dates are not given as its data span", async () => {
    const known = await one(archive, 'R010', at(-245), ['OLD']);
    expect(known).toMatchObject({
      extrapolated: false,
      source: { dataSpan: { from: toIso(at(-500)), to: toIso(at(10)) } },
    });
    // R001's middle segment has a break at each end, and R010 has none.
    for (const found of await ask(archive, ['R001', 'R010'], at(5), ['TABLE'])) {
      expect(found).toMatchObject({ extrapolated: true, jumpSince: false, source: { dataSpan: null } });
      expect(found.notices).toMatchObject([{ code: 'DATA_SPAN_UNKNOWN', severity: 'INFO' }]);
      expect([found.source.dataFrom, found.source.dataTo]).toEqual(Array(2).fill(toIso(world.referenceEpoch)));
      expect(found.sigmaEnuMm.east).toBeGreaterThan(1.3 * known.sigmaEnuMm.east);
    }
  });

  test("an earthquake at which an SSC table has no break counts on both sides, since the station's data may be on either", async () => {
    for (const week of [5, 25])
      expect((await one(archive, 'R000', at(week), ['TABLE'])).codes).toContain('EARTHQUAKE_NOT_MODELLED');
  });
});

describe('with aligned solutions', () => {
  let [archive, proxy] = [];
  beforeAll(async () => {
    proxy = await countingProxy(await newDatabase());
    const move = (xyz, station, week) =>
      station.code === 'R008' && week === 7 ? eastward(xyz, 0.3) : shaken(xyz, station, week);
    archive = await open({ datumSigma: 0.02, databaseUrl: proxy.url, move });
    await storeEarthquakes(archive.db, [earthquakeAt('R000', 7.5)]);
    await archive.query('mutation { setDefaultAlignment(network: "NET", alignment: { frame: "OLD" }) { name } }');
  });
  afterAll(async () => {
    await archive.close();
    proxy.close();
  });

  test('a solution that covers the epoch beats a frame that is extrapolated across an earthquake', async () => {
    const found = await one(archive, 'R000', at(20));
    expect(found).toMatchObject({ source: { name: 'NET' }, extrapolated: false, jumpSince: false });
    expect(found.notices.filter(({ severity }) => severity === 'WARNING')).toEqual([]);
    expect(sigmasOff(found, truthOf('R000', 20))).toBeLessThan(2);
    expect(found.sigmaEnuMm.east).toBeLessThan(5);
  });

  test("the solution on the epoch's side of an earthquake beats a nearer one", async () => {
    const found = await one(archive, 'R000', QUAKE - 1000, ['NET']);
    expect(Date.parse(found.source.dataTo)).toBeLessThanOrEqual(QUAKE);
  });

  test('a solution that is propagated after an earthquake has a warning about post-seismic motion', async () => {
    const found = await one(archive, 'R000', at(130), ['NET', 'OLD']);
    expect(found).toMatchObject({ source: { name: 'NET' }, jumpSince: false });
    expect(found.codes).toContain('POST_SEISMIC_MOTION');
    expect(sigmasOff(found, truthOf('R000', 130))).toBeLessThan(2);
  });

  test('solutions contradict a wrong frame that is the only allowed source, at their epoch and years from it', async () => {
    for (const week of [-200, 5, 80]) {
      const found = await one(archive, 'R005', at(week), ['OLD']);
      expect(found).toMatchObject({ source: { name: 'OLD' }, codes: ['CONTRADICTED_BY_SOLUTIONS'] });
      expect(found.warnings[0]).toMatch(/NET around .* put the station 1[01]\d mm from OLD \(-1[01]\d east/);
      expect(sigmasOff(found, truthOf('R005', week))).toBeLessThan(1.1);
      expect(found.sigmaEnuMm.north).toBeLessThan(8);
    }
    expect(await one(archive, 'R005', at(5))).toMatchObject({ source: { name: 'NET' } });
  });

  test('solutions show on which side of an earthquake the data of an SSC table lies', async () => {
    const [before, after] = [
      await one(archive, 'R000', at(5), ['TABLE']),
      await one(archive, 'R000', at(25), ['TABLE']),
    ];
    expect(before).toMatchObject({ jumpSince: false, codes: ['DATA_SPAN_UNKNOWN'] });
    expect(before.sigmaEnuMm.east).toBeLessThan(8);
    expect(after.codes).toEqual(expect.arrayContaining(['CONTRADICTED_BY_SOLUTIONS', 'EARTHQUAKE_NOT_MODELLED']));
  });

  test('one blunder contradicts no frame, and is itself contradicted', async () => {
    expect(await contradicted(archive, at(7), ['OLD'])).toEqual(['R005']);
    expect(await contradicted(archive, at(7), ['NET'])).toEqual(['R008']);
    expect(await one(archive, 'R008', at(7))).toMatchObject({ source: { name: expect.not.stringMatching('NET') } });
  });

  test('the download has the same notices, span and sigmas', async () => {
    const path = `/download/stations.geojson?frame=ITRF2020&epoch=${toIso(at(130))}`;
    const { features } = await (await fetch(new URL(path, archive.url))).json();
    const found = await one(archive, 'R000', at(130));
    expect(features[0].properties).toMatchObject({
      severity: 'WARNING',
      notices: [...new Set(found.codes)].join(' '),
      data_to: found.source.dataSpan.to,
      sigma_east_mm: expect.closeTo(found.sigmaEnuMm.east, 2),
      formal_sigma_east_mm: expect.closeTo(found.formalSigmaEnuMm.east, 2),
    });
  });

  test('the number of SQL statements does not grow with the number of stations', async () => {
    const counts = [];
    for (const size of [14, 1, 14]) {
      archive.workspace.caches.of(alignmentCache).clear();
      proxy.statements = 0;
      await ask(archive, codes.slice(0, size), at(5));
      counts.push(proxy.statements);
    }
    expect(counts[2]).toBe(counts[1]);
  });

  test('a velocity from a week of data does not move a solution', async () => {
    await addFrame(archive, 'BRIEF', at(-499));
    const found = await one(archive, 'R003', at(80), ['BRIEF', 'NET']);
    expect(found).toMatchObject({ source: { name: 'NET' }, codes: ['NOT_MOVED_TO_EPOCH'] });
  });
});

test('solutions with a stated frame are used as published and transformed, whatever the default alignment', async () => {
  const archive = await open();
  await archive.query('mutation { setDefaultAlignment(network: "NET", alignment: { frame: "OLD" }) { name } }');
  const { station } = await archive.query(
    '{ station(ref: "R003") { series(network: "NET") { points { xyz { x y z } } } } }',
  );
  const published = Object.values(station.series.points[5].xyz);
  const transformed = transformation('ITRF93', 'ITRF2020').apply({ xyz: published }, at(5)).xyz;
  for (const [frame, expected] of [
    ['TABLE', published],
    ['ITRF93', transformed],
  ]) {
    await setStatedFrame(archive.db, 'NET', frame);
    expect(Object.values((await one(archive, 'R003', at(5), ['NET'])).xyz)).toEqual(expected);
  }
  await setStatedFrame(archive.db, 'NET', 'IGS20');
  expect(await contradicted(archive, at(5), ['TABLE'])).toEqual(['R005']);
  expect((await one(archive, 'R005', at(5), ['TABLE'])).warnings[0]).not.toContain('rough');
  await archive.close();
});

describe('solutions of an unknown frame', () => {
  const shifted = (xyz, station, week) => add(shaken(xyz, station, week), [0.1, -0.05, 0.08]);
  test.each([
    ['that stand in a frame', {}],
    ['whose datum is off by a decimetre and loose by centimetres', { move: shifted, datumSigma: 0.02 }],
  ])('%s contradict the one station that the frame has wrong', async (_, options) => {
    const archive = await open(options);
    for (const source of ['OLD', 'TABLE']) {
      expect(await contradicted(archive, at(5), [source])).toEqual(['R005']);
      const found = await one(archive, 'R005', at(5), [source]);
      expect(found.warnings[0]).toContain('The comparison is rough');
      expect(sigmasOff(found, truthOf('R005', 5))).toBeLessThan(2);
    }
    await archive.close();
  });

  test('that are loose by metres contradict nothing', async () => {
    const archive = await open({ datumSigma: 2 });
    expect(await contradicted(archive, at(5))).toEqual([]);
    await archive.close();
  });

  test('are compared with the other series of their network', async () => {
    const archive = await open({ solutions: false });
    const pointsOf = (station) =>
      [3, 4, 5, 6].map((week) => ({
        epoch: at(week),
        xyz: shifted(truePosition(world, station, week), station, week),
      }));
    await archive.ingestPaths(
      'SERIES',
      world.stations.map((station) => save(`${station.code}.txyz2`, WRITERS.txyz2(station.code, pointsOf(station)))),
    );
    for (const week of [5, -200]) expect(await contradicted(archive, at(week))).toEqual(['R005']);
    await archive.close();
  });
});

test("a saved solution's sigmas follow each station's own scatter, and grow faster if its data span is short", async () => {
  const archive = await openArchive();
  const random = seededRandom('scatter');
  const seasonal = (metres) => (years) =>
    [0, 0, metres * Math.sin(2 * Math.PI * years)].map((value) => value + 0.001 * random.gaussian());
  const histories = {
    CALM: [1500, seasonal(0)],
    WETS: [1500, seasonal(0.03)],
    BRIE: [120, seasonal(0.005)],
  };
  const files = Object.entries(histories).map(([code, [count, enuAt]], i) =>
    save(`${code}.IGS20.txyz2`, WRITERS.txyz2(code, days(count, enuAt, world.stations[i].xyz))),
  );
  await archive.ingestPaths('SERIES', files);
  const request = { ...VELOCITY_DEFAULTS, networks: ['SERIES'], frame: 'SERIES' };
  await computeAndStoreVelocities(archive.db, { input: { request, saveAs: 'V' }, author: 'me' });
  const found = await ask(archive, Object.keys(histories), START + 4.25 * YEAR, ['V']);
  for (const [i, [, enuAt]] of Object.values(histories).entries()) {
    const { xyz } = world.stations[i];
    expect(sigmasOff(found[i], add(xyz, rotateBack(enuRotation(xyz), enuAt(4.25))))).toBeLessThan(2);
    expect(found[i].warnings).toEqual([]);
  }
  const [calm, wet, brief] = found.map(({ sigmaEnuMm }) => sigmaEnuMm);
  expect(calm.up).toBeLessThan(9);
  expect([wet.up > 25, wet.east < 4, brief.east > 50]).toEqual([true, true, true]);
  await archive.close();
});
