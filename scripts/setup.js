// Installs and builds whatever is missing or stale, so that every npm script works on a fresh clone.
// It uses only Node's own modules, and prints only to standard error.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const SOURCES = [
  'server',
  'schema',
  'jobs',
  'db',
  'formats',
  'geodesy',
  'errors',
  'bench',
  'web',
  'scripts',
  'tsconfig.json',
];

/**
 * @param {string} path
 * @returns {string[]}
 */
function filesUnder(path) {
  if (!existsSync(path)) return [];
  if (!statSync(path).isDirectory()) return [path];
  return readdirSync(path)
    .sort()
    .flatMap((name) => filesUnder(join(path, name)));
}

/**
 * Runs `step` unless `stampFile` shows that it has run on these very inputs.
 * @param {string} stampFile
 * @param {string[]} inputs
 * @param {() => void | Promise<void>} step
 */
async function whenStale(stampFile, inputs, step) {
  const hash = createHash('sha256');
  for (const file of inputs.flatMap(filesUnder)) hash.update(file).update(readFileSync(file));
  const stamp = hash.digest('hex');
  if (existsSync(stampFile) && readFileSync(stampFile, 'utf8') === stamp) return;
  await step();
  writeFileSync(stampFile, stamp);
}

/** Whether someone has already run `npm ci` or `npm install` for this lock file, with the development packages. */
function installedByHand() {
  const record = 'node_modules/.package-lock.json';
  if (!existsSync(record)) return false;
  const installed = JSON.parse(readFileSync(record, 'utf8')).packages;
  /** @type {Record<string, { version: string, optional?: boolean }>} */
  const wanted = JSON.parse(readFileSync('package-lock.json', 'utf8')).packages;
  return Object.entries(wanted).every(
    ([path, { version, optional }]) => !path || optional || installed[path]?.version === version,
  );
}

function install() {
  if (installedByHand()) return;
  console.error('Installing dependencies...');
  // No dependency needs its install script: the binaries ship in the packages, and db/embedded makes the library links.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
await whenStale('node_modules/.densify-stamp', ['package-lock.json'], install);
await whenStale('dist/.stamp', ['package-lock.json', ...SOURCES], async () => {
  console.error('Building...');
  await (await import('./build.js')).build();
});
