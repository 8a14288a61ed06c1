import { createHash } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { readFrame, readSeries, readSolution } from '../../formats/index.js';
import { DEGREE, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { gpsWeekStart, toIso, WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { rms } from '../../geodesy/numerics/statistics.js';
import { add, distance } from '../../geodesy/numerics/vector.js';
import { transformation } from '../../geodesy/published/transformation.js';
import { truePosition } from '../../geodesy/simulation/world.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { computeAndStoreVelocities } from '../../jobs/3-analysis/velocities/store.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { largestDifference } from '../support/dense.js';
import { save } from '../support/files.js';
import { allWeeks, FIRST_WEEK, region, weekFile } from '../support/simulate.js';

const WEEKS = 70;
const world = region({ count: 10, weeks: WEEKS });
const { stations } = world;
const STEP = [0.03, 0, 0];
const JUMP = gpsWeekStart(FIRST_WEEK + 41);
const middleOf = (week) => gpsWeekStart(FIRST_WEEK + week + 0.5);
const toEtrf = transformation('ITRF2020', 'ETRF2000');
const XYZ = 'xyz { x y z }';
const vector = Object.values;

/** R000 has no place in the frame. R001 jumps, and is a decimetre off in week 5. */
let archive;
beforeAll(async () => {
  archive = await openArchive({ corsOrigins: ['https://maps.example'], cacheSeconds: 60 });
  await archive.addFrame('IGS20-SIM', frameSinex(world, stations.slice(2)));
  await archive.addFrame('PLAIN', frameSinex(world, stations.slice(2)));
  const move = (xyz, { code }, week) => (code !== 'R001' ? xyz : add(xyz, STEP, week === 5 ? 3.3 : Number(week >= 41)));
  await archive.ingest(
    'NET',
    allWeeks(world, () => ({ move, datumSigma: 0.001 })),
  );
  await archive.query(`mutation {
    addJump(input: { station: "R001", epoch: "${toIso(JUMP)}", kind: POSITION }) { id }
    addOutlierPeriod(input: { station: "R001", from: "${toIso(middleOf(4.6))}", to: "${toIso(middleOf(5.4))}" }) { id } }`);
});
afterAll(() => archive.close());

const ALIGNED = 'alignment: { frame: "IGS20-SIM" }';
const series = async (args, fields, ref = 'R001') =>
  (await archive.query(`{ station(ref: "${ref}") { series(network: "NET", ${args}) { ${fields} } } }`)).station.series;
const get = (path, headers) => fetch(new URL(path, archive.url), { headers });

test('transform takes millimetres a year, and names its path', async () => {
  const { transform } = await archive.query(`{ transform(input: { fromFrame: "igs14", toFrame: "ETRF2000", epoch: 2010,
    points: [{ xyz: { x: 4027893.6719, y: 307045.9064, z: 4919475.1704 }, velocityXyzMmPerYr: { x: -13.61, y: 16.76, z: 10.44 } }] })
    { path xyz { x } velocityXyzMmPerYr { y } geodetic { latitudeDeg } } }`);
  expect(transform).toEqual([
    {
      path: ['ITRF2014', 'ITRF2020', 'ITRF2000', 'ETRF2000'],
      xyz: { x: expect.closeTo(4027894.0053, 3) },
      velocityXyzMmPerYr: { y: expect.closeTo(-0.5, 1) },
      geodetic: { latitudeDeg: expect.closeTo(50.8, 1) },
    },
  ]);
});

describe('in another frame', () => {
  test("a series is transformed at each point's epoch, and keeps its covariance", async () => {
    const fields = `frame points { epoch ${XYZ} enuMm { east } sigmaEnuMm { up } covarianceEnuMm2 { ee nn uu } covarianceXyzMm2 { xx yy zz } }`;
    const [own, other] = [await series(ALIGNED, fields), await series(`${ALIGNED}, inFrame: "etrf2000"`, fields)];
    expect([own.frame, other.frame]).toEqual(['IGS20-SIM', 'ETRF2000']);
    const expected = own.points.map(({ xyz, epoch }) => toEtrf.apply({ xyz: vector(xyz) }, Date.parse(epoch)).xyz);
    expect(other.points.map(({ xyz }) => vector(xyz))).toEqual(expected);
    const [{ enuMm, sigmaEnuMm, covarianceEnuMm2: local, covarianceXyzMm2: global }] = other.points;
    expect(enuMm.east).toBeCloseTo(own.points[0].enuMm.east, 3);
    expect([local.uu, local.ee + local.nn + local.uu]).toEqual(
      [sigmaEnuMm.up ** 2, global.xx + global.yy + global.zz].map((v) => expect.closeTo(v, 4)),
    );
  });

  test('a solution and its SINEX file are, and the file still gives its constraints up', async () => {
    const args = `${ALIGNED}, inFrame: "ETRF2000"`;
    const { solutions } =
      await archive.query(`{ solutions(first: 1) { nodes { own: aligned(${ALIGNED}) { positions { ${XYZ} } }
      aligned(${args}) { frame positions { ${XYZ} } } export(${args}) { sinex { text } crd { text } } } } }`);
    const [{ own, aligned, export: files }] = solutions.nodes;
    const expected = own.positions.flatMap(({ xyz }) => toEtrf.apply({ xyz: vector(xyz) }, middleOf(0)).xyz);
    expect([aligned.frame, aligned.positions.flatMap(({ xyz }) => vector(xyz))]).toEqual(['ETRF2000', expected]);
    expect(largestDifference(readSolution(Buffer.from(files.sinex.text)).free.xyz.flat(), expected)).toBeLessThan(1e-5);
    expect(files.crd.text).toContain('DATUM: ETRF2000 ');
  });

  test('a velocity field is, with its exports, and as a saved frame it realizes what its own does', async () => {
    const request = { ...VELOCITY_DEFAULTS, networks: ['NET'], frame: 'IGS20-SIM', to: middleOf(39) };
    await archive.workspace.threads.run(computeAndStoreVelocities, {
      author: 'test',
      input: { saveAs: 'ITRF97 early', request },
    });
    const fields = `frame referenceEpoch stations(refs: "R000") { segments { ${XYZ} velocityXyzMmPerYr { x y z } covarianceEnuMm2 { uu } formalPositionSigmaEnuMm { up } } }`;
    const { savedVelocities, frames } = await archive.query(`{ frames { realizes }
      savedVelocities(name: "ITRF97 early") { velocities { ${fields} inFrame(frame: "ETRF2000") { ${fields} export { sinex } } } } }`);
    expect(frames.map(({ realizes }) => realizes)).toEqual(['ITRF2020', 'ITRF2020', null]);
    const {
      inFrame,
      stations: [
        {
          segments: [own],
        },
      ],
      referenceEpoch,
    } = savedVelocities.velocities;
    const point = { xyz: vector(own.xyz), velocity: vector(own.velocityXyzMmPerYr).map((mm) => mm / 1000) };
    const { xyz, velocity } = toEtrf.apply(point, Date.parse(referenceEpoch));
    const [other] = inFrame.stations[0].segments;
    expect([inFrame.frame, vector(other.xyz)]).toEqual(['ETRF2000', xyz]);
    expect(other.covarianceEnuMm2.uu).toBeCloseTo(own.formalPositionSigmaEnuMm.up ** 2, 4);
    const [written] = readFrame(Buffer.from(inFrame.export.sinex)).stations[0].segments;
    expect(largestDifference([...written.xyz, ...written.velocity], [...xyz, ...velocity])).toBeLessThan(1e-8);
    const csv = await get('/download/velocities/ITRF97%20early.csv?inFrame=ETRF2000');
    expect([csv.headers.get('densify-frame'), await csv.text()]).toEqual([
      'ETRF2000',
      expect.stringContaining(xyz[0].toFixed(3).slice(0, -1)),
    ]);
  });

  test.each([
    ['inFrame: "ETRF2000"', 'names no published frame'],
    ['alignment: { frame: "PLAIN" }, inFrame: "ETRF2000"', 'PLAIN is not known to realize'],
    ['alignment: { network: "NET" }, inFrame: "ETRF2000"', 'Align it to one'],
    [`${ALIGNED}, inFrame: "WGS84"`, 'Use one of: ITRF2020'],
    ['aligned: true', 'NET has no default alignment'],
  ])('%s is refused', async (args, message) => {
    const query = `{ station(ref: "R001") { series(network: "NET", ${args}) { frame } } }`;
    expect((await archive.refusal(query)).message).toContain(message);
  });
});

describe('a series', () => {
  const xs = async (args) => (await series(`${ALIGNED}, ${args}`, 'columns { x }')).columns.x;
  const truth = Array.from({ length: WEEKS }, (_, week) => truePosition(world, stations[1], week)[0]).toSpliced(5, 1);
  const steps = truth.map((_, i) => (i >= 40 ? STEP[0] : 0));
  const scatter = (values, expected) => {
    const gaps = values.map((value, i) => value - expected[i]);
    const mean = gaps.reduce((a, b) => a + b) / gaps.length;
    return rms(gaps.map((gap) => gap - mean));
  };

  test('loses its outliers, its jump and its trend, each by itself', async () => {
    // The trend alone scatters by 5 mm and the jump by 15, against noise of 2.
    const cases = [
      ['', truth.map((x, i) => x + steps[i])],
      ['removeJumps: true', truth],
      ['detrend: true', steps],
      ['detrend: true, removeJumps: true', steps.map(() => 0)],
    ];
    for (const [args, expected] of cases)
      expect(scatter(await xs(`withoutOutliers: true, ${args}`), expected)).toBeLessThan(0.003);
    expect(await xs('')).toHaveLength(WEEKS);
  });

  test.each(['MONTH', 'YEAR'])(
    'is averaged by %s, by the database as by hand, and never across a jump',
    async (unit) => {
      const fields = `points { epoch count outlier ${XYZ} covarianceXyzMm2 { xx } }`;
      for (const args of ['', `${ALIGNED},`]) {
        const bins = new Map();
        for (const point of (await series(`${args} withoutOutliers: true`, fields)).points) {
          const bin = point.epoch.slice(0, unit === 'MONTH' ? 7 : 4) + (Date.parse(point.epoch) > JUMP);
          bins.set(bin, [...(bins.get(bin) ?? []), point]);
        }
        const mean = (own, value) => own.reduce((total, point) => total + value(point), 0) / own.length;
        const expected = [...bins.values()].map((own) => ({
          epoch: toIso(Math.round(mean(own, ({ epoch }) => Date.parse(epoch)))),
          count: own.length,
          outlier: false,
          xyz: {
            z: expect.closeTo(
              mean(own, ({ xyz }) => xyz.z),
              7,
            ),
          },
          covarianceXyzMm2: { xx: expect.closeTo(mean(own, (point) => point.covarianceXyzMm2.xx) / own.length, 9) },
        }));
        expect(expected).toHaveLength(unit === 'MONTH' ? 18 : 3);
        expect((await series(`${args} average: ${unit}`, fields)).points).toMatchObject(expected);
      }
    },
  );
});

describe('the best coordinates', () => {
  const FIELDS = `ref problem position { frame ${XYZ} extrapolated jumpSince warnings sigmaEnuMm { up } source { kind name } }`;
  const best = async (refs, epoch, more = 'frame: "ITRF2020"') =>
    (
      await archive.query(
        `{ coordinates(stations: ${JSON.stringify(refs)}, epoch: "${toIso(epoch)}", ${more}) { ${FIELDS} } }`,
      )
    ).coordinates;

  test('come from a cumulative solution, and say when it does not reach', async () => {
    const [inside, unknown] = await best(['R001', 'NONE'], middleOf(20), 'frame: "ETRF2000"');
    expect(inside.position).toMatchObject({
      frame: 'ETRF2000',
      extrapolated: false,
      jumpSince: false,
      source: { kind: 'SAVED' },
    });
    expect(
      distance(
        vector(inside.position.xyz),
        toEtrf.apply({ xyz: truePosition(world, stations[1], 20) }, middleOf(20)).xyz,
      ),
    ).toBeLessThan(0.002);
    expect(unknown).toEqual({ ref: 'NONE', position: null, problem: 'No solution or frame holds this station.' });
    const [quiet, jumped] = await best(['R000', 'R001'], middleOf(60));
    expect([quiet.position, jumped.position]).toMatchObject([
      { extrapolated: true, jumpSince: false },
      { extrapolated: true, jumpSince: true },
    ]);
    expect(
      (await best(['R000', 'R005'], middleOf(9), 'frame: "plain"')).map(({ position }) => position?.source.name),
    ).toEqual([undefined, 'PLAIN']);
  });

  test('come from the nearest week after a jump, once its network has a default alignment', async () => {
    const { stdout } = await densify(['network', 'align', 'net', '--frame', 'igs20-sim'], {
      DATABASE_URL: archive.databaseUrl,
    });
    expect(stdout).toContain('NET is aligned to');
    expect((await archive.query('{ networks { defaultAlignment { frame method } } }')).networks).toEqual([
      { defaultAlignment: { frame: 'IGS20-SIM', method: 'HELMERT' } },
    ]);
    expect(await series('aligned: true', 'columns { x }')).toEqual(await series(ALIGNED, 'columns { x }'));
    for (const [week, extrapolated] of [
      [60, false],
      [WEEKS + 52, true],
    ]) {
      const [{ position }] = await best(['R001'], middleOf(week));
      expect(position).toMatchObject({
        extrapolated,
        jumpSince: false,
        warnings: [],
        source: { kind: 'SOLUTION', name: 'NET' },
      });
      const truth = add(truePosition(world, stations[1], 60), stations[1].velocity, ((week - 60) * WEEK) / YEAR);
      expect(distance(vector(position.xyz), add(truth, STEP))).toBeLessThan(0.012);
    }
    const [{ position: unmoved }] = await best(
      ['R000'],
      middleOf(WEEKS - 1) + 2 * YEAR,
      'frame: "IGS20", sources: ["NET"]',
    );
    expect(unmoved).toMatchObject({
      sigmaEnuMm: { up: expect.closeTo(100, 0) },
      warnings: [expect.stringContaining('not moved')],
    });
    const [{ position: sound }] = await best(['R001'], middleOf(5), 'frame: "IGS20", sources: ["NET"]');
    expect(distance(vector(sound.xyz), truePosition(world, stations[1], 5))).toBeLessThan(0.012);
  });
});

test('the nearest stations come in order, with their distances', async () => {
  const { latitude, longitude } = toGeodetic(stations[3].xyz);
  const near = async (more) =>
    (
      await archive.query(
        `{ nearestStations(latitudeDeg: ${latitude / DEGREE}, longitudeDeg: ${longitude / DEGREE}, ${more}) { distanceKm station { code } } }`,
      )
    ).nearestStations;
  const expected = stations
    .map(({ code, xyz }) => [code, distance(xyz, stations[3].xyz) / 1000])
    .sort((a, b) => a[1] - b[1]);
  const found = await near('first: 4');
  expect(found.map(({ station }) => station.code)).toEqual(expected.slice(0, 4).map(([code]) => code));
  expect(found[2].distanceKm / expected[2][1]).toBeCloseTo(1, 2);
  expect(await near('withinKm: 1')).toHaveLength(1);
});

describe('a download', () => {
  const QUERY = 'network=NET&frame=IGS20-SIM&inFrame=ETRF2000';

  test.each([
    ['tenv3', 2e-6],
    ['pos', 6e-6],
  ])('as %s reads back as the same series, in the frame that it states', async (format, metres) => {
    const response = await get(`/download/series/r001.${format}?${QUERY}`);
    expect(response.headers.get('content-disposition')).toBe(`attachment; filename="R001.ETRF2000.${format}"`);
    const text = await response.text();
    const back = readSeries(Buffer.from(text), 'renamed');
    const { points } = await series(
      `${ALIGNED}, inFrame: "ETRF2000", withoutOutliers: true`,
      `points { epoch ${XYZ} covarianceXyzMm2 { xy } }`,
    );
    expect(back).toMatchObject({
      code: 'R001',
      frame: 'ETRF2000',
      positions: points.map(({ epoch }) => ({ epoch: Date.parse(epoch) })),
    });
    expect(
      largestDifference(
        back.positions.flatMap(({ xyz }) => xyz),
        points.flatMap(({ xyz }) => vector(xyz)),
      ),
    ).toBeLessThan(metres);
    expect(1e6 * back.positions[0].block[1]).toBeCloseTo(points[0].covarianceXyzMm2.xy, 1);

    await archive.ingestPaths(format, [save(`R001.${format}`, text)]);
    const again =
      await archive.query(`{ station(ref: "R001") { series(network: "${format}", inFrame: "IGS20") { columns { x } } }
      coordinates(stations: "R001", epoch: "${points[0].epoch}", frame: "IGS20", sources: "${format}") { position { xyz { x } } } }`);
    const { columns } = await series(`${ALIGNED}, withoutOutliers: true`, 'columns { x }');
    expect(
      largestDifference(
        [...again.station.series.columns.x, again.coordinates[0].position.xyz.x],
        [...columns.x, columns.x[0]],
      ),
    ).toBeLessThan(metres);
  });

  test('as CSV and GeoJSON has its frame and units in every row', async () => {
    const [header, first, ...rest] = (await (await get(`/download/series/R001.csv?${QUERY}`)).text())
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const { frame, features } = await (await get(`/download/series/R001.geojson?${QUERY}`)).json();
    expect([header, first]).toEqual([Object.keys(features[0].properties), vector(features[0].properties).map(String)]);
    expect([frame, rest.length, features[5].properties]).toMatchObject([
      'ETRF2000',
      WEEKS - 1,
      { frame: 'ETRF2000', outlier: true, x_m: expect.any(Number) },
    ]);
    expect((await get('/download/series/R001.csv?network=NET&aligned=false')).headers.get('densify-frame')).toBe(
      'as published by NET',
    );
    const list = await (await get(`/download/stations.geojson?frame=IGS20&epoch=2020-06-01`)).json();
    expect(list.features.map(({ properties }) => [properties.frame, properties.jump_since])).toEqual(
      stations.map(() => ['ITRF2020', false]),
    );
    expect((await (await get('/download/stations.csv?network=NET')).text()).trim().split('\n')).toHaveLength(11);
  });

  test('keeps its ETag until the archive changes', async () => {
    const path = `/download/series/R002.csv?${QUERY}`;
    const tagAfter = async (change) => {
      const etag = (await get(path)).headers.get('etag');
      await change();
      return (await get(path, { 'if-none-match': etag })).status;
    };
    expect(await tagAfter(() => {})).toBe(304);
    const changes = [
      () => archive.ingest('NET', [weekFile(world, 0, { seed: 5 })]),
      () => archive.query('mutation { addOutlierPeriod(input: { station: "R002", from: 2020.3, to: 2020.4 }) { id } }'),
      () => archive.query('mutation { setDefaultAlignment(network: "NET") { name } }'),
      () => archive.addFrame('IGS20-SIM', frameSinex(world, stations.slice(2)), undefined, 'ITRF2014'),
    ];
    for (const change of changes) expect(await tagAfter(change)).toBe(200);
  });

  test.each([
    ['series/R001.csv', 400, 'network: this option is required'],
    ['series/R001.csv?network=NET&infrme=X', 400, 'no option infrme'],
    ['series/R001.csv?network=NET&method=fixed', 400, 'Give its target'],
    ['series/R001.csv?network=NET&from=yesterday', 400, 'not a valid time'],
    ['series/R001.csv?network=NET&from=2030', 404, 'no point of R001'],
    ['series/R001.xlsx?network=NET', 404, '.csv, .tenv3'],
    ['stations.csv?frame=IGS20', 400, 'both frame and epoch'],
    ['other', 404, 'The downloads are'],
  ])('of %s is refused', async (path, status, message) => {
    const response = await get(`/download/${path}`);
    expect([response.status, response.headers.get('etag'), (await response.json()).errors[0].message]).toEqual([
      status,
      null,
      expect.stringContaining(message),
    ]);
  });
});

test('only the configured sites get CORS headers', async () => {
  const allowed = async (origin) =>
    (await get('/graphql?query={networks{name}}', { origin })).headers.get('access-control-allow-origin');
  expect([await allowed('https://maps.example'), await allowed('https://other.example')]).toEqual([
    'https://maps.example',
    null,
  ]);
  const asking = {
    origin: 'https://maps.example',
    'access-control-request-method': 'POST',
    'access-control-request-headers': 'content-type',
  };
  expect((await fetch(archive.url, { method: 'OPTIONS', headers: asking })).status).toBe(204);
});

test('a persisted query goes by GET, and only a clean answer to anyone may be cached', async () => {
  const query = '{ frames { name } }';
  const extensions = JSON.stringify({
    persistedQuery: { version: 1, sha256Hash: createHash('sha256').update(query).digest('hex') },
  });
  const byHash = `/graphql?${new URLSearchParams({ extensions })}`;
  const unknown = await get(byHash);
  expect([(await unknown.json()).errors[0].extensions.code, unknown.headers.get('cache-control')]).toEqual([
    'PERSISTED_QUERY_NOT_FOUND',
    'no-store',
  ]);
  await get(`/graphql?${new URLSearchParams({ extensions, query })}`);
  const known = await get(byHash);
  expect([(await known.json()).data.frames.length, known.headers.get('cache-control')]).toEqual([
    3,
    'public, max-age=60',
  ]);
  expect((await get(byHash, { 'if-none-match': known.headers.get('etag') })).status).toBe(304);
  expect((await get(byHash, { authorization: `Bearer ${archive.token}` })).headers.get('cache-control')).toBe(
    'no-store',
  );
  const partial = await get(
    `/graphql?${new URLSearchParams({ query: '{ frames { name } station(ref: "R001") { position(frame: "X", epoch: 2020) { x } } }' })}`,
  );
  expect(partial.headers.get('cache-control')).toBe('no-store');
});
