// The pages' examples, on a simulated archive that has the names which they use. The walkthroughs have tests of their own.

import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import ts from 'typescript';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { densify, launch } from '../support/cli.js';
import { blocksIn, PAGES } from '../support/docs.js';
import { earthquakeIn } from '../support/earthquake.js';
import { newFolder } from '../support/files.js';
import { allWeeks, region } from '../support/simulate.js';

const CODES = ['ZIMM', 'KOKB', 'WTZR', 'BRUX', 'POTS', 'JOZE', 'GLSV', 'CKSV'];
const simulated = region({ count: CODES.length, weeks: 60 });
const world = { ...simulated, stations: simulated.stations.map((station, i) => ({ ...station, code: CODES[i] })) };

let archive;
let env;
const ids = {};
beforeAll(async () => {
  archive = await openArchive();
  env = { DATABASE_URL: archive.databaseUrl };
  await archive.addFrame('ITRF2014', frameSinex(world, world.stations));
  for (const [seed, agency] of ['IGS', 'EUR', 'REG'].entries())
    await archive.ingest(
      agency,
      allWeeks(world, () => ({ agency, seed })),
    );
  expect(await densify(['combine', '--networks', 'EUR,REG', '--into', 'EPN'], env)).toMatchObject({ status: 0 });
  const { jump, job } = await archive.query(`mutation {
    createTable(name: "mine") { name }
    jump: addJump(input: { station: "POTS", epoch: 2020.8, kind: POSITION, status: PROPOSED }) { id }
    job: startVelocities(input: { networks: ["IGS"], frame: "ITRF2014" }) { id } }`);
  await archive.query('mutation ($text: String) { importEarthquakes(file: { text: $text }) { addedCount } }', {
    text: earthquakeIn(world, 30, { magnitude: 7 }).catalogue.replace(',-9,', ',9,'),
  });
  Object.assign(ids, { 'docs/tasks/tables.md': jump.id, 'docs/reference/api.md': job.id });
});
afterAll(() => archive.close());

const examples = PAGES.filter((page) => page !== 'docs/start/walkthrough.md').flatMap((page) =>
  blocksIn(page, 'graphql').map((text, i) => [page, i + 1, text]),
);

test.each(examples)('%s: query %i is answered', async (page, _, text) => {
  expect(Object.values(await archive.query(text, { id: ids[page] }))).not.toContain(null);
});

describe('the recipe in', () => {
  const lacks = (command) => spawnSync(command, ['--version']).status !== 0;
  const cwd = newFolder();
  const recipe = (language) =>
    blocksIn('docs/tasks/downloads.md', language)[0].replaceAll('http://127.0.0.1:4000', new URL(archive.url).origin);
  const output = async (command, ...args) => {
    const ended = await launch(command, args, { ...env, no_proxy: '127.0.0.1' }, { cwd }).done;
    expect(ended).toMatchObject({ status: 0, stderr: '' });
    return ended.stdout;
  };
  const zimmX = expect.closeTo(world.stations[0].xyz[0], -1);

  test.skipIf(lacks('curl'))('curl saves a file and prints coordinates', async () => {
    expect(JSON.parse(await output('bash', '-ec', recipe('sh'))).data.coordinates[0].position.xyz.x).toEqual(zimmX);
    expect(readFileSync(join(cwd, 'ZIMM.tenv3'), 'utf8')).toMatch(/^site .*ETRF2000\n(ZIMM .*\n){60}$/);
  });

  test('TypeScript prints coordinates', async () => {
    const code = ts.transpile(recipe('ts'), { target: ts.ScriptTarget.ES2022 });
    const printed = await output(process.execPath, '--input-type=module', '-e', code);
    expect(Number(/^ZIMM .*?x: ([\d.]+)/s.exec(printed)[1])).toEqual(zimmX);
  });

  test.skipIf(lacks('python3'))('Python prints monthly means', async () => {
    expect(await output('python3', '-c', recipe('python'))).toMatch(
      /^ITRF2014 detrended\n(20\S+( -?[\d.]+){3}\n){14}$/,
    );
  });
});
