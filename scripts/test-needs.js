// Works out what test files need before they can run, by following their imports through the repository.
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';

/** A relative import, other than `import type`, which loads nothing. */
const IMPORT = /(?:^(?:import|export) (?!type )[^';]*? from |^import |\bimport\()'(\.[^']*)'/gm;
/** How a test gets the address of the shared PostgreSQL. */
const USES_DATABASE = /inject\('serverUrl'\)/;
/** A path in dist/, or one of the "imports" of package.json. The kernel is always built, so it does not count. */
const USES_BUILD = /['`/]dist[/']|resolve\(['`]#|from '#(?!kernel')/;

/**
 * @param {string[]} testFiles
 * @returns {{ database: boolean, build: boolean }} Whether any of them needs PostgreSQL, and whether any needs dist/.
 */
export function needsOf(testFiles) {
  const needs = { database: false, build: false };
  const reached = new Set(testFiles);
  for (const file of reached) {
    const text = readFileSync(file, 'utf8');
    needs.database ||= USES_DATABASE.test(text);
    needs.build ||= USES_BUILD.test(text);
    for (const [, specifier] of text.matchAll(IMPORT)) {
      const path = join(dirname(file), specifier);
      const source = [path.replace(/\.js$/, '.ts'), path].find((candidate) => existsSync(candidate));
      if (source) reached.add(source);
    }
  }
  return needs;
}
