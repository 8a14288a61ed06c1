import { existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { relative } from 'node:path';
import { beforeEach, expect, test } from 'vitest';
import { filesUnder, runSteps } from '../../scripts/incremental.js';
import { writeTree } from './tree.js';

let folder;
const namesIn = (name) => filesUnder(`${folder}/${name}`).map((file) => relative(`${folder}/${name}`, file));
const output = (name) => readFileSync(`${folder}/out/${name}`, 'utf8');

/** Copies each file of src/ to out/. The step for a file that holds "fail" throws. */
const build = (names = namesIn('src'), isWhole = true) =>
  runSteps({
    folder: `${folder}/out`,
    commonInputs: [`${folder}/config`],
    isWhole,
    steps: names.map((name) => ({
      name,
      inputs: [`${folder}/src/${name}`],
      run() {
        const text = readFileSync(`${folder}/src/${name}`, 'utf8');
        if (text === 'fail') throw new Error(name);
        writeTree({ [`out/${name}`]: text }, folder);
        return [`${folder}/out/${name}`];
      },
    })),
  });

beforeEach(async () => {
  folder = writeTree({ config: '1', 'src/a': 'A', 'src/sub/b': 'B' });
  expect(await build()).toEqual(['a', 'sub/b']);
});

test('a build with nothing to do runs and writes nothing', async () => {
  const written = () => filesUnder(`${folder}/out`).map((file) => statSync(file).mtimeMs);
  const before = written();
  expect(await build()).toEqual([]);
  expect(written()).toEqual(before);
});

test.each([
  ['an input', { 'src/a': 'A2' }, ['a']],
  ['an output', { 'out/sub/b': 'edited' }, ['sub/b']],
  ['a common input', { config: '2' }, ['a', 'sub/b']],
  ['the record', { 'out/.stamp': 'not JSON' }, ['a', 'sub/b']],
])('a change of %s reruns the steps that it bears on', async (_, files, ran) => {
  writeTree(files, folder);
  expect(await build()).toEqual(ran);
});

test('a deleted output is made again', async () => {
  rmSync(`${folder}/out/a`);
  expect(await build()).toEqual(['a']);
});

test('the output of a deleted source goes, with its empty folder and any stray file', async () => {
  rmSync(`${folder}/src/sub`, { recursive: true });
  writeTree({ 'out/stray': '' }, folder);
  expect(await build()).toEqual([]);
  expect(namesIn('out')).toEqual(['.stamp', 'a']);
  expect(existsSync(`${folder}/out/sub`)).toBe(false);
});

test('a partial build leaves the other steps for the next whole build', async () => {
  writeTree({ 'src/a': 'A2', 'src/sub/b': 'B2' }, folder);
  expect(await build(['a'], false)).toEqual(['a']);
  expect(output('sub/b')).toBe('B');
  expect(await build()).toEqual(['sub/b']);
});

test('what a failed build wrote does not outlast the undoing of its edits', async () => {
  writeTree({ 'src/a': 'A2', 'src/sub/b': 'fail' }, folder);
  await expect(build()).rejects.toThrow('sub/b');
  writeTree({ 'src/a': 'A', 'src/sub/b': 'B' }, folder);
  await build();
  expect(output('a')).toBe('A');
});
