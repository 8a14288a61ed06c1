import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { SAMPLE } from '../formats/sample.js';
import { launch } from '../support/cli.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const run = (cwd, command, args, input) => execFileSync(command, args, { cwd, input, encoding: 'utf8' });

const SOURCES = {
  tarball: (folder) => join(folder, run(root, 'npm', ['pack', '--silent', '--pack-destination', folder]).trim()),
  'git URL': () => `git+${pathToFileURL(root).href.replace(/\/$/, '')}`,
};
/** Installing from git repeats the whole install and build, and sees only what is committed, so it must be asked for. */
const isSkipped = (name) => name === 'git URL' && !process.env.DENSIFY_TEST_GIT;

for (const name of Object.keys(SOURCES))
  describe.skipIf(isSkipped(name))(`installed from its ${name}`, () => {
    let folder;
    beforeAll(() => {
      folder = mkdtempSync(join(tmpdir(), 'densify-package-'));
      writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
      run(folder, 'npm', ['install', '--no-audit', '--no-fund', SOURCES[name](folder), '@types/node@20']);
    });
    afterAll(() => rmSync(folder, { recursive: true, force: true, maxRetries: 10 }));

    test('it serves the demo, with the explorer, its licences and GraphiQL', async () => {
      expect(existsSync(join(folder, 'node_modules/densify/dist/bench'))).toBe(false);
      const env = { DENSIFY_DATA: join(folder, 'data') };
      const { child, output, done } = launch(join(folder, 'node_modules/.bin/densify'), ['demo', '--port', '0'], env, {
        cwd: folder,
      });
      onTestFinished(() => child.kill() && done);
      await vi.waitUntil(() => child.exitCode !== null || output.stdout.includes('Ctrl-C'), { timeout: 500_000 });
      expect(child.exitCode, output.stderr).toBeNull();
      const [url] = /http:\S+/.exec(output.stdout);
      const text = async (path) => {
        const response = await fetch(new URL(path, url));
        expect(response.status, path).toBe(200);
        return response.text();
      };
      const named = [...(await text('/')).matchAll(/(?:src|href)="\.\/([^"]+)"/g)].map(([, path]) => path);
      expect(await Promise.all([...named, 'graphiql/graphiql.js'].map(text))).toHaveLength(4);
      const licences = await text('licenses.txt');
      for (const bundled of ['react', 'uplot', 'd3-geo', 'world-atlas']) expect(licences).toContain(`## ${bundled} `);
      const [query] = output.stdout.match(/^query [\s\S]*?^}/m);
      const { data } = JSON.parse(await text(`graphql?${new URLSearchParams({ query })}`));
      expect(data.station.series.columns.upMm.length).toBeGreaterThan(140);
    });

    test('its library has types, and runs', () => {
      writeFileSync(
        join(folder, 'use.ts'),
        `import { readFileSync } from 'node:fs';
      import { readSolution } from 'densify/formats';
      import { toGeodetic } from 'densify/geodesy';
      const { xyz } = readSolution(readFileSync(0)).published;
      // @ts-expect-error
      export const wrong = () => toGeodetic(xyz[1][0]);
      console.log(toGeodetic(xyz[1]).height.toFixed(3));`,
      );
      run(folder, join(root, 'node_modules/.bin/tsc'), ['--strict', '--module', 'nodenext', 'use.ts']);
      expect(run(folder, process.execPath, ['use.js'], SAMPLE)).toBe('0.500\n');
    });
  });
