import { join } from 'node:path';
import { expect, test } from 'vitest';
import { needsOf } from '../../scripts/test-needs.js';
import { root } from '../support/files.js';
import { writeTree } from './tree.js';

test.each([
  ['test/geodesy/midas.test.ts', { database: false, build: false }],
  ['test/geodesy/stack.test.ts', { database: false, build: false }],
  ['test/formats/sinex-round-trip.test.ts', { database: false, build: false }],
  ['test/formats/fuzz/archive.test.ts', { database: true, build: true }],
  ['test/support/cli.ts', { database: false, build: true }],
])('%s needs %o', (file, needs) => {
  expect(needsOf([join(root, file)])).toEqual(needs);
});

test.each([
  ["import {\n  a,\n} from './b.js';", true],
  ["export * from './b.js';", true],
  ["import './b.js';", true],
  ["const load = () => import('./b.js');", true],
  ["import type { A } from './b.js';", false],
])('whether %j is followed: %s', (source, database) => {
  // The call is written in two parts, so that this file does not itself seem to need a database.
  const folder = writeTree({ 'a.ts': source, 'b.ts': ['inject', "('serverUrl')"].join('') });
  expect(needsOf([join(folder, 'a.ts')]).database).toBe(database);
});
