import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readBernese } from '../../formats/frame/bernese.js';
import * as formats from '../../formats/index.js';
import { readDomesCatalogue } from '../../formats/lists/domes.js';
import { parseChain } from '../../server/chain-file/read.js';
import { READERS } from './fuzz/readers.js';
import * as samples from './fuzz/samples.js';
import { SAMPLE } from './sample.js';

const { readEarthquakes, readEntries, readEquipment, readFrame, readSeries, readSolution } = formats;
const tooLarge = (message) => expect.objectContaining({ code: 'TOO_LARGE', message: expect.stringMatching(message) });
const repeated = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`).join('');
const afterLine = (text, pattern, more) => text.replace(new RegExp(`${pattern}.*\n`), (line) => line + more);
const REFUSING = READERS.filter(({ name }) => name !== 'validation');
const BOMB = Buffer.concat(new Array(30).fill(gzipSync(Buffer.alloc(1e6, '*\n'))));

test.each(REFUSING)(
  'a decompression bomb, too many layers of compression and an overlong line are refused: $name',
  ({ name, samples: [sound], read }) => {
    const isSettings = ['netrc', 'chain'].includes(name);
    const layers = (count) => (count === 0 ? Buffer.from(sound) : gzipSync(layers(count - 1)));
    expect(read(layers(3))).toEqual(read(layers(0)));
    expect(() => read(layers(4))).toThrow(tooLarge(/layers of compression than the limit of 3/));
    expect(() => read(Buffer.concat([Buffer.from('\ufeff'), layers(1)]))).toThrow(
      /compressed data that was saved as text/,
    );
    expect(() => read(BOMB)).toThrow(tooLarge(isSettings ? /larger than 200 kB/ : /limit of 100 times its size/));
    for (const encoding of ['utf8', 'utf16le'])
      expect(() => read(Buffer.from(sound.replace('\n', `\n${'x'.repeat(200_001)}`), encoding))).toThrow(
        tooLarge(isSettings ? /larger than 200 kB/ : /^line 2: the line is longer than the limit of 10,000 bytes/),
      );
  },
);

test('a line can be as long as the limit, and no longer', () => {
  const withLine = (length) => Buffer.from(SAMPLE.replace('\n', `\n${'*'.repeat(length)}\n`));
  expect(readSolution(withLine(10_000)).stations).toHaveLength(2);
  expect(() => readSolution(withLine(10_001))).toThrow(tooLarge(/^line 2: /));
});

const parameter = (i, type, code, solution) =>
  `${String(7 + i).padStart(6)} ${type.padEnd(6)} ${code}  A ${String(solution).padStart(4)} 20:316:43200 m    2  3.68000000000000E+06 1.00000E-03`;
const withParameters = (count, line) => afterLine(SAMPLE, '     6 STAZ', repeated(count, line));
const others = (count) => withParameters(count, (i) => parameter(i, 'TROTOT', 'AAAA', 1));
const EMPTY_BLOCK = '+SOLUTION/MATRIX_APRIORI L COVA\n-SOLUTION/MATRIX_APRIORI L COVA\n';

test.each([
  [/line 1000008: .* lines outside its matrices .* 1,000,000/, readSolution, () => SAMPLE + '\n'.repeat(1e6)],
  [/lines outside its matrices/, readSolution, () => afterLine(SAMPLE, 'L COVA', '\n'.repeat(1e6))],
  [/blocks than the limit of 10,000/, readSolution, () => SAMPLE + EMPTY_BLOCK.repeat(10_000)],
  [/line 200012: .* parameters than the limit of 200,000/, readSolution, () => others(200_000)],
  [/parameters in a matrix than the limit of 20,000/, readSolution, () => others(20_000)],
  [/5006 parameters is mostly unwritten, and the limit for such a one is 5,000/, readSolution, () => others(5000)],
  [
    /positions for the station CCCC than the limit of 200/,
    readSolution,
    () => withParameters(603, (i) => parameter(i, `STA${'XYZ'[i % 3]}`, 'CCCC', Math.floor(i / 3))),
  ],
  [/lines than the limit of 200,000/, readSeries, () => samples.SERIES[0] + '\n'.repeat(200_000)],
  [/larger than 50 MB, the limit for a series/, readSeries, () => samples.SERIES[0] + ' '.repeat(50e6)],
  [/lines than the limit of 500,000/, readFrame, () => samples.SSC + '\n'.repeat(500_000)],
  [/segments for the station R000/, readFrame, () => samples.SSC.repeat(101)],
  [
    /rows for the station AAAA/,
    readBernese,
    () => samples.BERNESE[0][0] + repeated(200, (i) => `3 AAAA ${i} 1.0 2.0 3.0`),
  ],
  [/DOMES numbers for the station AAAA/, readDomesCatalogue, () => samples.DOMES[0].repeat(201)],
  [/renames for the station R000 than the limit of 2,000/, readEntries, () => samples.JUMP_LISTS[2].repeat(2001)],
  [/entries for the station AAAA/, readEntries, () => `station,epoch\n${'AAAA,2020-01-01\n'.repeat(2001)}`],
  [/columns than the limit of 1,000/, readEntries, () => `station,epoch${',x'.repeat(999)}\n`],
  [/rows than the limit of 1,000,000/, readEntries, () => `station,epoch\n${`${'\r'.repeat(5000)}\n`.repeat(201)}`],
  [/cells than the limit/, readEarthquakes, () => samples.EARTHQUAKES[0] + `${','.repeat(9999)}\n`.repeat(2001)],
  [
    /items of equipment for the station AAAA/,
    readEquipment,
    () => samples.EQUIPMENT[1].replace(/^AAAA.*\n/m, (row) => row.repeat(700)),
  ],
])('a file past a limit is refused: %s', (message, read, text) => {
  expect(() => read(Buffer.from(text()))).toThrow(tooLarge(message));
});

test.each([
  ['brackets', `sources: ${'['.repeat(20_000)}`],
  ['dashes', `${'- '.repeat(20_000)}x`],
  ['aliases', `a0: &a0 [x]\n${repeated(30, (i) => `a${i + 1}: &a${i + 1} [${`*a${i}, `.repeat(9)}]`)}`],
  ['a cycle', 'sources: &s [*s]'],
])('a chain file that nests without bound is refused: %s', (_, text) => {
  expect(() => parseChain(Buffer.from(text), '/')).toThrow(expect.objectContaining({ code: 'BAD_CONFIGURATION' }));
});
