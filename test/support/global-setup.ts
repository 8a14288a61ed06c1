import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { leaseEmbedded } from '../../db/embedded/lease.js';

/** One real PostgreSQL for the whole run. Each archive gets a database of its own in it. */
export default async function setup(project) {
  if (!existsSync(new URL('../../../shared/data', import.meta.url)))
    console.warn('SKIPPED the tests on real files: ../shared is absent.');
  const scratch = mkdtempSync(join(tmpdir(), 'densify-test-'));
  const lease = await leaseEmbedded(join(scratch, 'server'));
  const client = new pg.Client(lease.url);
  await client.connect();
  await client.query('alter system set fsync = off');
  await client.query('select pg_reload_conf()');
  await client.end();
  project.provide('serverUrl', lease.url);
  project.provide('scratch', scratch);
  return async () => {
    await lease.release();
    rmSync(scratch, { recursive: true, force: true });
  };
}
