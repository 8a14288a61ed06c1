import { afterAll, beforeAll, expect, test } from 'vitest';
import { DEGREE, fromGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { distanceKm, reachKm } from '../../geodesy/stations/earthquake.js';
import { openArchive } from '../support/archive.js';
import { siteLog, withEquipment } from '../support/equipment.js';
import { region, weekFile } from '../support/simulate.js';

const world = region({ count: 6, weeks: 6 });
const [OLD, NEW] = ['ANT1            NONE', 'ANT2            NONE'];
let archive;
beforeAll(async () => {
  archive = await openArchive();
  // The first week starts on 5 April 2020. The weeks are ingested out of order.
  const antennas = [OLD, OLD, NEW, NEW, OLD, OLD];
  await archive.ingest(
    'A',
    [3, 0, 5, 1, 4, 2].map((week) => withEquipment(weekFile(world, week), 'R001', { antenna: antennas[week] })),
  );
});
afterAll(() => archive.close());

const importLog = async (text, name = 'r001.log') =>
  (
    await archive.query('mutation ($file: FileInput!) { importEquipment(file: $file) { isNew } }', {
      file: { text, name },
    })
  ).importEquipment.isNew;
const antennas = async (args = '') =>
  (await archive.query(`{ station(ref: "R001") { equipment${args} { kind type from to source } } }`)).station.equipment
    .filter(({ kind }) => kind === 'ANTENNA')
    .map(({ type, from, to, source }) => [type, from.slice(0, 10), to?.slice(0, 10), source].join(' '));
const warnings = async () =>
  (await archive.query('{ solutions(network: "A") { nodes { warnings } } }')).solutions.nodes.map(
    (one) => one.warnings,
  );
const FROM_SOLUTIONS = [
  'ANT1 2020-04-05 2020-04-19 SOLUTION',
  'ANT2 2020-04-19 2020-05-03 SOLUTION',
  'ANT1 2020-05-03  SOLUTION',
];
const log = (prepared, list, domes = '90001M001') => siteLog({ code: 'R001', domes, prepared, antennas: list });

test('solutions alone give an equipment history', async () => {
  expect(await antennas()).toEqual(FROM_SOLUTIONS);
  expect(
    (await archive.query('{ station(ref: "R001") { equipmentChanges { epoch cause description } } }')).station
      .equipmentChanges,
  ).toEqual([
    { epoch: '2020-04-19T00:00:00Z', cause: 'ANTENNA', description: 'antenna change: ANT1 NONE to ANT2 NONE' },
    { epoch: '2020-05-03T00:00:00Z', cause: 'ANTENNA', description: 'antenna change: ANT2 NONE to ANT1 NONE' },
  ]);
  expect((await warnings()).flat()).toEqual([]);
});

test('the site log of a namesake is not used for the station', async () => {
  const text = log('2024-01-01', [['ANT9', '1', '0.05', '2001-01-01']], '70001M001');
  const { importEquipment } = await archive.query(
    'mutation ($text: String) { importEquipment(file: { text: $text }) { warnings } }',
    { text },
  );
  expect(importEquipment.warnings).toEqual([expect.stringContaining('no station: R001 70001M001')]);
  expect([await antennas(), (await warnings()).flat()]).toEqual([FROM_SOLUTIONS, []]);
});

test('a site log is trusted up to its date, and the solutions that disagree with it get a warning', async () => {
  const text = log('2020-04-29', [
    [OLD, '1', '0.05', '2001-01-01', '2020-04-28T10:00Z'],
    [NEW, '2', '0.05', '2020-04-28T10:00Z'],
  ]);
  expect([await importLog(text), await importLog(text)]).toEqual([true, false]);
  expect(await antennas()).toEqual([
    'ANT1 2001-01-01 2020-04-28 SITE_LOG',
    'ANT2 2020-04-28 2020-05-03 SITE_LOG',
    'ANT1 2020-05-03  SOLUTION',
  ]);
  expect(await antennas('(network: "A")')).toEqual(FROM_SOLUTIONS);
  const stale = [
    expect.stringMatching(/ANT1 NONE in the solution and ANT2 NONE in that file\. That file dates from 2020-04-29/),
  ];
  expect(await warnings()).toEqual([
    [],
    [],
    ['R001 disagrees with the site log r001.log: its antenna is ANT2 NONE in the solution and ANT1 NONE in that file.'],
    [],
    stale,
    stale,
  ]);
});

test('the newest site log is used whatever the order of import, and a later ingest warns of a mismatch', async () => {
  await importLog(log('2021-01-01', [[OLD, '1', '0.0700', '2001-01-01']]), 'new.log');
  await importLog(log('2019-01-01', [['ANT7', '1', '0.05', '2001-01-01']]), 'old.log');
  expect(await antennas('(source: SITE_LOG)')).toEqual(['ANT1 2001-01-01  SITE_LOG']);
  const [report] = await archive.ingest('B', [withEquipment(weekFile(world, 0), 'R001', { antenna: OLD })]);
  expect(report.warnings).toMatchObject([
    {
      code: 'EQUIPMENT_MISMATCH',
      stations: ['R001'],
      message: expect.stringMatching(
        /new\.log: its eccentricity is -0\.0010 0\.0020 0\.0500 m .* and -0\.0010 0\.0020 0\.0700 m/,
      ),
    },
  ]);
});

test('an antenna that a site log shows as installed again counts as an equipment change', async () => {
  await importLog(
    log('2022-01-01', [
      [OLD, '1', '0.05', '2001-01-01', '2015-03-01'],
      [OLD, '1', '0.05', '2015-04-15'],
    ]),
  );
  expect(
    (await archive.query('{ station(ref: "R001") { equipmentChanges { epoch description } } }')).station
      .equipmentChanges,
  ).toEqual([{ epoch: '2015-04-15T00:00:00Z', description: 'antenna installed again: ANT1 NONE' }]);
});

test('a station has every earthquake that reaches it, across the 180th meridian and the pole too', async () => {
  const places = { DATE: [-17, 179.9], POLE: [-89.5, 10], HIGH: [78, -170] };
  const stations = Object.entries(places).map(([code, [latitude, longitude]], i) => ({
    ...world.stations[i],
    code,
    xyz: fromGeodetic({ latitude: latitude * DEGREE, longitude: longitude * DEGREE, height: 0 }),
  }));
  await archive.ingest('FAR', [weekFile(world, 0, { stations })]);
  const random = seededRandom('earthquakes');
  const events = Array.from({ length: 1500 }, (_, id) => ({
    id,
    latitudeDeg: random.uniform(-90, 90),
    longitudeDeg: random.uniform(-180, 180),
    magnitude: random.uniform(6, 9.2),
  }));
  const csv = (some, updated) =>
    `time,latitude,longitude,mag,id,updated\n${some.map((one) => `2020-01-01,${one.latitudeDeg},${one.longitudeDeg},${one.magnitude},${one.id},${updated}`).join('\n')}`;
  const load = async (text) =>
    Object.values(
      (
        await archive.query(
          'mutation ($text: String) { importEarthquakes(file: { text: $text }) { addedCount revisedCount knownCount } }',
          { text },
        )
      ).importEarthquakes,
    );
  expect([await load(csv(events, 2021)), await load(csv(events.slice(0, 2), 2021))]).toEqual([
    [1500, 0, 0],
    [0, 0, 2],
  ]);
  for (const [code, [latitude, longitude]] of Object.entries(places)) {
    const place = { latitude: latitude * DEGREE, longitude: longitude * DEGREE };
    const wanted = events.filter((one) => distanceKm(one, place) <= reachKm(one.magnitude)).map(({ id }) => `${id}`);
    const { station } = await archive.query(`{ station(ref: "${code}") { earthquakes { eventId } } }`);
    expect(wanted.length).toBeGreaterThan(15);
    expect(station.earthquakes.map(({ eventId }) => eventId).sort()).toEqual(wanted.sort());
  }
  // A quarter of a great circle of 6371 km.
  expect(distanceKm({ latitudeDeg: 0, longitudeDeg: 170 }, { latitude: 0, longitude: -100 * DEGREE })).toBeCloseTo(
    10007.5,
    1,
  );
  const revised = [{ ...events[0], magnitude: 5 }];
  expect([await load(csv(revised, 2020)), await load(csv(revised, 2022))]).toEqual([
    [0, 0, 1],
    [0, 1, 0],
  ]);
});
