// formats/ is a library and also serves the API, so it leaves advice on commands and flags to the layers above it.

import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { globSync } from 'tinyglobby';
import { expect, test } from 'vitest';
import { readEquipment, readFrame, readSolution } from '../../formats/index.js';
import { inUserFile } from '../../jobs/1-base/files/advice.js';
import { readFrameFiles } from '../../jobs/2-archive/frames/read-frame.js';
import { prepareSolution } from '../../jobs/2-archive/ingest/prepare.js';
import { validate } from '../../jobs/2-archive/validation/validate.js';
import { save } from '../support/files.js';
import { EMPTY_ARCHIVE } from './empty-archive.js';
import { SAMPLE } from './sample.js';

/** A flag such as --psd, a command such as `densify ingest`, or a setting such as DENSIFY_DATA. */
const SHELL_WORDS = /(?<![-\w])--[a-z][\w-]*|\bdensify [a-z]+|\bDENSIFY_\w+/g;

const MULTI_YEAR = SAMPLE.replace('20:312:75600', '10:001:00000').replace('STAZ   BBBB', 'VELZ   BBBB');
const NO_STATIONS = SAMPLE.replace(/ STA([XYZ])/g, ' OFF$1');

test('the pattern finds flags, commands and settings, and not rulers or decrements', () => {
  const text = "'give --dry-run, `densify ingest` or DENSIFY_DATA' '----' 'a--b' at--; `densify/formats`";
  expect(text.match(SHELL_WORDS)).toEqual(['--dry-run', 'densify ingest', 'DENSIFY_DATA']);
});

test('no file of formats/ names a flag, a command or a setting', () => {
  const files = globSync('**/*.ts', { cwd: fileURLToPath(new URL('../../formats', import.meta.url)), absolute: true });
  expect(files.length).toBeGreaterThan(50);
  expect(
    files.flatMap((file) => (readFileSync(file, 'utf8').match(SHELL_WORDS) ?? []).map((word) => `${file}: ${word}`)),
  ).toEqual([]);
});

test.each([
  ['a frame given as a solution', readSolution, MULTI_YEAR, ['frame'], /velocities\. It belongs in `densify frame add/],
  [
    'a file without stations given as a solution',
    readSolution,
    NO_STATIONS,
    ['jump list', 'post-seismic models'],
    /`densify jumps import`.*--psd/,
  ],
  ['a solution given as a frame', readFrame, SAMPLE, ['solution'], /no velocities.*`densify ingest`/],
  ['a file without stations given as a frame', readFrame, NO_STATIONS, ['post-seismic models'], /--psd/],
  ['a solution given as equipment', readEquipment, SAMPLE, ['solution'], /this is a solution.*`densify ingest`/],
])('for %s, the error says what the file may be, and jobs/ adds the advice', (_, reader, text, likelyKinds, advice) => {
  const read = () => reader(Buffer.from(text));
  expect(read).toThrow(expect.objectContaining({ code: 'BAD_FILE', diagnosis: { likelyKinds } }));
  expect(() => inUserFile('file', read)).toThrow(
    expect.objectContaining({ code: 'BAD_FILE', message: expect.stringMatching(advice) }),
  );
});

test('validation and the loading of a frame give the advice', async () => {
  expect(validate(Buffer.from(MULTI_YEAR), { frames: [], histories: [] }).findings).toMatchObject([
    {
      line: 17,
      message: 'this is a multi-year solution with velocities. It belongs in `densify frame add NAME FILE`.',
    },
  ]);
  await expect(readFrameFiles(save('week.snx', SAMPLE))).rejects.toThrow(/week\.snx: .*belongs in `densify ingest`/);
});

test('an ingest gives the advice', async () => {
  await expect(prepareSolution(EMPTY_ARCHIVE, { path: 'file', bytes: Buffer.from(MULTI_YEAR) })).rejects.toThrow(
    /^file: line 17: .*It belongs in `densify frame add/,
  );
});
