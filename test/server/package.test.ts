import { execFileSync } from 'node:child_process';
import { expect, test } from 'vitest';
import { SAMPLE } from '../formats/sample.js';
import { root } from '../support/files.js';

test('the built package exports its library under its own name', () => {
  const program = `
    import { readFileSync } from 'node:fs';
    import { readSolution } from 'densify/formats';
    import { toGeodetic } from 'densify/geodesy';
    console.log(toGeodetic(readSolution(readFileSync(0)).published.xyz[1]).height.toFixed(3));`;
  expect(
    execFileSync(process.execPath, ['--input-type=module', '--eval', program], { cwd: root, input: SAMPLE }).toString(),
  ).toBe('0.500\n');
});
