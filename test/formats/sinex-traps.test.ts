import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { parseEpoch, readSolution, writeSinex } from '../../formats/index.js';
import { decompress } from '../../formats/input/decompress.js';
import { toIso } from '../../geodesy/coordinates/epoch.js';
import { largestDifference } from '../support/dense.js';
import { hasShared, shared } from '../support/files.js';
import { region, weekFile } from '../support/simulate.js';
import { blockOf, compress, SAMPLE } from './sample.js';

const read = (file) => readSolution(Buffer.from(file));
const edit = (from, to) => {
  const edited = SAMPLE.replace(from, to);
  expect(edited).not.toBe(SAMPLE);
  return edited;
};
const reversed = (name) => {
  const [title, ...rest] = blockOf(SAMPLE, name).trimEnd().split('\n');
  return edit(blockOf(SAMPLE, name), `${[title, ...rest.slice(0, -1).reverse(), rest.at(-1)].join('\n')}\n`);
};

test('a clean file gives its coordinates, covariance, stations and period', () => {
  const { stations, published, period, constraints, warnings } = read(SAMPLE);
  expect(published.xyz).toEqual([
    [6378137, 12.5, -405],
    [3, 6378137.5, 7],
  ]);
  expect([0, 3, 7, 18, 19].map((at) => published.covariance.matrix.data[at])).toEqual([1e-6, 5e-7, 4e-6, 5e-7, 0]);
  expect(stations[1]).toMatchObject({ code: 'BBBB', domes: '10002M001', description: 'Second place' });
  // The header starts in week 2130 and ends in 2132.
  expect([toIso(period.epoch), period.gpsWeek, period.span, constraints, warnings]).toEqual([
    '2020-11-11T12:00:00Z',
    2131,
    'WEEK',
    'NONE',
    [],
  ]);
});

test.each(
  Object.entries({
    gzip: () => gzipSync(SAMPLE),
    compress: () => compress(SAMPLE, 16),
    'gzip around compress': () => gzipSync(compress(SAMPLE, 16)),
    CRLF: () => edit(/\n/g, '\r\n'),
    'CR alone': () => edit(/\n/g, '\r'),
    'a byte-order mark': () => `\ufeff${SAMPLE}`,
    'UTF-16': () => Buffer.from(`\ufeff${SAMPLE}`, 'utf16le'),
    'big-endian UTF-16': () => Buffer.from(`\ufeff${SAMPLE}`, 'utf16le').swap16(),
    'long padded lines': () => edit(/\n/g, `${' '.repeat(300)}\n`),
    'blank lines and comments': () => edit(/\n/g, '\n\n* a comment\n'),
    'no last line end': () => SAMPLE.trimEnd(),
    'no leading zero': () =>
      edit('-4.05000000000000E+02', '-.405000000000000E+03').replace(' 5.00000000000000E-07', '  .50000000000000E-06'),
    'D exponents': () => edit(/E([+-])/g, 'D$1'),
    'e exponents': () => edit(/E([+-])/g, 'e$1'),
    'short and long exponents': () => edit('5.00000000000000E-07', '5E-7').replace('4.00000000000000E-06', '4.0E-006'),
    'lower-case codes': () => edit(/AAAA/g, 'aaaa'),
    'dashes for solution numbers': () => edit(/A {4}1 P/g, 'A ---- P'),
    'rows out of order': () => reversed('SOLUTION/ESTIMATE'),
    'matrix lines out of order': () => reversed('SOLUTION/MATRIX_ESTIMATE'),
    'gaps in the indices': () => edit(/ {5}([456])(?= )/g, '    1$1'),
    'zeros past the diagonal': () =>
      edit('     6     6  9.00000000000000E-06', '$&  0.00000000000000E+00  0.00000000000000E+00'),
    'the matrix first': () =>
      edit(blockOf(SAMPLE, 'SOLUTION/MATRIX_ESTIMATE'), '').replace(
        '+SITE/ID',
        `${blockOf(SAMPLE, 'SOLUTION/MATRIX_ESTIMATE')}+SITE/ID`,
      ),
    'an empty a priori matrix': () =>
      edit('%ENDSNX', '+SOLUTION/MATRIX_APRIORI L INFO\n-SOLUTION/MATRIX_APRIORI L INFO\n%ENDSNX'),
    'titles inside a comment block': () =>
      edit('+SITE/ID', '+FILE/COMMENT\n+SITE/ID is next\n-----\n-FILE/COMMENT\n+SITE/ID'),
    'four-digit years': () => edit(/ 20:/g, ' 2020:'),
  }),
)('%s gives the same solution', (_, file) => {
  expect(read(file())).toEqual(read(SAMPLE));
});

describe('names', () => {
  test.each(['---------', '         ', '     M   ', '  UNKNOWN', 'AUM000200', '00000M000'])(
    '"%s" is not a DOMES number',
    (domes) => {
      const { stations, warnings } = read(edit('10001M001', domes));
      expect(stations[0]).toMatchObject({ code: 'AAAA', domes: null, description: 'First place' });
      expect(warnings).toEqual([expect.stringMatching(/No DOMES.*AAAA/)]);
    },
  );

  test.each([
    ['Latin-1', Buffer.from(SAMPLE.replace('First place', 'São Tomé   '), 'latin1')],
    ['UTF-8 padded by characters', SAMPLE.replace('First place', 'São Tomé   ')],
    ['UTF-8 padded by bytes', SAMPLE.replace('First place', 'São Tomé ')],
  ])('with accents are read in %s', (_, file) => {
    expect(read(file).stations[0]).toMatchObject({ domes: '10001M001', description: 'São Tomé' });
  });

  test('are read with blank point codes and agencies, in version 1.00', () => {
    const { stations, header } = read(
      edit(/(AAAA|BBBB) {2}A/g, '$1   ')
        .replace(/TST/g, '   ')
        .replace('2.02', '1.00'),
    );
    expect([header.version, header.agency, stations[1].point, stations[1].domes]).toEqual([
      '1.00',
      '',
      '',
      '10002M001',
    ]);
  });
});

test.each([
  ['a wrong count', () => edit('00006', '01032'), /header counts 1032 parameters, and the file holds 6/],
  ['no %ENDSNX', () => edit('%ENDSNX\n', ''), /no %ENDSNX/],
  ['an empty matrix', () => edit(/^ +\d +\d {2}\d.*\n/gm, ''), /no covariance matrix/],
  ['a sigma column that disagrees', () => edit(/E-03/g, 'E-02'), /0.100 times those in the sigma column/],
  ['no SITE/ID', () => edit(blockOf(SAMPLE, 'SITE/ID'), ''), /Missing from SITE\/ID: AAAA, BBBB/],
])('%s is a warning', (_, file, warning) => {
  const { warnings, published } = read(file());
  expect(warnings[0]).toMatch(warning);
  expect(published.xyz).toEqual(read(SAMPLE).published.xyz);
});

test('without EPOCHS the period is the same', () => {
  expect(read(edit(blockOf(SAMPLE, 'SOLUTION/EPOCHS'), '')).period).toEqual(read(SAMPLE).period);
});

test('without a matrix, the sigma column gives a diagonal covariance', () => {
  const { published, stations } = read(
    edit(blockOf(SAMPLE, 'SOLUTION/MATRIX_ESTIMATE'), '').replace('E+00 1.00000E-03', 'E+00'),
  );
  expect(largestDifference(published.covariance.blocks[0], [1e-6, 0, 0, 0, 4e-6, 0, 0, 0, 9e-6])).toBeLessThan(1e-20);
  expect(stations.map(({ hasSigma }) => hasSigma)).toEqual([true, false]);
});

test.each([
  ['an empty file', () => '', /the file is empty/],
  ['a login page', () => '<!DOCTYPE html>\n<title>Log in</title>', /line 1: this is not a SINEX file.*web page/],
  [
    'a cut inside a block',
    () => SAMPLE.slice(0, SAMPLE.indexOf('     5     5')),
    /line 24: the file ends inside block SOLUTION\/MATRIX_ESTIMATE, opened at line 19/,
  ],
  [
    'a block that is not closed',
    () => edit('-SITE/ID\n', ''),
    /line 6: block SITE\/ID, opened at line 2, is not closed/,
  ],
  [
    'a lost title',
    () => edit('+SOLUTION/MATRIX_ESTIMATE L COVA\n', ''),
    /line 19: this data line stands outside any block/,
  ],
  ['cut gzip', () => gzipSync(SAMPLE).subarray(0, 200), /gzip data is damaged or cut short/],
  ['damaged compress', () => Buffer.of(0x1f, 0x9d, 0x90, 0x25, 0xfe, 0xff, 0xff), /\.Z data is damaged/],
  ['two files in one', () => SAMPLE + SAMPLE, /line 29: a second SINEX file/],
  [
    'a bad value',
    () => edit('1.25000000000000E+01', '1.2500000OOOOOOOE+01'),
    /line 13: the value "1.2500000OOOOOOOE\+01" is not a number/,
  ],
  ['NaN in the matrix', () => edit('5.00000000000000E-07', 'NaN'), /line 23: the matrix element "NaN" is not a number/],
  ['an overflow in the matrix', () => edit('5.00000000000000E-07', '5.0E+999'), /line 23: .* is not a number/],
  ['a cut value', () => edit('1.25000000000000E+01 2.00000E-03', '1.25'), /line 13: the line is cut short/],
  [
    'day 366 of a common year',
    () => edit('STAY   AAAA  A    1 20:316', 'STAY   AAAA  A    1 21:366'),
    /line 13: .*2021 has no day 366/,
  ],
  ['shifted columns', () => edit('     2 STAY   AAAA', '     2 STAY  AAAA'), /line 13: the columns are shifted/],
  ['a missing component', () => edit('STAZ   BBBB', 'XPO    ----'), /line 15: station BBBB has STAX but no STAZ/],
  [
    'an index used twice',
    () => edit('     3 STAZ', '     2 STAZ'),
    /line 14: parameter index 2 is already used at line 13/,
  ],
  ['a matrix index past the end', () => edit('     6     6', '     7     6'), /line 26: .*refers to parameter 7/],
  [
    'a covariance that is not positive definite',
    () => edit('5.00000000000000E-07', '5.00000000000000E-05'),
    /line 19: MATRIX_ESTIMATE is not positive definite/,
  ],
  [
    'a missing matrix row',
    () => edit('     6     6  9.00000000000000E-06\n', ''),
    /line 19: .*parameter 6 \(STAZ BBBB\)/,
  ],
  ['an unknown matrix form', () => edit(/L COVA/g, 'L SRIF'), /line 19: .*it says "L SRIF"/],
  ['millimetres', () => edit('43200 m    2  6.378137000', '43200 mm   2  6.378137000'), /line 12: STAX is in "mm"/],
  [
    'a station in space',
    () => edit('6.37813700000000E+06', '6.37813700000000E+07'),
    /line 12: station AAAA is not on the Earth's surface/,
  ],
  ['an unknown version', () => edit('2.02', '3.00'), /line 1: SINEX version 3.00/],
  [
    'a multi-year file',
    () => edit('20:312:75600', '10:001:00000').replace('STAZ   BBBB', 'VELZ   BBBB'),
    /line 17: this is a multi-year solution with velocities/,
  ],
  [
    'lost constraints',
    () => writeSinex({ ...weekFile(region(), 0, { sigma: 1e-3 }), aprioriMatrix: undefined }).replace('%ENDSNX\n', ''),
    /may have been cut and lost its constraints/,
  ],
])('%s is refused, with its line and cause', (_, file, message) => {
  expect(() => read(file())).toThrow(
    expect.objectContaining({ code: 'BAD_FILE', message: expect.stringMatching(message) }),
  );
});

test.each([10, 12, 16])('a .Z file with codes of up to %i bits is decoded', (widest) => {
  const text = writeSinex(weekFile(region({ count: 30 })));
  expect(decompress(compress(text, widest)).toString()).toBe(text);
});

test.skipIf(!hasShared)('a real .Z file decodes as gzip decodes it', () => {
  const input = readFileSync(shared('data/solutions/DSO120570_test.SNX.Z'));
  expect(decompress(input).equals(execFileSync('gzip', ['-dc'], { input }))).toBe(true);
});

describe('times', () => {
  test.each([
    ['50:001:00000', '2050-01-01T00:00:00Z'],
    ['51:001:00000', '1951-01-01T00:00:00Z'],
    ['20:366:86400', '2021-01-01T00:00:00Z'],
    ['2020:316:43200', '2020-11-11T12:00:00Z'],
    ['2020-11-11', '2020-11-11T00:00:00Z'],
    ['2020-11-11 12:00', '2020-11-11T12:00:00Z'],
    ['2020-11-11T14:30:00.250+02:30', '2020-11-11T12:00:00.250Z'],
    ['2020.5', '2020-07-02T00:00:00Z'],
  ])('%s is %s', (text, iso) => expect(toIso(parseEpoch(text))).toBe(iso));

  test.each([
    '21:366:00000',
    '20:001:86401',
    '00:000:00000',
    '2021-02-30',
    '2020-13-01',
    '11/11/2020',
    '20.5',
    '0001-01-01',
    '',
  ])('"%s" is refused', (text) => {
    expect(() => parseEpoch(text)).toThrow(/is not a valid time/);
  });
});
