import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { root } from '../support/files.js';
import { writeTree } from './tree.js';

const ORDERED = {
  'geodesy/a/a.ts': "import '../b/b.js';",
  'geodesy/b/b.ts': "import '../c/c.js'; import './beside.js';",
  'geodesy/b/beside.ts': "import './b.js';",
  'geodesy/c/c.ts': '',
  'jobs/1-base/files/files.ts': "import '../../../geodesy/a/a.js';",
  'jobs/2-archive/ingest/ingest.ts': "import '../../1-base/files/files.js';",
  'jobs/2-archive/tables/tables.ts': '',
};

function checkWith(files) {
  const folder = writeTree({ ...ORDERED, ...files });
  return spawnSync(process.execPath, [join(root, 'scripts/check-imports.js'), folder], { encoding: 'utf8' });
}

test('ordered folders pass, even where files of one folder import each other', () => {
  expect(checkWith({})).toMatchObject({ status: 0, stderr: '', stdout: expect.stringMatching(/^6 source folders/) });
});

test.each([
  [
    'a cycle of two folders',
    { 'geodesy/c/c.ts': "export * from '../b/beside.js';" },
    /cycle.*geodesy\/c\/c.ts imports/s,
  ],
  ['a cycle of three folders', { 'geodesy/c/c.ts': "await import('../a/a.js');" }, /cycle.*a\.ts.*b\.ts.*c\.ts/s],
  ['a cycle through a type', { 'geodesy/c/c.ts': "import type { A } from '../a/a.js';" }, /cycle/],
  [
    'an import from a higher tier',
    { 'jobs/1-base/files/files.ts': "import '../../2-archive/tables/tables.js';" },
    /files\.ts imports jobs\/2-archive\/tables\/tables\.js.*higher number/,
  ],
  ['a loose file in jobs/', { 'jobs/loose.ts': '' }, /^jobs\/loose\.ts must be in/],
  ['a loose file in a tier', { 'jobs/1-base/loose.ts': '' }, /^jobs\/1-base\/loose\.ts must be in/],
  ['a folder of jobs/ without a number', { 'jobs/other/files/a.ts': '' }, /^jobs\/other\/files\/a\.ts must be in/],
])('%s fails', (_, files, message) => {
  expect(checkWith(files)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});
