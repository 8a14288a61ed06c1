// The faults that fuzzing has found, each reduced to its smallest case.

import { expect, test } from 'vitest';
import { readBernese } from '../../../formats/frame/bernese.js';
import * as formats from '../../../formats/index.js';
import { parseChain } from '../../../server/chain-file/read.js';
import { SAMPLE } from '../sample.js';
import * as samples from './samples.js';
import { unsoundIn } from './soundness.js';

const { readEarthquakes, readEntries, readEquipment, readFrame, readPostSeismic, readSeries, readSolution } = formats;
const [WITH_EQUIPMENT, CONSTRAINED, CORRELATIONS, , NORMALS, , , SIGMAS_ONLY] = samples.SOLUTIONS;
const [LOG, STA] = samples.EQUIPMENT;
const [TABLE, MODELS] = samples.POST_SEISMIC;
const [, [SIRGAS]] = samples.BERNESE;

function changed(sample, from, to) {
  const text = sample.replace(from, to);
  expect(text).not.toBe(sample);
  return Buffer.from(text);
}

test.each([
  [readSolution, SAMPLE, '20:330:00000', '20:3 0:00000', /line 1: .* a blank between digits/],
  [readSolution, SAMPLE, '20:319:86370', '20:319:86 70', /line 8: .* a blank between digits/],
  [readSolution, SAMPLE, '9.00000000000000E-06', '9E+95', /line 12: station AAAA has a sigma too large or too small/],
  [readSolution, SIGMAS_ONLY, '2.00000E-03', '1e200', /line \d+: station R000 has a sigma too large/],
  [readSolution, SIGMAS_ONLY, '2.00000E-03', '1e-200', /line \d+: station R000 has a sigma too large or too small/],
  [readSolution, CONSTRAINED, /^ {5}1 {5}1 .*/m, '     1     1 1e300', /line \d+: station R000 has a sigma too large/],
  [readSolution, WITH_EQUIPMENT, '1.50000000000000E+02', '1e308', /line \d+: parameter 7 .* too large to be true/],
  [
    readFrame,
    samples.FRAMES[0],
    /(VELX.{35}) +\S+/,
    '$1 8.00000000000000E+99',
    /line \d+: the velocity of R000 is over/,
  ],
  [readFrame, samples.FRAMES[0], '1.00000E-04', '1e308', /line \d+: the sigma 1e\+308 of R000 is not credible/],
  [readFrame, samples.SSC, '.00005', '-1', /line 4: the sigma -1 of R000 is not credible/],
  [readFrame, samples.SSC, '2015.0', '0015.0', /the epoch 0015.0, which is outside the years of GNSS/],
  [readFrame, samples.SSC, 'BBBB', 'BB\0B', /line 7: .* does not start with a station's code/],
  [readBernese, SIRGAS, '0.00060', '1e200', /line 7: the sigma 1e\+200 of AAAA is not credible/],
  [readPostSeismic, TABLE, '-15.50', '-1.7e308', /line 2: the amplitude .* is not credible/],
  [readPostSeismic, TABLE, '0.7000', '1e-320', /line 2: the time constant .* is not credible/],
  [readPostSeismic, MODELS, ' m   ', ' \0x\0 ', /line 3: AEXP_N is in "x"/],
  [readEntries, samples.JUMP_LISTS[2], 'break R002', 'break R00\0', /line 4: .* does not start with a station's code/],
  [readEquipment, LOG, '0.0500', '1e80', /line \d+: the eccentricity "1e80" is too large/],
  [readEquipment, STA, '0.0500', '  1e80', /line 5: UP "1e80" is too large/],
  [
    formats.readSinex,
    CORRELATIONS,
    /(MATRIX_APRIORI[\s\S]*? {5}9 {5}9 ).*/,
    '$1 1e200',
    /line \d+: .* too large to be true/,
  ],
  [readEntries, samples.JUMP_LISTS[3], 'snow', 'sn\0w', /line 3: it has a zero byte/],
  [(bytes) => parseChain(bytes, '/'), samples.CHAINS[0], 'products', '\0', /line 16: it has a zero byte/],
  [readEarthquakes, samples.EARTHQUAKES[0], '29.5', '-1.7e308', /row 2: the depth is/],
])('a value that no arithmetic or database could take is refused: %#', (read, sample, from, to, message) => {
  const bytes = changed(sample, from, to);
  expect(() => read(bytes)).toThrow(message);
});

test.each([
  [NORMALS, /^( {5}8 {5}1 .{21}).{22}/m, '$1 -2E+300'],
  [CORRELATIONS, /(MATRIX_APRIORI[\s\S]*? {5}9 {5}9 ).*/, '$1 1e-160'],
  [CONSTRAINED, /(APRIORI[\s\S]*?STAX.{35}) +\S+/, '$1 1.7000000000000E+308'],
])('constraints whose removal overflows are kept: %#', (sample, from, to) => {
  const solution = readSolution(changed(sample, from, to));
  expect([solution.constraints, unsoundIn(solution)]).toEqual(['KEPT', undefined]);
});

test("a series' row with a sigma that overflows is weighted as a typical one", () => {
  const { positions, warnings } = readSeries(changed(samples.SERIES[0], ' 0.002 ', ' 1e200 '));
  expect(positions.map(({ hasSigma }) => hasSigma)).toEqual([false, true, true, true]);
  expect([unsoundIn(positions), warnings.length]).toEqual([undefined, 1]);
});

test('no zero byte and no half of a character gets into a result or a message', () => {
  const [{ place }] = readEarthquakes(changed(samples.EARTHQUAKES[0], 'off a', `${'a'.repeat(199)}🛰`)).earthquakes;
  expect(place).toBe('a'.repeat(199));
  expect(unsoundIn(formats.readSinex(changed(SAMPLE, 'STAZ ', 'STAZ\0')))).toBeUndefined();
  expect(() => readSolution(changed(SAMPLE, '     1 STAX', '     🛰STAX'))).toThrow('line 12: the parameter index ""');
});

test('a site log prepared centuries from now has no date, and so does not outrank every later one', () => {
  expect(readEquipment(changed(LOG, '2020-06-02', '2620-06-02')).preparedAt).toBeNull();
});
