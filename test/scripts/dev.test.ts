import { appendFileSync, cpSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { launch } from '../support/cli.js';
import { newFolder, root } from '../support/files.js';
import { eventually } from '../support/jobs.js';

const { include } = JSON.parse(readFileSync(join(root, 'tsconfig.json'), 'utf8'));
const COPIED = [...include, 'web', 'scripts', 'dist', 'package.json', 'package-lock.json', 'tsconfig.json'];

test('npm run dev follows edits of the server and the explorer, outlasts a broken edit, and ends on Ctrl-C', async () => {
  const [checkout, data] = [newFolder(), newFolder()];
  for (const name of COPIED) cpSync(join(root, name), join(checkout, name), { recursive: true });
  symlinkSync(join(root, 'node_modules'), join(checkout, 'node_modules'));
  // An empty archive starts sooner than the demo. The process leads a group of its own, as it would in a terminal.
  const env = { DENSIFY_DATA: data, PORT: '0' };
  const { child, output, done } = launch('npm', ['run', 'dev', '--', 'serve'], env, { cwd: checkout, detached: true });
  onTestFinished(() => void child.kill());
  const started = (times) =>
    eventually(() => expect(output.stdout.match(/^Ready/gm), output.stderr).toHaveLength(times));
  await started(1);
  const [address] = /http:\S+/.exec(output.stdout);
  const text = async (path) => (await fetch(new URL(path, address))).text();
  expect(JSON.parse(await text('graphql?query={networks{name}}'))).toEqual({ data: { networks: [] } });

  const source = join(checkout, 'server/cli/serve.ts');
  const original = readFileSync(source, 'utf8');
  writeFileSync(source, `${original}const = ;`);
  await eventually(() => expect(output.stderr).toMatch(/serve\.ts.*error TS.*The build has failed/s));
  writeFileSync(source, `${original}console.error('the edited server');`);
  await started(2);
  expect(output.stderr).toContain('the edited server');

  expect(await text('main.tsx')).not.toContain('the edited explorer');
  appendFileSync(join(checkout, 'web/main.tsx'), "console.log('the edited explorer');");
  await eventually(async () => expect(await text('main.tsx')).toContain('the edited explorer'));

  const pidFile = join(data, 'postgres/data/postmaster.pid');
  expect(existsSync(pidFile)).toBe(true);
  process.kill(-child.pid, 'SIGINT');
  await done;
  expect(existsSync(pidFile)).toBe(false);
  await expect(text('')).rejects.toThrow();
}, 240_000);
