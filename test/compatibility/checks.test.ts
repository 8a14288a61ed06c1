// Each check of `npm run compatibility` passes an addition, and fails each kind of break.
import { spawnSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command, Option } from 'commander';
import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import { commandFacts } from '../../scripts/compatibility/commands.js';
import { brokenFacts, printFacts } from '../../scripts/compatibility/facts.js';
import { libraryFacts } from '../../scripts/compatibility/library.js';
import { schemaBreaks } from '../../scripts/compatibility/schema.js';
import { settingFacts } from '../../scripts/compatibility/settings.js';
import { choice, choices, number, week } from '../../server/cli/flags.js';
import { writeTree } from '../scripts/tree.js';
import { newFolder, root } from '../support/files.js';

const breaks = (released, current) => brokenFacts(printFacts(released), printFacts(current));

/** The breaks must match the pattern. Without a pattern there must be none. */
function expectBreaks(found, pattern) {
  if (pattern) expect(found.join('\n')).toMatch(pattern);
  else expect(found).toEqual([]);
}

function edited(text, old, replacement) {
  expect(text).toContain(old);
  return text.replaceAll(old, replacement);
}

describe('the schema', () => {
  const SDL = `enum Weighting { UNIT FULL }
    input Options { weighting: Weighting = FULL }
    type Query { count(first: Int = 10, options: Options): Int, name: String! }`;

  test.each([
    ['a new field', 'name: String!', 'name: String!, code: String', undefined],
    ['a new optional argument', 'first:', 'after: ID, first:', undefined],
    ['a new enum value', 'UNIT', 'UNIT STATION', undefined],
    ['a renamed field', 'name:', 'title:', /Query.name was removed/],
    ['a field that can be null', 'String!', 'String', /Query.name changed type/],
    ['a removed enum value', 'UNIT', '', /UNIT was removed/],
    ['a new required argument', 'first:', 'after: ID!, first:', /required arg after/],
    ["an argument's default", '= 10', '= 20', /count\(first\) was Int = 10, and is Int = 20/],
    ["an input field's default", '= FULL', '= UNIT', /Options.weighting was/],
  ])('%s', (_, old, replacement, pattern) => expectBreaks(schemaBreaks(SDL, edited(SDL, old, replacement)), pattern));
});

describe('the commands', () => {
  const RELEASED = {
    name: 'stack',
    help: 'the help',
    argument: '[files...]',
    output: '-o, --output <file>',
    table: 'default',
    scopes: ['global', 'regional'],
    seasonal: choices(['ANNUAL', 'SEMI_ANNUAL']),
    limit: number,
    extend: () => {},
  };

  function factsWith(changes) {
    const { name, help, argument, output, table, scopes, seasonal, limit, extend } = { ...RELEASED, ...changes };
    const program = new Command('densify');
    const command = program
      .command(name)
      .option(output, help)
      .option('--table <name>', help, table)
      .addOption(new Option('--scope <scope>').choices(scopes))
      .option('--seasonal <list>', help, seasonal)
      .option('--limit <mm>', help, limit);
    if (argument) command.argument(argument);
    extend(command, program);
    return commandFacts(program);
  }

  test.each([
    ['new help and placeholders', { help: 'other', argument: '[paths...]', output: '-o, --output <path>' }, undefined],
    ['a new flag', { extend: (command) => command.option('--json') }, undefined],
    ['a new command', { extend: (_, program) => program.command('new').requiredOption('--x <x>') }, undefined],
    ['a new choice', { scopes: ['global', 'regional', 'local'] }, undefined],
    ['a renamed command', { name: 'pile' }, /densify stack: is a command/],
    ['a renamed flag', { output: '-o, --out <file>' }, /--output: takes a value/],
    ['a lost short form', { output: '--output <file>' }, /has the short form -o/],
    ['a flag that loses its value', { output: '-o, --output' }, /--output: takes a value/],
    ['another default', { table: 'main' }, /--table: takes a value, with the default "default"/],
    ["a lost choice of Commander's", { scopes: ['global'] }, /--scope: accepts regional/],
    ["a lost choice of Densify's", { seasonal: choices(['ANNUAL']) }, /--seasonal: accepts semi-annual/],
    ['a list that becomes one value', { seasonal: choice(['ANNUAL', 'SEMI_ANNUAL']) }, /accepts annual,annual/],
    ['a stricter parser', { limit: week }, /--limit: accepts 2.5/],
    ['a new required flag', { extend: (command) => command.requiredOption('--x <x>') }, /requires --x/],
    ['a lost argument', { argument: undefined }, /argument 1: accepts any text/],
    ['an argument that becomes required', { argument: '<files...>' }, /requires argument 1/],
    ['an argument that takes only one value', { argument: '[file]' }, /takes several values/],
  ])('%s', (_, changes, pattern) => expectBreaks(breaks(factsWith({}), factsWith(changes)), pattern));
});

describe('the settings', () => {
  const RELEASED = {
    LINALG: z.enum(['auto', 'native', 'builtin']).default('auto'),
    SECONDS: z.coerce.number().default(30),
    DATA: z.string().optional(),
  };

  function factsWith(changes, arrange = (settings) => settings) {
    const shape = z.object({ ...RELEASED, ...changes });
    return settingFacts((env) => arrange(shape.parse(env)), ['LINALG', 'SECONDS', 'DATA', 'NEW']);
  }

  test.each([
    ['a new setting', { NEW: z.string().optional() }, undefined, undefined],
    ['another layout of the configuration', {}, (settings) => ({ inner: settings }), undefined],
    ['a setting that is ignored', {}, ({ DATA: _, ...others }) => others, /DATA: accepts any text/],
    ['another default', { SECONDS: z.coerce.number().default(60) }, undefined, /SECONDS: overrides the default 30/],
    ['a lost choice', { LINALG: z.enum(['auto', 'native']).default('auto') }, undefined, /LINALG: accepts builtin/],
    ['a narrower range', { SECONDS: z.coerce.number().max(100).default(30) }, undefined, /SECONDS: accepts 2000/],
  ])('%s', (_, changes, arrange, pattern) => expectBreaks(breaks(factsWith({}), factsWith(changes, arrange)), pattern));
});

describe('the library', async () => {
  const TYPES = `
    interface Inner { readonly sigma: number; readonly note?: string; readonly parent?: Inner }
    type Shape = { kind: 'full'; matrix: Float64Array } | { kind: 'blocks'; blocks: number[][] };
    interface Options { method: 'HELMERT' | 'FIXED'; limit?: number }
    interface Result { residuals: ReadonlyMap<string, Inner[]>; later(): Promise<{ shape: Shape }>; rms: number }
    export declare function align(options: Options): Result;
    export declare class Failure extends Error { readonly line: number }
    export type Week = number;`;
  const CODE = 'export function align() {} export class Failure {}';
  const exports = { './geodesy': { types: './index.d.ts', default: './index.js' } };
  const factsOf = (types, code = CODE) =>
    libraryFacts(
      writeTree({
        'package.json': JSON.stringify({ name: 'densify', type: 'module', exports }),
        'index.d.ts': `${types} export {};`,
        'index.js': code,
      }),
    );
  const released = await factsOf(TYPES);

  test.each([
    ['a renamed type that is not exported', 'Inner', 'Residual', undefined],
    ['a renamed parameter', 'options:', 'settings:', undefined],
    ['a newly exported type', 'interface Options', 'export interface Options', undefined],
    ['a new property of a result', 'rms: number', 'rms: number; count: number', undefined],
    ['a new optional input', 'limit?', 'tries?: number; limit?', undefined],
    ['a new literal', "'FIXED'", "'FIXED' | 'TIGHT'", undefined],
    ['a renamed exported type', 'Week', 'GpsWeek', /Week: is number/],
    ['a renamed property within a map of arrays', 'sigma', 'deviation', /align\(\).residuals<2>\[\].sigma: is number/],
    ['a renamed optional property', 'note?', 'remark?', /\.note: is string \| undefined/],
    ['a renamed property of a member of a union', 'blocks:', 'parts:', /\{kind="blocks"\}.blocks/],
    ['a removed input', '; limit?: number', '', /align\(1\).limit/],
    ["a class's renamed property", 'line', 'row', /Failure\(\).line/],
    ['a result that can be null', 'rms: number', 'rms: number | null', /\.rms: is number/],
    ['a lost literal', " | 'FIXED'", '', /can be "FIXED"/],
    ['a new required input', 'limit?', 'tries: number; limit?', /requires tries/],
    ['a new required argument', 'Options)', 'Options, n: number)', /requires argument 2/],
  ])('%s', async (_, old, replacement, pattern) =>
    expectBreaks(breaks(released, await factsOf(edited(TYPES, old, replacement))), pattern),
  );

  test('an export that is declared, but missing at run time', async () => {
    expectBreaks(breaks(released, await factsOf(TYPES, edited(CODE, 'align', 'other'))), /align: is a function at run/);
  });
});

test('the command passes the build in dist/, and fails with each break of a snapshot that promises more', () => {
  const released = join(root, 'test/compatibility/released/564d343');
  const altered = newFolder();
  cpSync(released, altered, { recursive: true });
  const renames = {
    'schema.txt': ['  txMm:', '  gone:'],
    'commands.txt': ['densify ingest --scope: accepts global', 'densify ingest --scope: accepts gone'],
    'settings.txt': ['DENSIFY_DATA: accepts', 'DENSIFY_GONE: accepts'],
    'library.txt': ['align().rmsEnu:', 'align().gone:'],
  };
  for (const [name, [old, replacement]] of Object.entries(renames))
    writeFileSync(join(altered, name), edited(readFileSync(join(altered, name), 'utf8'), old, replacement));

  const { status, stdout, stderr } = spawnSync(process.execPath, ['scripts/compatibility/main.js', released, altered], {
    cwd: root,
    encoding: 'utf8',
  });
  expect(stdout, stderr).toMatch(/breaks nothing in .*564d343/);
  for (const name of Object.keys(renames)) expect(stderr).toMatch(new RegExp(`${name}: .*gone`, 'i'));
  expect(status).toBe(1);
});
