// A new format is one file and one line of the registry. Here made-up.ts is that file, and the mock adds the lines.

import { gzipSync } from 'node:zlib';
import { expect, test, vi } from 'vitest';
import { readEntries, readEquipment, readFrame, readPostSeismic, readSeries } from '../../formats/index.js';
import { FORMATS } from '../../formats/registry/formats.js';
import { LIST_FORMATS } from '../../formats/registry/jump-lists.js';
import { readFrameFiles } from '../../jobs/2-archive/frames/read-frame.js';
import { prepareSolution } from '../../jobs/2-archive/ingest/prepare.js';
import { validate } from '../../jobs/2-archive/validation/validate.js';
import { save } from '../support/files.js';
import { days, WRITERS } from '../support/series.js';
import { EMPTY_ARCHIVE } from './empty-archive.js';
import { SAMPLE } from './sample.js';

vi.mock('../../formats/registry/formats.js', async (original) => ({
  FORMATS: [...(await original()).FORMATS, ...Object.values(await import('./made-up.js'))],
}));

const bytes = (text) => Buffer.from(text);
const prepare = (text, network) => prepareSolution(EMPTY_ARCHIVE, { path: 'file', bytes: bytes(text), network });
const check = (text) => validate(bytes(text), { frames: [], histories: [] });
const SERIES = 'toy AAAA 2020-01-01 6378137 1 2\ntoy AAAA 2020-01-02 6378137 1 2.001\n';

test('a new series format is read by the library and by an ingest, compressed or not', async () => {
  expect(readSeries(gzipSync(SERIES))).toMatchObject({
    format: 'toy',
    code: 'AAAA',
    positions: [{ xyz: [6378137, 1, 2] }, { epoch: Date.UTC(2020, 0, 2) }],
  });
  expect((await prepare(SERIES)).dataset.network).toBe('TOYS');
});

test('a new solution format is ingested and validated', async () => {
  const text = `TOY SOLUTION\n${SAMPLE}`;
  expect((await prepare(text, 'N')).dataset).toMatchObject({ network: 'N', positions: { length: 2 } });
  await expect(prepare(text)).rejects.toThrow('a toy solution names no agency');
  expect(check(text).findings.filter(({ severity }) => severity === 'ERROR')).toEqual([]);
});

test('new formats of frames and of post-seismic models are read by the library and from files', async () => {
  const [frame, models] = ['TOY FRAME AAAA', 'TOY MODELS AAAA'];
  expect(readFrame(bytes(frame)).stations).toMatchObject([{ code: 'AAAA' }]);
  expect((await readFrameFiles(save('frame', frame), save('models', models))).stations).toMatchObject([
    { code: 'AAAA', postSeismic: [{ amplitude: 0.01 }] },
  ]);
  expect(readPostSeismic(bytes(models))).toHaveLength(1);
});

test('a new jump list is recognised, and can be named', () => {
  expect(readEntries(bytes('TOY JUMPS AAAA'))).toMatchObject({ format: 'TOY', entries: [{ code: 'AAAA' }] });
  expect(readEntries(bytes('? ? BBBB'), { format: 'TOY' }).entries).toMatchObject([{ code: 'BBBB' }]);
  expect(LIST_FORMATS).toContain('TOY');
});

test('a new equipment format is read', () => {
  expect(readEquipment(bytes('TOY EQUIPMENT AAAA')).stations).toMatchObject([{ code: 'AAAA' }]);
});

test.each([
  ['ingest', ['solution', 'series'], prepare],
  ['validation', ['solution'], (text) => Promise.reject(new Error(check(text).findings[0].message))],
  ['readSeries', ['series'], async (text) => readSeries(bytes(text))],
  ['readFrameFiles', ['frame'], (text) => readFrameFiles(save('frame', text))],
  ['readEntries', ['jump list'], async (text) => readEntries(bytes(text))],
  ['readEquipment', ['equipment'], async (text) => readEquipment(bytes(text))],
])('%s names every format that it takes when it refuses a file', async (_, kinds, read) => {
  const { message } = await read('<html>').catch((error) => error);
  for (const { name } of FORMATS.filter(({ kind }) => kinds.includes(kind))) expect(message).toContain(name);
  expect(message).toMatch(/this is not .* a toy .*: it starts with "<html>"\. It looks like a web page/);
});

test('a file with rows of two series formats goes to the format of its first row', () => {
  const [txyz2, tenv3] = ['txyz2', 'tenv3'].map((format) => WRITERS[format]('AAAA', days(2)));
  expect(() => readSeries(bytes(txyz2 + tenv3))).toThrow('txyz2 row has 13 columns');
  expect(() => readSeries(bytes(tenv3 + txyz2))).toThrow('tenv3 row has 20 or 23 columns');
});

test("a file that starts with a * comment is GLOBK's if it has GLOBK's commands, and is otherwise taken for SINEX", () => {
  expect(readEntries(bytes('* a comment\n break AAAA 2015 6 7 8 9\n')).format).toBe('GLOBK');
  expect(() => readEntries(bytes('* a comment\n'))).toThrow('no SOLUTION/DISCONTINUITY block');
});

test('no two formats of one kind share a name or an id', () => {
  const keys = FORMATS.flatMap(({ kind, name, id }) => [name, ...(id ? [id] : [])].map((key) => `${kind} ${key}`));
  expect(keys).toEqual([...new Set(keys)]);
});
