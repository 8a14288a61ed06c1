import { execFileSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { leaseEmbedded } from '../../db/embedded/lease.js';
import { needsOf } from '../../scripts/test-needs.js';

async function startServer(folder) {
  const { DENSIFY_TEST_SERVER_URL: url, DENSIFY_POSTGRES_BIN } = process.env;
  if (url) return { url, release: async () => {} };
  const lease = await leaseEmbedded(folder, DENSIFY_POSTGRES_BIN);
  const client = new pg.Client(lease.url);
  await client.connect();
  await client.query('alter system set fsync = off');
  await client.query('select pg_reload_conf()');
  await client.end();
  return lease;
}

/**
 * Builds the program and starts PostgreSQL, each only if a test file of this run needs it.
 * The run shares one real PostgreSQL, in which each archive gets a database of its own.
 */
export default async function setup(project) {
  const { config, state } = project.vitest;
  // This runs only once in watch mode, where any test file may be run later.
  const needs = config.watch ? { build: true, database: true } : needsOf(state.getPaths());
  if (needs.build) execFileSync(process.execPath, [join(config.root, 'scripts/setup.js')], { stdio: 'inherit' });
  if (!existsSync(new URL('../../../shared/data', import.meta.url)))
    console.warn('SKIPPED the tests on real files: ../shared is absent.');
  const scratch = mkdtempSync(join(tmpdir(), 'densify-test-'));
  const lease = needs.database ? await startServer(join(scratch, 'server')) : undefined;
  project.provide('serverUrl', lease?.url);
  project.provide('scratch', scratch);
  return async () => {
    await lease?.release();
    rmSync(scratch, { recursive: true, force: true });
  };
}
