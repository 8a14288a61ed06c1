import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { writeSinex } from '../../formats/index.js';
import { enuRotation } from '../../geodesy/coordinates/ellipsoid.js';
import { DAY, gpsWeek, toIso, YEAR } from '../../geodesy/coordinates/epoch.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { add, rotate, scale } from '../../geodesy/numerics/vector.js';
import { importJumps } from '../../jobs/2-archive/tables/import.js';
import { frameSinex, jumpRows } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { hasShared, save, shared } from '../support/files.js';
import { days, START, WRITERS } from '../support/series.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const ENU = '{ east north up }';
const FIT = `pointCount wrmsEnuMm ${ENU} segments { velocityEnuMmPerYr ${ENU} formalSigmaEnuMmPerYr ${ENU} } jumps { sizeEnuMm ${ENU} }
  seasonal { term amplitudeEnuMm ${ENU} peakEnuDays { up } } postSeismic { kind earthquake estimated }`;
const QUERY = `query ($input: VelocityInput!) { velocities(input: $input) { frame warnings solutions { helmert { txMm } } datumStations { code }
  frameFit { parameters { ratesPerYr { tzMm } } } stations { ${FIT} } } }`;

let archive;
beforeAll(async () => {
  archive = await openArchive();
});
afterAll(() => archive.close());

const velocities = async (input) => (await archive.query(QUERY, { input })).velocities;
const add1 = async (network, name, text) => (await archive.ingestPaths(network, [save(name, text)]))[0];

describe('one station', () => {
  const random = seededRandom('series');
  const motion = (years) => [
    0.02 * years + (years > 1.5 ? 0.03 : 0),
    0.01 * years,
    0.004 * Math.cos(2 * Math.PI * (years - 0.25)),
  ];
  const points = days(1200, (years) =>
    add(motion(years), [random.gaussian(), random.gaussian(), random.gaussian()], 0.0005),
  );
  const input = { networks: ['NGL'], frame: 'NGL', seasonal: ['ANNUAL'] };

  test('a series is a network by itself, and a longer file is its next revision in either order', async () => {
    expect(await add1(undefined, 'SANT.txyz2', WRITERS.txyz2('SANT', points))).toMatchObject({
      outcome: 'added',
      warnings: [],
    });
    expect(await add1(undefined, 'SANT.tenv3', WRITERS.tenv3('SANT', points.slice(0, 9)))).toMatchObject({
      outcome: 'outdated',
      warnings: [],
    });
    const { station } = await archive.query(`{ station(ref: "SANT") { networks { name solutionCount }
      series(network: "NGL", from: "${toIso(START + 10 * DAY)}", to: "${toIso(START + 11 * DAY)}") { points { epoch gpsWeek solution { span } } } } }`);
    expect(station.networks).toEqual([{ name: 'NGL', solutionCount: 1 }]);
    expect(station.series.points).toEqual(
      points
        .slice(10, 12)
        .map(({ epoch }) => ({ epoch: toIso(epoch), gpsWeek: gpsWeek(epoch), solution: { span: 'SERIES' } })),
    );
  });

  test('a series has a velocity with no frame loaded, and its trajectory and MIDAS agree', async () => {
    await archive.query(
      `mutation { addJump(input: { station: "SANT", epoch: "${toIso(START + 1.5 * YEAR)}" }) { id } }`,
    );
    const field = await velocities(input);
    expect(field).toMatchObject({
      frame: 'the frame of the NGL series',
      solutions: [{ helmert: null }],
      datumStations: [],
      warnings: [],
    });
    const { station } = await archive.query(`{ station(ref: "SANT") { series(network: "NGL") {
      trajectory(input: { seasonal: [ANNUAL] }) { fit { ${FIT} } } midas { velocityEnuMmPerYr ${ENU} } } } }`);
    for (const fit of [field.stations[0], station.series.trajectory.fit]) {
      expect(
        largestDifference(
          [fit.segments[1].velocityEnuMmPerYr, fit.jumps[0].sizeEnuMm, fit.seasonal[0].amplitudeEnuMm],
          [
            [20, 10, 0],
            [30, 0, 0],
            [0, 0, 4],
          ],
        ),
      ).toBeLessThan(0.15);
      // A quarter of a year from noon on 30 December.
      expect(Math.abs(fit.seasonal[0].peakEnuDays.up - 89.8)).toBeLessThan(1);
    }
    expect(largestDifference(station.series.midas.velocityEnuMmPerYr, [20, 10, 0])).toBeLessThan(0.15);
    const cut = await velocities({ ...input, from: toIso(points[100].epoch), to: toIso(points[499].epoch) });
    expect(cut.stations[0].pointCount).toBe(400);
  });

  test('asOf gives the same after another station of the same code has arrived and a frame has taken the name of the network', async () => {
    await add1('TWIN', 'a.txyz2', WRITERS.txyz2('TWIN', points));
    const list = writeSinex(
      { ...weekFile(region()), estimates: [], estimateMatrix: undefined },
      jumpRows([{ code: 'TWIN', jumps: [{ epoch: START + 1.5 * YEAR, kind: 'POSITION' }] }]),
    );
    await importJumps(archive.db, save('soln.snx', list), { table: 'default' });
    const twin = { networks: ['TWIN'], frame: 'TWIN' };
    const before = await velocities(twin);
    const { asOf } = (
      await archive.query('{ velocities(input: { networks: ["TWIN"], frame: "TWIN" }) { provenance { asOf } } }')
    ).velocities.provenance;
    await add1('FAR', 'a.txyz2', WRITERS.txyz2('TWIN', days(200, undefined, region().stations[0].xyz)));
    await archive.addFrame('TWIN', frameSinex(region(), region().stations));
    expect([before, await velocities(twin)].map(({ stations }) => stations[0].segments.length)).toEqual([2, 1]);
    expect(await velocities({ ...twin, asOf })).toEqual(before);

    const both = 'velocities(input: { networks: ["TWIN", "FAR"], frame: "FAR" })';
    expect((await archive.refusal(`{ ${both} { export { ssc } } }`)).message).toMatch(/several share both: TWIN/);
    await archive.addFrame('BOTH', (await archive.query(`{ ${both} { export { sinex } } }`)).velocities.export.sinex);
    const { nodes } = (
      await archive.query(
        '{ stations(filter: { refs: ["TWIN"] }) { nodes { position(frame: "BOTH", epoch: 2000) { x } jumps { id } } } }',
      )
    ).stations;
    expect(nodes).toEqual([0, 1].map(() => ({ position: { x: expect.any(Number) }, jumps: [] })));
  });

  test('an operation that a series does not support is refused with a reason', async () => {
    await add1('AGAIN', 'SANT.pos', WRITERS.pos('SANT', points));
    expect(await archive.refusal(QUERY, { input: { ...input, networks: ['NGL', 'AGAIN'] } })).toEqual({
      code: 'CANNOT_STACK',
      message: expect.stringMatching(/hold the same positions, and would count twice/),
    });
    expect((await velocities({ networks: ['AGAIN'], frame: 'AGAIN' })).frame).toBe('NAM14');
    expect((await add1('AGAIN', 'later.pos', WRITERS.pos('SANT', days(1300).slice(1200)))).warnings).toEqual([
      expect.objectContaining({
        code: 'DOUBTFUL_REVISION',
        message: expect.stringMatching(/SANT\.pos starts earlier/),
      }),
    ]);
    await expect(archive.ingest('NGL', [weekFile(region())])).rejects.toThrow();
    const { station } = await archive.query(
      '{ station(ref: "SANT") { series(network: "NGL", alignment: { network: "AGAIN" }) { points { epoch } skipped { reason } } } }',
    );
    expect(station.series).toEqual({
      points: [],
      skipped: [{ reason: expect.stringMatching(/already stands in a frame/) }],
    });
  });
});

describe('several stations', () => {
  const world = region({ count: 8, weeks: 30 });
  const truth = world.stations.map(({ xyz, velocity }) => scale(rotate(enuRotation(xyz), velocity), 1000));
  const found = ({ stations }) => stations.map(({ segments }) => segments[0].velocityEnuMmPerYr);
  const seriesOf = ({ code, xyz, velocity }, drift) =>
    WRITERS.txyz2(
      code,
      days(400).map(({ epoch }) => ({
        epoch: epoch + 20 * YEAR,
        xyz: add(xyz, add(velocity, [0, 0, drift]), (epoch + 20 * YEAR - world.referenceEpoch) / YEAR),
      })),
    );

  test('stay in their own frame, unless datum stations are named', async () => {
    await archive.addFrame('F', frameSinex(world, world.stations));
    for (const station of world.stations) await add1('DRIFTING', 'a.txyz2', seriesOf(station, 0.002));
    const input = { networks: ['DRIFTING'], frame: 'F' };
    const own = await velocities(input);
    expect(own.warnings).toContainEqual(expect.stringMatching(/stays in the series' own frame/));
    expect(own.frameFit.parameters.ratesPerYr.tzMm).toBeCloseTo(-2, 3);
    const aligned = await velocities({ ...input, datumStations: ['R000', 'R002', 'R004', 'R005', 'R007'] });
    expect(aligned.frame).toBe('F');
    expect(largestDifference(found(aligned), truth)).toBeLessThan(1e-3);
  });

  test('stack together with SINEX solutions', async () => {
    await archive.ingest(
      'WEEKS',
      allWeeks(world, () => ({ noise: 0, stations: world.stations.slice(0, 7) })),
    );
    for (const station of world.stations.slice(6)) await add1('DAYS', 'a.txyz2', seriesOf(station, 0));
    const field = await velocities({ networks: ['WEEKS', 'DAYS'], frame: 'F' });
    expect(largestDifference(found(field), truth)).toBeLessThan(1e-3);
    expect(field.warnings).toContainEqual(expect.stringMatching(/series are taken as standing in F/));
    const { station } = await archive.query(
      `{ station(ref: "R003") { series(network: "WEEKS", alignment: { frame: "F" }) { trajectory { fit { ${FIT} } } } } }`,
    );
    expect(largestDifference(station.series.trajectory.fit.segments[0].velocityEnuMmPerYr, truth[3])).toBeLessThan(
      1e-3,
    );
  });
});

describe.skipIf(!hasShared)('real series, with the IGS jump list', () => {
  beforeAll(async () => {
    await archive.ingestPaths(
      'REAL',
      ['POTS.txyz2', 'CKSV_igs.xyz'].map((name) => shared(`data/series/${name}`)),
    );
    await importJumps(archive.db, shared('data/jumps/soln_IGS_gognss.snx'), { table: 'default' });
  });
  const pots = async (options) =>
    (await velocities({ networks: ['REAL'], frame: 'REAL', stations: ['POTS'], ...options })).stations[0].segments[0]
      .velocityEnuMmPerYr;

  test("POTS has ITRF2014's velocity, and the plain fit's without weights or rejection", async () => {
    for (const { east, north, up } of [await pots(), await pots({ seasonal: ['ANNUAL', 'SEMI_ANNUAL'] })]) {
      expect(largestDifference([east, north], [19.21, 15.23])).toBeLessThan(0.3);
      expect(Math.abs(up + 0.43)).toBeLessThan(1);
    }
    expect(
      largestDifference(await pots({ weighting: 'UNIT', rejectOutliers: false }), [19.1, 15.28, 0.32]),
    ).toBeLessThan(0.005);
  });

  test("CKSV's earthquake of 2016 leaves no trend in the residuals, and the one of 2012 gets no term", async () => {
    const fit = async (postSeismic) =>
      (
        await archive.query(`{ station(ref: "CKSV") { series(network: "REAL") { trajectory(input: { seasonal: [ANNUAL, SEMI_ANNUAL], postSeismic: ${postSeismic} }) {
        fit { postSeismic { earthquake } residualColumns { decimalYear eastMm northMm upMm } } } } } }`)
      ).station.series.trajectory.fit;
    // For each component, the largest absolute median residual in the windows between successive `edges`, in years.
    const worst = ({ residualColumns: { decimalYear, ...axes } }, edges) =>
      Object.values(axes).map((values) =>
        Math.max(
          ...edges
            .slice(1)
            .map((end, i) =>
              Math.abs(median(values.filter((_, j) => decimalYear[j] >= edges[i] && decimalYear[j] < end))),
            ),
        ),
      );
    const [estimated, linear] = [await fit('ESTIMATE'), await fit('NONE')];
    expect([...new Set(estimated.postSeismic.map(({ earthquake }) => earthquake))]).toEqual(['2016-02-05T19:57:27Z']);
    const after = [2016.1, 2016.2, 2016.5, 2017, 2018, 2019, 2020, 2021];
    // Residuals no larger than the station's own wander, over the half years before the earthquake, are not a trend.
    const wander = worst(estimated, [2012, 2012.5, 2013, 2013.5, 2014, 2014.5, 2015, 2015.5, 2016]);
    expect(worst(estimated, after).map((size, axis) => size < wander[axis])).toEqual([true, true, true]);
    expect(worst(linear, after).map((size, axis) => size > 2 * wander[axis])).toEqual([true, true, true]);
  });
});
