// A worker thread finds a task by its function's name, so a task that is not in the registry fails only when it is run.
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { globSync } from 'tinyglobby';
import ts from 'typescript';
import { expect, test } from 'vitest';
import { TASKS } from '../../jobs/5-automation/tasks/registry.js';
import { root } from '../support/files.js';
import { writeTree } from './tree.js';

/** This file only passes on the task that its caller gave to `threads.run`. */
const FORWARDER = 'jobs/1-base/workspace/allowance.ts';

/** The first argument of each `threads.run(...)` in a parsed file, as it is written. */
function taskArguments(node) {
  const isRun = ts.isCallExpression(node) && /\bthreads\s*\??\.run$/.test(node.expression.getText());
  return [...(isRun ? [node.arguments[0].getText()] : []), ...node.getChildren().flatMap(taskArguments)];
}

/** The value that a name has in a file which imports or exports it. */
async function valueIn(source, name) {
  const importOf = source.statements.flatMap((statement) =>
    (statement.importClause?.namedBindings?.elements ?? [])
      .filter((element) => element.name.text === name)
      .map((element) => ({
        file: join(dirname(source.fileName), statement.moduleSpecifier.text),
        exported: (element.propertyName ?? element.name).text,
      })),
  );
  const [{ file, exported } = { file: source.fileName, exported: name }] = importOf;
  return (await import(file))[exported];
}

/** Every call of `threads.run` in the source under a folder, and whether its very function is in the registry. */
async function callsUnder(folder, registry) {
  const calls = [];
  for (const file of globSync('{server,schema,jobs,bench}/**/*.ts', { cwd: folder }).sort()) {
    const text = readFileSync(join(folder, file), 'utf8');
    if (file === FORWARDER || !text.includes('.run')) continue;
    const source = ts.createSourceFile(join(folder, file), text, ts.ScriptTarget.Latest, true);
    for (const name of taskArguments(source)) {
      const task = await valueIn(source, name);
      calls.push({ file, name, isListed: task !== undefined && registry[task.name] === task });
    }
  }
  return calls;
}

test('every function that the source passes to threads.run is in the registry', async () => {
  const calls = await callsUnder(root, TASKS);
  expect(calls.filter(({ isListed }) => !isListed)).toEqual([]);
  // The search finds the calls, and the registry holds nothing that is never run.
  expect(new Set(calls.map(({ name }) => name))).toEqual(new Set(Object.keys(TASKS)));
});

test('a function that is not listed, a namesake of one that is, and an anonymous function are all found out', async () => {
  const folder = writeTree({
    'jobs/tasks.ts': 'export function listed() {} export function unlisted() {}',
    'jobs/other.ts': 'export function listed() {}',
    'jobs/use.ts': `import { listed, unlisted } from './tasks.ts';
      import { listed as namesake } from './other.ts';
      export const use = (workspace, threads) =>
        [workspace.threads.run(listed), threads.run(unlisted), threads.run(namesake), threads.run(() => 1)];`,
  });
  const { listed } = await import(join(folder, 'jobs/tasks.ts'));
  expect((await callsUnder(folder, { listed })).map(({ isListed }) => isListed)).toEqual([true, false, false, false]);
});
