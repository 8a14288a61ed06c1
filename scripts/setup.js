// Installs and builds whatever is missing or stale, so that every npm script works on a fresh clone.
// It needs no installed package to start, and prints only to standard error.
// With --kernel-only it builds just the WebAssembly kernel: test/support/global-setup.ts builds the rest if a test needs it.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from './build.js';
import { digestOf } from './incremental.js';

/** Holds the digest of the lock file from which the packages were installed. */
const INSTALL_STAMP = 'node_modules/.densify-stamp';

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
  console.error('Installing dependencies...');
  // No dependency needs its install script: the binaries ship in the packages, and db/embedded makes the library links.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-audit --no-fund', {
    shell: true,
    stdio: ['ignore', 2, 2],
  });
  if (status !== 0) process.exit(status ?? 1);
}

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const lockDigest = digestOf(['package-lock.json']);
if (!existsSync(INSTALL_STAMP) || readFileSync(INSTALL_STAMP, 'utf8') !== lockDigest) {
  if (!installedByHand()) install();
  writeFileSync(INSTALL_STAMP, lockDigest);
}
await build(process.argv.includes('--kernel-only') ? 'kernel' : 'all');
