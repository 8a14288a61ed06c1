import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { readEarthquakes, readEquipment, readSolution } from '../../formats/index.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { changesIn, timelineOf } from '../../geodesy/equipment/timeline.js';
import { reachKm } from '../../geodesy/stations/earthquake.js';
import { siteLog, withEquipment } from '../support/equipment.js';
import { hasShared, shared } from '../support/files.js';
import { SAMPLE } from './sample.js';

const read = (text) => readEquipment(Buffer.from(text));
const LOG = siteLog({
  antennas: [
    ['ANT1            SCIS', 'X1', '0.0500', '2001-02-03', '2010-06-30T07:59Z'],
    ['ANT2', '(A*)', '0.1200 m', '2010-06-30T08:00Z'],
  ],
});

test("a site log gives its receivers, antennas and eccentricities, without the form's placeholders", () => {
  const [installed, changed] = [Date.UTC(2001, 1, 3), Date.UTC(2010, 5, 30, 8)];
  expect(read(LOG.replaceAll('\n', '\r\n'))).toMatchObject({
    source: 'SITE_LOG',
    preparedAt: Date.UTC(2020, 5, 2),
    stations: [
      {
        code: 'AAAA',
        domes: '10001M001',
        items: [
          { kind: 'RECEIVER', type: 'MAKER R1', serial: '1234567', firmware: '1.0', from: installed, to: null },
          { kind: 'ANTENNA', type: 'ANT1', radome: 'SCIS', serial: 'X1', to: changed - 60_000 },
          { kind: 'ECCENTRICITY', enu: [-0.001, 0.002, 0.05], from: installed },
          { kind: 'ANTENNA', type: 'ANT2', radome: 'NONE', serial: null, from: changed, to: null },
          { kind: 'ECCENTRICITY', enu: [-0.001, 0.002, 0.12] },
        ],
      },
    ],
  });
});

test.each([
  [LOG.replace('2010-06-30T08:00Z', '30/06/2010'), /line 33: "30\/06\/2010" is not a date/],
  [LOG.replace('0.0500', '5 cm'), /line 19: the eccentricity "5 cm" is not a number/],
  [LOG.slice(0, LOG.indexOf('4.2')), /cut short/],
  [SAMPLE, /this is a solution/],
  ['hello', /not a Bernese STA file, an IGS site log or a SINEX file/],
])('a bad file of equipment is refused: %#', (text, message) => expect(() => read(text)).toThrow(message));

test("an STA file is split into columns by its own ruler, so that Bernese 5.4's further columns do no harm", () => {
  const STA = `STATIONS                                                         15-MAR-23 13:50
TYPE 002: STATION INFORMATION
STATION NAME          FLG          FROM                   TO         RECEIVER TYPE         REC #   ANTENNA TYPE          ANT #    NORTH      EAST      UP     AZIMUTH
****************      ***  YYYY MM DD HH MM SS  YYYY MM DD HH MM SS  ********************  ******  ********************  ******  ***.****  ***.****  ***.****  ****.*
AAAA 10001M001        001  2001 02 03 04 05 06  2099 12 31 00 00 00  MAKER R1                 224  ANT1            SCIS  999999    0.0020   -0.0010    3.0420     0.0
TYPE 003: HANDLING OF STATION PROBLEMS`;
  expect(read(STA)).toMatchObject({
    preparedAt: Date.UTC(2023, 2, 15),
    stations: [
      {
        domes: '10001M001',
        items: [
          { type: 'MAKER R1', serial: '224', from: Date.UTC(2001, 1, 3, 4, 5, 6), to: null },
          { type: 'ANT1', radome: 'SCIS', serial: null },
          { enu: [-0.001, 0.002, 3.042] },
        ],
      },
    ],
  });
  expect(() => read(STA.replace('AAAA 10001M001 ', 'AAAA 10001M001'))).toThrow(/line 5: the columns are shifted/);
});

test("a solution's eccentricity in X, Y and Z is rotated to east, north and up, and a bad line of equipment is only a warning", () => {
  const solutionWith = (eccentricity) =>
    readSolution(Buffer.from(withEquipment(SAMPLE, 'BBBB', { antenna: 'ANT1            SCIS', eccentricity })));
  // At longitude 90 on the equator, Y is up and X is west.
  expect(solutionWith('XYZ   0.0010   0.0500   0.0020').equipment).toMatchObject([
    [],
    [
      { type: 'MAKER R1', firmware: null },
      { type: 'ANT1', radome: 'SCIS' },
      { enu: [-0.001, 0.002, 0.05].map((metres) => expect.closeTo(metres, 6)) },
    ],
  ]);
  expect(solutionWith('UNE   ******').warnings).toEqual([
    expect.stringMatching(/equipment .* left out: 1, the first at line 14/),
  ]);
});

test("a catalogue's blasts and events without a magnitude are left out", () => {
  const text = `time,latitude,longitude,depth,mag,magType,id,updated,place,type
2020-01-02T03:04:05.678Z,-10.5,181,12.5,6.4,mww,sim1,2020-02-01T00:00:00.000Z,"9 km E of Here, There",earthquake
2020-01-03T00:00:00.000Z,1,2,0,2.0,ml,sim2,,Pit,quarry blast
2020-01-04T00:00:00.000Z,1,2,0,,,sim3,,,earthquake`;
  expect(readEarthquakes(Buffer.from(text))).toEqual({
    earthquakes: [
      {
        id: 'sim1',
        epoch: Date.UTC(2020, 0, 2, 3, 4, 5, 678),
        latitudeDeg: -10.5,
        longitudeDeg: -179,
        depthKm: 12.5,
        magnitude: 6.4,
        place: '9 km E of Here, There',
        updatedAt: Date.UTC(2020, 1, 1),
      },
    ],
    warnings: [expect.stringMatching(/left out: 2/)],
  });
  expect(() => readEarthquakes(Buffer.from(text.replace('-10.5', '-105')))).toThrow(/row 2: the latitude is -105/);
});

describe.skipIf(!hasShared)('real files', () => {
  const real = (name) => readFileSync(shared(`data/${name}`));
  const modelChanges = (name, code) => {
    const { items } = readEquipment(real(`metadata/${name}`)).stations.find((station) => station.code === code);
    return changesIn(timelineOf([{ items, knownUntil: 0 }]))
      .filter(({ description, epoch }) => !/serial|firmware/.test(description) && epoch < Date.UTC(2019, 0))
      .map(({ epoch, description }) => `${toIso(epoch)} ${description}`);
  };

  test("WTZR's log, the IGS's histories and EUREF's STA file agree on its changes", () => {
    const logged = modelChanges('WTZR00DEU_20200602.log', 'WTZR');
    expect(logged).toContain('2010-06-30T08:00:00Z antenna change: LEIAR25 LEIT to LEIAR25.R3 LEIT');
    expect([modelChanges('igs.snx', 'WTZR'), modelChanges('EUREF_FULL.STA', 'WTZR')]).toEqual([logged, logged]);
    expect(modelChanges('budp00dnk_20240812.log', 'BUDP')).toEqual(modelChanges('EUREF_FULL.STA', 'BUDP'));
  });

  test("the rule of magnitude and distance gives NGL's own thresholds", () => {
    const rows = [
      ...real('jumps/NGL_steps.txt')
        .toString()
        .matchAll(/ 2 +([\d.]+)\|[\d.]+\|([\d.]+)\|/g),
    ];
    expect(rows).toHaveLength(16);
    for (const [, threshold, magnitude] of rows) expect(reachKm(Number(magnitude))).toBeCloseTo(Number(threshold), 2);
  });
});
