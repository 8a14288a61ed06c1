// Holds the build to what each release promised: its GraphQL schema, commands, settings and library.
//
//   npm run compatibility                                   compares with every snapshot in test/compatibility/released
//   npm run compatibility -- SNAPSHOT...                    compares with these snapshot folders
//   npm run compatibility -- --record CHECKOUT SNAPSHOT     writes the snapshot of an installed and built checkout
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { commandFacts, loadProgram } from './commands.js';
import { brokenFacts, printFacts } from './facts.js';
import { libraryFacts } from './library.js';
import { schemaBreaks, servedSchema } from './schema.js';
import { buildSettingFacts } from './settings.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const RELEASED = join(ROOT, 'test/compatibility/released');

/**
 * The files of a build's snapshot, by name.
 * @param {string} root
 */
const snapshotOf = async (root) => ({
  'schema.txt': await servedSchema(root),
  'commands.txt': printFacts(commandFacts(await loadProgram(root))),
  'settings.txt': printFacts(await buildSettingFacts(root)),
  'library.txt': printFacts(await libraryFacts(root)),
});

/**
 * @param {string} checkout
 * @param {string} folder
 */
async function record(checkout, folder) {
  const snapshot = await snapshotOf(resolve(checkout));
  mkdirSync(folder, { recursive: true });
  for (const [name, text] of Object.entries(snapshot)) writeFileSync(join(folder, name), text);
}

/** @param {string[]} folders */
async function compare(folders) {
  if (folders.length === 0) throw new Error(`${RELEASED} holds no snapshot.`);
  const current = Object.entries(await snapshotOf(ROOT));
  for (const folder of folders) {
    const breaks = current.flatMap(([name, text]) => {
      const findBreaks = name === 'schema.txt' ? schemaBreaks : brokenFacts;
      return findBreaks(readFileSync(join(folder, name), 'utf8'), text).map((line) => `  ${name}: ${line}`);
    });
    if (breaks.length === 0) console.log(`The build breaks nothing in ${relative('.', folder)}.`);
    else {
      console.error([`The build breaks ${relative('.', folder)}:`, ...breaks].join('\n'));
      process.exitCode = 1;
    }
  }
}

const { values, positionals } = parseArgs({ options: { record: { type: 'string' } }, allowPositionals: true });
if (values.record === undefined)
  await compare(positionals.length > 0 ? positionals : readdirSync(RELEASED).map((name) => join(RELEASED, name)));
else if (positionals.length === 1) await record(values.record, positionals[0]);
else throw new Error('Usage: npm run compatibility -- --record CHECKOUT SNAPSHOT');
