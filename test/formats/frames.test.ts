import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import {
  parseEpoch,
  readDiscontinuities,
  readFrame,
  readPostSeismic,
  withPostSeismic,
  writeSinex,
} from '../../formats/index.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { positionAt } from '../../geodesy/coordinates/frame.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { largestDifference } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';
import { region } from '../support/simulate.js';
import { SAMPLE } from './sample.js';

const SSC = `                      TEST STATION POSITIONS AT EPOCH 2010.0 AND VELOCITIES

DOMES NB. SITE NAME        TECH. ID.        X/Vx       Y/Vy         Z/Vz         Sigmas      SOLN  DATA_START   DATA_END
------------------------------------------------------------------------------------------------------------------------
10001M001 A GPS SITE        GPS aaaa  6378137.000        1.000        2.000 0.001 0.001 0.001  1 00:000:00000 12:001:00000
10001M001                                  -.0100       0.0200       0.0000 .0001 .0001 .0001
10001M001 A GPS SITE        GPS aaaa  6378137.000        1.500        2.000 0.001 0.001 0.001  2 12:001:00000 00:000:00000
10001M001                                  -.0100       0.0200       0.0000 .0001 .0001 .0001
10002M001 Old style        GNSS BBBB        3.000  6378137.000        4.000  .001  .001  .001
10002M001                                   .0000        .0000        .0000 .0001 .0001 .0001
10002M001 Old style        GNSS BBBB        3.000  6378137.000        5.000  .001  .001  .001 BETWEEN 97:144-98:158
10002M001                                   .0000        .0000        .0000 .0001 .0001 .0001
10002M001 Old style        GNSS BBBB        3.000  6378137.000        6.000  .001  .001  .001 2 AFTER 99:227
10002M001                                   .0000        .0000        .0000 .0001 .0001 .0001
`;

const PSD_TABLE = ` AAAA  A 10001M001 12:001:00000 E 3   50.00  0.5000  -20.00  2.0000     GPS
                                N 0
                                U 2   10.00  1.5000
`;

const PSD_SINEX = `%=SNX 2.02 TST 22:201:43340 TST 94:002:00000 21:001:00000 P     6 2 S
+SITE/ID
 AAAA  A 10001M001 P First place              0  0  0.0   0  0  0.0     0.0
-SITE/ID
+SOLUTION/ESTIMATE
     1 ALOG_E AAAA  A ---- 12:001:00000 m    2  5.00000000000000e-02 1.00000e-04
     2 TLOG_E AAAA  A ---- 12:001:00000 m    2  5.00000000000000e-01 1.00000e-04
     3 AEXP_E AAAA  A ---- 12:001:00000 m    2 -2.00000000000000e-02 1.00000e-04
     4 TEXP_E AAAA  A ---- 12:001:00000 y    2  2.00000000000000e+00 1.00000e-04
     5 AEXP_H AAAA  A ---- 12:001:00000 m    2  1.00000000000000e-02 1.00000e-04
     6 TEXP_H AAAA  A ---- 12:001:00000 m    2  1.50000000000000e+00 1.00000e-04
-SOLUTION/ESTIMATE
%ENDSNX
`;

const bytes = (text) => Buffer.from(text);
const at = (station, time) => positionAt(station, parseEpoch(time));

describe('SSC tables', () => {
  const [first, second] = readFrame(bytes(SSC)).stations;

  test('give segments with their validity', () => {
    expect(first).toMatchObject({ code: 'AAAA', domes: '10001M001', description: 'A GPS SITE' });
    expect(at(first, '2010.0')).toEqual([6378137, 1, 2]);
    // 1461 days are four Julian years.
    expect(largestDifference(at(first, '2014-01-01'), [6378136.96, 1.58, 2])).toBeLessThan(1e-9);
  });

  test('give their validity in the layout of ITRF2000 too', () => {
    expect(['1996.0', '1998.0', '1999.0', '2005.0'].map((time) => at(second, time)[2])).toEqual([4, 5, 4, 6]);
  });

  test.each([
    ['no epoch', SSC.replace('AT EPOCH 2010.0', ''), /not a SINEX file.* or an ITRF SSC table.*AT EPOCH/],
    ['a missing velocity row', SSC.replace(/10001M001 {30}.*\n/, ''), /line 5: station AAAA has no velocity row/],
    ['a bad number', SSC.replace('1.500', '1,500'), /line 7: the position "1,500" is not a number/],
    ['a cut last line', SSC.slice(0, -30), /line 14: the line is cut short/],
    ['a weekly solution', SAMPLE, /no velocities, so it is not a frame/],
    ['post-seismic models', PSD_SINEX, /no station positions/],
  ])('%s is refused', (_, text, message) => expect(() => readFrame(bytes(text))).toThrow(message));
});

test('in SINEX a segment is valid until the next one starts, and the last has no end', () => {
  const world = region({ count: 3 });
  const file = frameSinex(
    world,
    world.stations.map((station, i) => ({ ...station, xyz: [6378137, i, 0], velocity: [0, 0, 0] })),
  );
  const asSegment = (row) => ({ ...row, code: 'R000', solution: String(Number(row.code.slice(1)) + 1) });
  const spans = [['2000.0', '2004.0'], [], ['2008.0', '2010.0']].map((times, i) => {
    const [start = null, end = null] = times.map(parseEpoch);
    return { ...asSegment(file.spans[i]), start, end };
  });
  const [station] = readFrame(bytes(writeSinex({ ...file, estimates: file.estimates.map(asSegment), spans }))).stations;
  expect(['1995.0', '2003.9', '2004.1', '2007.9', '2008.1', '2030.0'].map((time) => at(station, time)[1])).toEqual([
    0, 0, 1, 1, 2, 2,
  ]);
});

describe('post-seismic models', () => {
  test('are the same in both layouts', () => {
    const terms = readPostSeismic(bytes(PSD_TABLE));
    expect(
      terms.map(({ kind, axis, amplitude, timeConstantYears }) => [kind, axis, amplitude, timeConstantYears]),
    ).toEqual([
      ['log', 0, 0.05, 0.5],
      ['exp', 0, -0.02, 2],
      ['exp', 2, 0.01, 1.5],
    ]);
    expect(readPostSeismic(bytes(PSD_SINEX))).toEqual(terms);
  });

  test('go to a second receiver on the same marker too, with a warning', () => {
    const { stations, warnings } = withPostSeismic(
      readFrame(bytes(SSC.replaceAll('10002', '10001'))),
      readPostSeismic(bytes(PSD_TABLE)),
    );
    expect(stations.map(({ postSeismic }) => postSeismic.length)).toEqual([3, 3]);
    expect(warnings).toContainEqual(expect.stringContaining('BBBB from AAAA'));
  });

  test('replace the model that a second receiver had taken from the first', () => {
    const terms = readPostSeismic(bytes(PSD_TABLE));
    const first = withPostSeismic(readFrame(bytes(SSC.replaceAll('10002', '10001'))), terms);
    const { stations, warnings } = withPostSeismic(first, terms.slice(1));
    expect([stations.map(({ postSeismic }) => postSeismic.length), warnings]).toEqual([[2, 2], first.warnings]);
  });

  test('go to the station with their code and DOMES, and to no other', () => {
    const frame = readFrame(bytes(SSC));
    expect(
      withPostSeismic(frame, readPostSeismic(bytes(PSD_TABLE))).stations.map(({ postSeismic }) => postSeismic.length),
    ).toEqual([3, 0]);
    expect(() => withPostSeismic(frame, readPostSeismic(bytes(PSD_TABLE.replace('10001', '20001'))))).toThrow(
      /none of its post-seismic models/,
    );
  });

  test.each([
    [PSD_TABLE.replace('E 3', 'E 7'), /line 1: there is no post-seismic model 7/],
    [PSD_TABLE.replace('1.5000', '0.0000'), /line 3: the time constant 0 is not positive/],
    [PSD_TABLE.replace(/ +N 0\n/, ''), /line 2: .*expected the N row/],
    [PSD_SINEX.replace(/.*TLOG_E.*\n/, ''), /line 6: the ALOG_E and TLOG_E rows of AAAA do not pair up/],
  ])('are refused if they are faulty (%#)', (text, message) =>
    expect(() => readPostSeismic(bytes(text))).toThrow(message),
  );
});

describe('discontinuity lists', () => {
  const LIST = `+SOLUTION/DISCONTINUITY
 aaaa  A    1 P 00:000:00000 10:058:23656 P - EQ M8.8 - Río Claro
 aaaa  A    2 P 10:058:23656 15:001:00000 P - antenna change
 aaaa  A    3 P 15:001:00000 00:000:00000 P -
 aaaa  A    1 P 00:000:00000 10:058:23657 V - EQ M8.8 - Río Claro
 aaaa  A    2 P 10:058:23657 00:000:00000 V -
 BBBB  B    1 P 00:000:00000 00:000:00000 P -
-SOLUTION/DISCONTINUITY
`;

  test('give one jump for each break, though P and V differ by a second', () => {
    expect(readDiscontinuities(bytes(LIST)).jumps.map((jump) => ({ ...jump, epoch: toIso(jump.epoch) }))).toEqual([
      {
        code: 'AAAA',
        point: 'A',
        epoch: '2010-02-27T06:34:16Z',
        kind: 'VELOCITY',
        cause: 'EARTHQUAKE',
        note: 'EQ M8.8 - Río Claro',
      },
      {
        code: 'AAAA',
        point: 'A',
        epoch: '2015-01-01T00:00:00Z',
        kind: 'POSITION',
        cause: 'ANTENNA',
        note: 'antenna change',
      },
    ]);
  });

  test('are refused if they are faulty', () => {
    expect(() => readDiscontinuities(bytes(SAMPLE))).toThrow(/no SOLUTION\/DISCONTINUITY block/);
    expect(() => readDiscontinuities(bytes(LIST.replace('15:001:00000 P', '15:366:00000 P')))).toThrow(
      /line 3: .*2015 has no day 366/,
    );
  });
});

describe.skipIf(!hasShared)('real files', () => {
  const real = (name) => readFileSync(shared(`data/${name}`));

  test.each([
    'ITRF2000_GPS.SSC.txt',
    'ITRF2008_GNSS.SSC.txt',
    'ITRF2014_GNSS.SSC.txt',
    'IGb08_noCov.snx',
    'EPN_A_IGb08_no_COVA.SNX',
  ])('%s keeps every segment, and has Wettzell where ITRF2014 does', (name) => {
    const { stations } = readFrame(real(`frames/${name}`));
    expect(stations.flatMap(({ segments }) => segments)).toHaveLength(
      real(`frames/${name}`)
        .toString('latin1')
        .match(/ STAX |^\d{5}[MS]\d{3} .*(GNSS|GPS) /gm).length,
    );
    expect(
      largestDifference(
        at(
          stations.find(({ code }) => code === 'WTZR'),
          '2020-11-12T12:00:00Z',
        ),
        [4075580.28811, 931854.06823, 4801568.28423],
      ),
    ).toBeLessThan(0.03);
  });

  test('psd_IGS20.snx gives its 212 rows as 106 terms, each amplitude with its own time constant', () => {
    const terms = readPostSeismic(real('frames/psd_IGS20.snx'));
    expect(terms).toHaveLength(106);
    expect(terms.slice(0, 2)).toMatchObject([
      {
        code: 'ANTC',
        domes: '41713S001',
        kind: 'log',
        axis: 0,
        amplitude: -0.128699198121674,
        timeConstantYears: 0.80845522583241,
      },
      { code: 'ANTC', kind: 'log', axis: 0, amplitude: -0.0356937459818481 },
    ]);
  });

  test('the IGS list gives a jump for each closed position segment', () => {
    const text = real('jumps/soln_IGS_gognss.snx').toString();
    const closed = (type) => text.match(new RegExp(`^ .{28}(?!00:000:00000).{12} ${type}`, 'gm')).length;
    const { jumps } = readDiscontinuities(bytes(text));
    expect([jumps.length, jumps.filter(({ kind }) => kind === 'VELOCITY').length]).toEqual([closed('P'), closed('V')]);
  });
});
