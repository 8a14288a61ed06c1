import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { DEGREE, fromGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { largestDifference } from '../support/dense.js';
import { allWeeks, FIRST_WEEK, freeWeek, region, weekFile } from '../support/simulate.js';

const world = region({ count: 7, weeks: 5 });
const at = (code, domes, latitude, longitude) => ({
  ...world.stations[0],
  code,
  domes,
  xyz: fromGeodetic({ latitude: latitude * DEGREE, longitude: longitude * DEGREE, height: 0 }),
});
const PACIFIC = [
  at('R001', '70001M001', -18, 178),
  at('EAST', '70002M001', -14, -171),
  at('ALSO', '70002M001', -14, -171),
  at('BARE', null, -21, -175),
];

let archive;
beforeAll(async () => {
  archive = await openArchive();
  await archive.ingest('EUR', allWeeks(world));
  await archive.ingest('PAC', [weekFile(world, 2, { stations: PACIFIC })]);
  await archive.addFrame(
    'F',
    frameSinex(world, [world.stations[0], at('ONLY', '70009M001', 0, 0), at('R002', '70008M001', 5, 5)]),
  );
});
afterAll(() => archive.close());

describe('station', () => {
  const find = async (ref) =>
    (await archive.query('query ($ref: String!) { station(ref: $ref) { id } }', { ref })).station?.id;

  test.each(['R003', 'r003', ' R003 ', '90003m001', 'R00300DEU', 'r003-90003M001'])('finds "%s"', async (ref) =>
    expect(await find(ref)).toBe('R003-90003M001'),
  );

  test.each(['NONE', '', 'R0', "'; drop table station; --", '%', 'a\u0000b'])('does not find %j', async (ref) =>
    expect(await find(ref)).toBeUndefined(),
  );

  test.each([
    ['R001', /R001-70001M001.*R001-90001M001/],
    ['70002M001', /ALSO-70002M001.*EAST-70002M001/],
  ])('lists the candidates for %s', async (ref, message) => {
    expect(await archive.refusal(`{ station(ref: "${ref}") { id } }`)).toEqual({
      code: 'AMBIGUOUS_STATION',
      message: expect.stringMatching(message),
    });
  });

  test('finds a station that is only in a frame, but prefers a namesake that is in a solution', async () => {
    expect([await find('ONLY'), await find('R002'), await find('70008M001')]).toEqual([
      'ONLY-70009M001',
      'R002-90002M001',
      'R002-70008M001',
    ]);
    const { only, other } = await archive.query(
      '{ only: station(ref: "ONLY") { networks { name } position(frame: "f", epoch: 2020) { x } } other: station(ref: "R003") { position(frame: "F", epoch: 2020) { x } } }',
    );
    expect([only.networks, Math.round(only.position.x), other.position]).toEqual([[], 6378137, null]);
  });

  test('is still found by its old id, and keeps its jumps, when it gains a DOMES number', async () => {
    const id = await find('BARE');
    expect(id).toBe('BARE@-21.00000,-175.00000');
    await archive.query('mutation { addJump(input: { station: "BARE", epoch: 2020.3 }) { id } }');
    await archive.ingest('PAC', [weekFile(world, 3, { stations: [{ ...PACIFIC[3], domes: '70003M001' }] })]);
    const { station } = await archive.query(
      `{ station(ref: "${id}") { id jumps { version } series(network: "PAC") { points { gpsWeek } } } }`,
    );
    expect(station).toMatchObject({ id: 'BARE-70003M001', jumps: { length: 1 }, series: { points: { length: 2 } } });
  });
});

test.each([
  [{ network: 'pac' }, 'ALSO BARE EAST R001'],
  [{ refs: ['r001', 'ONLY', 'NONE'] }, 'ONLY R001 R001'],
  [{ search: 'station r00', network: 'PAC' }, 'R001'],
  [{ search: '_' }, ''],
  [{ search: 'r003-9000' }, 'R003'],
  [{ search: 'R00300DEU' }, 'R003'],
  [{ search: '7000', includeFrameOnly: true }, 'ALSO BARE EAST ONLY R001 R002'],
  [{ box: { west: 170, south: -30, east: -173, north: 0 } }, 'BARE R001'],
  [{ box: { west: 170, south: -30, east: 187, north: 0 } }, 'BARE R001'],
  [{ box: { west: -173, south: -30, east: 170, north: 0 } }, 'ALSO EAST'],
])('stations are selected by the filter %j', async (filter, codes) => {
  const { stations } = await archive.query(
    'query ($filter: StationFilter) { stations(filter: $filter) { totalCount nodes { code } } }',
    { filter },
  );
  expect(stations.nodes.map(({ code }) => code).join(' ')).toBe(codes);
  expect(stations.totalCount).toBe(stations.nodes.length);
});

test.each([
  ['stations', 11],
  ['solutions', 7],
])('%s pages through every item once', async (field, total) => {
  const page = async (first, after) =>
    (
      await archive.query(
        `query ($first: Int, $after: String) { ${field}(first: $first, after: $after) { totalCount nodes { id } edges { cursor node { id } } pageInfo { hasNextPage hasPreviousPage startCursor endCursor } } }`,
        { first, after },
      )
    )[field];
  const seen = [];
  for (let after, more = true; more; ) {
    const { nodes, edges, pageInfo, totalCount } = await page(3, after);
    expect([totalCount, pageInfo.hasPreviousPage, pageInfo.startCursor]).toEqual([
      total,
      seen.length > 0,
      edges[0].cursor,
    ]);
    expect(edges.map(({ node }) => node)).toEqual(nodes);
    seen.push(...nodes);
    [after, more] = [pageInfo.endCursor, pageInfo.hasNextPage];
  }
  expect(seen).toEqual((await page(100)).nodes);
  expect(seen).toHaveLength(total);
});

test('a station history as published is the same as points and as columns', async () => {
  const series = async (from, to) =>
    (
      await archive.query(
        `query ($from: Epoch, $to: Epoch) { station(ref: "R004") { series(network: "EUR", from: $from, to: $to) { origin { x y z }
      points { epoch gpsWeek xyz { x y z } enuMm { east north up } sigmaEnuMm { up } outlier solution { gpsWeek } }
      columns { epoch gpsWeek x eastMm northMm upMm sigmaUpMm outlier } } } }`,
        { from, to },
      )
    ).station.series;
  const { origin, points, columns } = await series();
  expect(
    largestDifference(
      points.map(({ xyz }) => xyz),
      [0, 1, 2, 3, 4].map((week) => freeWeek(world, week).xyz[4]),
    ),
  ).toBeLessThan(1e-8);
  expect(origin).toEqual(points[0].xyz);
  for (const [i, point] of points.entries()) {
    expect([point.gpsWeek, point.solution.gpsWeek]).toEqual([FIRST_WEEK + i, FIRST_WEEK + i]);
    expect(Math.hypot(...Object.values(point.enuMm))).toBeCloseTo(
      1000 * Math.hypot(...['x', 'y', 'z'].map((axis) => point.xyz[axis] - origin[axis])),
      6,
    );
    expect(Object.values(columns).map((column) => column[i])).toEqual([
      point.epoch,
      point.gpsWeek,
      point.xyz.x,
      ...Object.values(point.enuMm),
      point.sigmaEnuMm.up,
      false,
    ]);
  }
  expect(await series(points[1].epoch, points[3].epoch)).toMatchObject({ origin, points: points.slice(1, 4) });
});
