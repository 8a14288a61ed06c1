// The choice of a source, with frames that are wrong or incomplete at some stations in known ways.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { storeFrame } from '../../db/frames/frames.js';
import { DAY, gpsWeekStart, toIso, WEEK, YEAR } from '../../geodesy/coordinates/epoch.js';
import { positionAt } from '../../geodesy/coordinates/frame.js';
import { add, distance } from '../../geodesy/numerics/vector.js';
import { addFrame } from '../../jobs/2-archive/frames/add-frame.js';
import { openArchive } from '../support/archive.js';
import { hasShared, shared } from '../support/files.js';
import { allWeeks, FIRST_WEEK, region } from '../support/simulate.js';

const world = region({ count: 12, weeks: 10 });
const at = (week) => gpsWeekStart(FIRST_WEEK + week + 0.5);
const STEP = [0.1, 0, 0];
const segmentOf = ({ xyz, velocity }, more) => ({
  validFrom: -Infinity,
  validTo: Infinity,
  dataFrom: at(-500),
  dataTo: at(10),
  referenceEpoch: world.referenceEpoch,
  xyz,
  velocity,
  sigma: [0.0005, 0.0005, 0.0005],
  velocitySigma: [0.0001, 0.0001, 0.0001],
  ...more,
});
const [gapped, , relaxing, outdated] = world.stations;
const TRAJECTORIES = {
  R000: {
    segments: [
      segmentOf(gapped, { xyz: add(gapped.xyz, STEP), validTo: at(-100), dataTo: at(-150) }),
      segmentOf(gapped, { validFrom: at(-100), dataFrom: at(-100) }),
    ],
  },
  R002: {
    segments: [segmentOf(relaxing, { dataTo: at(-400) })],
    postSeismic: [{ earthquake: at(12), kind: 'log', axis: 0, amplitude: 0.1, timeConstantYears: 1 }],
  },
  R003: { segments: [segmentOf(outdated, { xyz: add(outdated.xyz, STEP), dataTo: at(-50) })] },
};

let archive;
beforeAll(async () => {
  archive = await openArchive();
  const stations = world.stations.map((station) => ({
    code: station.code,
    domes: station.domes,
    point: 'A',
    description: null,
    postSeismic: [],
    ...(TRAJECTORIES[station.code] ?? { segments: [segmentOf(station)] }),
  }));
  const file = { name: 'f.snx', bytes: Buffer.from('f') };
  await storeFrame(archive.db, { name: 'F', file, contentSha256: 'f', realizes: 'ITRF2020', stations });
  await archive.ingest('NET', allWeeks(world));
  await archive.query('mutation { setDefaultAlignment(network: "NET", alignment: { frame: "F" }) { name } }');
});
afterAll(() => archive.close());

async function best(ref, epoch, sources = ['F', 'NET']) {
  const { coordinates } =
    await archive.query(`{ coordinates(stations: "${ref}", epoch: "${toIso(epoch)}", frame: "ITRF2020", sources: ${JSON.stringify(sources)}) {
    position { xyz { x y z } sigmaEnuMm { east } jumpSince extrapolated warnings source { name dataFrom } } } }`);
  return { ...coordinates[0].position, xyz: Object.values(coordinates[0].position.xyz) };
}
const addJump = (station, epoch) =>
  archive.query(`mutation { addJump(input: { station: "${station}", epoch: "${toIso(epoch)}" }) { id } }`);
const lineOf = (station, epoch) => positionAt({ segments: [segmentOf(station)], postSeismic: [] }, epoch);

test("a break in a gap of a frame's data may lie on either side, until an accepted jump dates it", async () => {
  const state = async (week) => {
    const { jumpSince, xyz } = await best('R000', at(week), ['F']);
    return [jumpSince, Math.round(1000 * distance(xyz, lineOf(gapped, at(week))))];
  };
  expect([await state(-160), await state(-110)]).toEqual([
    [false, 100],
    [true, 100],
  ]);
  await addJump('R000', at(-120));
  expect([await state(-130), await state(-110)]).toEqual([
    [false, 100],
    [false, 0],
  ]);
});

test('a frame that was fitted across an accepted jump has a warning, and loses to a single solution', async () => {
  expect(await best('R001', at(8))).toMatchObject({ source: { name: 'F' }, warnings: [] });
  await addJump('R001', at(3));
  expect(await best('R001', at(8))).toMatchObject({ source: { name: 'NET' }, jumpSince: false });
  expect(await best('R001', at(8), ['F'])).toMatchObject({
    jumpSince: true,
    warnings: [expect.stringContaining('does not allow for')],
  });
});

test('a single solution is moved with the post-seismic motion, and its sigma grows', async () => {
  const epoch = at(9) + 3 * YEAR;
  const { xyz, source, sigmaEnuMm } = await best('R002', epoch);
  const truth = positionAt(TRAJECTORIES.R002, epoch);
  expect(distance(truth, lineOf(relaxing, epoch))).toBeGreaterThan(0.13);
  expect(distance(xyz, truth)).toBeLessThan(0.012);
  // The sigma has 30% of the model's 139 mm, and 13 mm for three years of extrapolation.
  expect([source.name, sigmaEnuMm.east]).toEqual(['NET', expect.closeTo(Math.hypot(0.3 * 139, 13), 0)]);
});

test('a solution of the same week wins over an extrapolation that it contradicts', async () => {
  const { xyz, ...rest } = await best('R003', at(5));
  expect(distance(xyz, lineOf(outdated, at(5)))).toBeLessThan(0.012);
  expect(rest).toMatchObject({
    source: { name: 'NET' },
    warnings: [expect.stringMatching(/^F puts the station (9\d|10\d) mm away/)],
  });
});

test('the nearest solution can lie years ahead', async () => {
  const { source } = await best('R005', at(-200), ['NET']);
  expect(Math.abs(Date.parse(source.dataFrom) - (at(0) - WEEK / 2))).toBeLessThan(DAY);
});

describe.skipIf(!hasShared)('ITRF2014', () => {
  test('agrees with SIRGAS at a marker with two receivers, though its post-seismic models name only one', async () => {
    const file = (name) => shared(`data/frames/${name}`);
    await addFrame(archive.db, 'ITRF2014', file('ITRF2014_GNSS.SSC.txt'), file('ITRF2014-psd-gnss.dat'));
    await addFrame(archive.db, 'SIR17P01', file('SIR17P01_XYZ.CRD'));
    const [own, sirgas] = [
      await best('AREV', Date.UTC(2015, 0), ['ITRF2014']),
      await best('AREV', Date.UTC(2015, 0), ['SIR17P01']),
    ];
    expect(distance(own.xyz, sirgas.xyz)).toBeLessThan(0.02);
  });
});
