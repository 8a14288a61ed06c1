import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readSeries } from '../../formats/index.js';
import { enuRotation, enuSigmas } from '../../geodesy/coordinates/ellipsoid.js';
import { add } from '../../geodesy/numerics/vector.js';
import { largestDifference } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';
import { BLOCK, days, WRITERS } from '../support/series.js';

const points = days(5);
const read = (text, name = 'SANT.txt') => readSeries(Buffer.from(text), name);
const edited = (format, line, change) =>
  WRITERS[format]('SANT', points)
    .split('\n')
    .map((text, i) => (i + 1 === line ? change(text) : text))
    .join('\n');

describe.each(Object.keys(WRITERS))('%s', (format) => {
  const text = WRITERS[format]('sant', points);

  test('gives the epochs, positions and covariances, across the turn of the century', () => {
    const series = read(text);
    expect(series).toMatchObject({ format, code: 'SANT', warnings: [], frame: format === 'pos' ? 'NAM14' : null });
    expect(series.positions.map(({ epoch }) => epoch)).toEqual(points.map(({ epoch }) => epoch));
    expect(
      largestDifference(
        series.positions.map(({ xyz }) => xyz),
        points.map(({ xyz }) => xyz),
      ),
    ).toBeLessThan(2e-6);
    expect(largestDifference(series.positions[4].block, BLOCK)).toBeLessThan(1e-14);
  });

  test('is the same with CRLF, a byte-order mark, UTF-16, gzip, tabs, empty lines, and rows in another order', () => {
    const rows = text.trimEnd().split('\n');
    const forms = [
      `\ufeff${text.replaceAll('\n', '\r\n\r\n')}`,
      Buffer.from(`\ufeff${text}`, 'utf16le'),
      gzipSync(text),
      [
        ...rows.slice(0, -5),
        ...rows
          .slice(-5)
          .reverse()
          .map((row) => row.replaceAll(' ', '\t')),
      ].join('\n'),
    ];
    for (const form of forms) expect(read(form)).toEqual(read(text));
  });

  test('a row that is cut short is refused, with its line number', () => {
    expect(() => read(text.slice(0, -30))).toThrow(new RegExp(`^line ${text.split('\n').length - 1}: .*cut short`));
  });
});

test.each([
  ['another station', edited('txyz2', 3, (row) => row.replace('SANT', 'ANTC')), /^line 3: this row is of "ANTC"/],
  [
    'a date that does not exist',
    edited('txyz2', 3, (row) => row.replace('JAN01', 'JAN32')),
    /^line 3: "00JAN32" is not a date/,
  ],
  [
    'two times that disagree',
    edited('xyz', 2, (row) => row.replace('12-31', '12-29')),
    /^line 2: the date and the modified Julian day/,
  ],
  [
    'a decimal comma',
    edited('txyz2', 2, (row) => row.replace('0.003', '0,003')),
    /^line 2: the sigma in column 8 "0,003" is not a number/,
  ],
  [
    'a damaged first row',
    edited('txyz2', 1, (row) => row.slice(7)),
    /^line 1: this row does not start as a txyz2 row does/,
  ],
  [
    'two positions of a day',
    WRITERS.xyz('', [...points, { ...points[1], xyz: points[4].xyz }]),
    /^line 6: .* has another position at line 2/,
  ],
  ['no series at all', 'a,b\n1,2\n', /not an NGL tenv3 series, .*txyz2.*pos.* or an IGS xyz series/],
])('refuses %s', (_, text, message) => {
  expect(() => read(text)).toThrow(message);
});

test('an xyz file takes its station from its name, and an NGL file takes its frame from its name', () => {
  expect(read(WRITERS.xyz('', points), 'sant00chl_igs.xyz').code).toBe('SANT');
  expect(read(WRITERS.xyz('', points), 'data.xyz').warnings).toEqual([expect.stringMatching(/taken to be DATA/)]);
  expect(() => read(WRITERS.xyz('', points), 'series.xyz')).toThrow(
    /Start the file's name with the station's four-character code/,
  );
  expect(read(WRITERS.tenv3('SANT', points), 'SANT.SA.tenv3').frame).toBe('SA');
});

test('repeated rows, rows of a distant station with the same code and rows without a sigma each get a warning', () => {
  const text = WRITERS.xyz('', [
    ...points,
    points[0],
    { epoch: points[4].epoch + 86400e3, xyz: add(points[0].xyz, [5000, 0, 0]) },
  ]);
  const { positions, warnings } = read(text.replace(' 0.002 ', ' 0 '));
  expect(positions.map(({ hasSigma }) => hasSigma)).toEqual([false, true, true, true, true]);
  expect(warnings).toEqual([
    expect.stringMatching(/over 1 km.*line 7/),
    expect.stringMatching(/^1 rows repeat/),
    expect.stringMatching(/sigma of zero.*line 1/),
  ]);
});

describe.skipIf(!hasShared)('real files', () => {
  const real = (name) => readSeries(readFileSync(shared(`data/series/${name}`)), name);

  test("NGL's two formats of POTS agree to 0.002 mm, and in their covariances", () => {
    const [a, b] = ['POTS.txyz2', 'POTS.tenv3'].map((name) => real(name).positions);
    expect(a.map(({ epoch }) => epoch)).toEqual(b.map(({ epoch }) => epoch));
    expect(
      largestDifference(
        a.map(({ xyz }) => xyz),
        b.map(({ xyz }) => xyz),
      ),
    ).toBeLessThan(2e-6);
    expect(
      largestDifference(
        a.map(({ block }, i) => block.map((value, k) => value / b[i].block[k])),
        a.map(() => new Array(9).fill(1)),
      ),
    ).toBeLessThan(0.002);
  });

  test("P156's covariance gives the east, north and up sigmas that its file also has", () => {
    const {
      code,
      frame,
      positions: [{ xyz, block }],
    } = real('P156.pbo.final_igs08.pos');
    expect([code, frame]).toEqual(['P156', 'ITRF08']);
    expect(largestDifference(enuSigmas(enuRotation(xyz), block), [0.00246, 0.00312, 0.01122])).toBeLessThan(2e-5);
  });
});
