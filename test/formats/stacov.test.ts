import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readStacov } from '../../formats/index.js';
import { selectStations } from '../../geodesy/coordinates/covariance.js';
import { largestDifference } from '../support/dense.js';
import { freeWeek, region } from '../support/simulate.js';
import { stacovText } from '../support/stacov.js';

const world = region({ count: 4 });
const CODES = world.stations.map(({ code }) => code);
const { xyz, covariance } = freeWeek(world, 0, { datumSigma: 0.001 });
const TEXT = stacovText('04DEC29', CODES, xyz, covariance);
const read = (text) => readStacov(Buffer.from(text));
const part = (matrix, stations) => selectStations({ kind: 'full', matrix }, stations).matrix;

test('gives the coordinates and the whole covariance, at the middle of the day', () => {
  const { published, stations, period, warnings } = read(TEXT);
  expect(stations.map(({ code }) => code)).toEqual(CODES);
  expect(period).toMatchObject({ epoch: Date.UTC(2004, 11, 29, 12), span: 'DAY', slot: '2004-12-29' });
  expect(largestDifference(published.xyz, xyz)).toBeLessThan(1e-8);
  expect(largestDifference(published.covariance.matrix.data, covariance.data)).toBeLessThan(1e-18);
  expect(warnings).toEqual([]);
});

test.each([
  ['gzip', gzipSync(TEXT)],
  ['CRLF and a byte-order mark', `\ufeff${TEXT.replaceAll('\n', '\r\n')}`],
  ['lower case and D exponents', TEXT.replace(/E([+-]\d\d)/g, 'D$1').toLowerCase()],
  ['blank lines and no last line end', `\n${TEXT.replace('\n', '\n\n').trimEnd()}`],
  ['the upper triangle', TEXT.replace(/^( +\d+)( +\d+)( +\S+)$/gm, '$2$1$3')],
  ['antenna lines of zeros', `${TEXT} R000 ANTENNA LC    0.0000      0.0000      0.0000    !up north east (m)\n`],
])('a file with %s gives the same solution', (_, variant) => expect(read(variant)).toEqual(read(TEXT)));

test('a year of the last century is read as such', () =>
  expect(read(TEXT.replace('04DEC29', '98APR19')).period.slot).toBe('1998-04-19'));

test('a station whose correlations with another are all one keeps its own block, and loses its correlations with other stations', () => {
  const { published, notices } = read(TEXT.replace(/^( +1[012] +[456] +)\S+$/gm, '$11.0'));
  const { matrix } = published.covariance;
  expect(notices).toMatchObject([{ code: 'CORRELATIONS_DROPPED', stations: ['R003'] }]);
  for (const kept of [[0, 1, 2], [3]])
    expect(largestDifference(part(matrix, kept).data, part(covariance, kept).data)).toBeLessThan(1e-18);
  expect([...matrix.data.subarray(9 * 12, 9 * 12 + 9)]).toEqual(new Array(9).fill(0));
});

test('files of one station each are not revisions of one another', () => {
  const slots = [0, 1].map((i) => read(stacovText('04DEC29', [CODES[i]], [xyz[i]], part(covariance, [i]))).period.slot);
  expect(slots).toEqual(['2004-12-29 of R000', '2004-12-29 of R001']);
});

test('an antenna offset gets a notice', () =>
  expect(read(`${TEXT} R002 ANTENNA LC 0.1100 0.0000 0.0000\n`).notices).toMatchObject([{ stations: ['R002'] }]));

const lines = TEXT.split('\n');
test.each([
  ['cut in the parameters', lines.slice(0, 8).join('\n'), /cut short after 7 of its 12/],
  ['cut in the correlations', lines.slice(0, 50).join('\n'), /cut short.*R003/],
  ['two days in one file', TEXT + TEXT, /line 80: a second solution/],
  ['no such date', TEXT.replace('04DEC29', '05FEB29'), /line 1: "05FEB29" is not a date/],
  ['a wrong count', TEXT.replace('12 PARAM', '15 PARAM'), /line 14: expected parameter 13/],
  ['a correlation over one', TEXT.replace(/^( +2 +1 +)\S+$/m, '$11.5'), /line 14: "1.5" cannot be the correlation/],
  ['a correlation of a parameter that does not exist', `${TEXT}   13     1  0.1\n`, /parameters 1 to 12/],
  ['a station without Z', TEXT.replace('R001 STA Z', 'R001 STA Y'), /R001 must have STA X, STA Y and STA Z/],
  ['velocities', TEXT.replace('R003 STA X', 'R003 VEL X'), /cumulative solution/],
])('a faulty file is refused: %s', (_, text, message) => expect(() => read(text)).toThrow(message));
