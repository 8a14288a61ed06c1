import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { leaseEmbedded } from '../../db/embedded/lease.js';
import { migrate } from '../../db/migrations/migrate.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { newDatabase } from '../support/archive.js';
import { densify, launch, MAIN } from '../support/cli.js';
import { ask, expectSound, withDb } from '../support/database.js';
import { newFolder } from '../support/files.js';
import { eventually } from '../support/jobs.js';
import { newTraffic, seedArchive, startService } from '../support/traffic.js';
import { growingWeeks, holdingsOf } from '../support/weeks.js';

const SEED = Number(process.env.FAULT_SEED ?? 1);
// Each test starts many processes, which a busy machine makes slow.
vi.setConfig({ testTimeout: 300_000 });

test('an ingest that is killed keeps the files that it has reported and no partial file, and a second ingest completes it', async () => {
  const [url, files, random] = [await newDatabase(), growingWeeks(30), seededRandom(SEED, 'ingest')];
  const args = ['ingest', ...files, '--network', 'NET', '--scope', 'global'];
  await withDb(url, migrate);
  const stored = async () => Number((await ask(url, 'select count(*) from solution'))[0].count);
  for (let round = 0; round < 4; round++) {
    const wanted = Math.min(files.length, (await stored()) + 1 + Math.floor(4 * random.uniform()));
    const { child, done } = launch(process.execPath, [MAIN, ...args], { DATABASE_URL: url });
    await eventually(async () => expect(await stored()).toBeGreaterThanOrEqual(wanted));
    await sleep(30 * random.uniform());
    child.kill('SIGKILL');
    const reported = [...(await done).stderr.matchAll(/(\d+)\/30 files/g)].at(-1)?.[1] ?? 0;
    expect(await stored()).toBeGreaterThanOrEqual(Number(reported));
    expect(await ask(url, 'select declared_scope from network')).toEqual([{ declared_scope: 'GLOBAL' }]);
    await expectSound(url);
  }
  expect(await densify(args, { DATABASE_URL: url })).toMatchObject({ status: 0 });
  const clean = await holdingsOf(undefined, (archive) => archive.ingestPaths('NET', files, { scope: 'GLOBAL' }));
  expect(await holdingsOf(url)).toEqual(clean);
});

test('servers and workers that are killed lose nothing that was acknowledged, and each job is done once', async () => {
  const [url, random] = [await newDatabase(), seededRandom(SEED, 'service')];
  const token = await seedArchive(url);
  const commands = { server: ['serve', '--no-worker'], worker: ['worker'] };
  const running = {};
  const begin = async (role) => {
    running[role] = await startService(commands[role], { DATABASE_URL: url });
  };
  await Promise.all(['server', 'worker'].map(begin));
  const traffic = newTraffic(url, token, () => running.server.url);
  for (const roles of [['server'], ['worker'], ['server', 'worker']]) {
    await traffic.round(random, async () => {
      await Promise.all(roles.map((role) => running[role].stop('SIGKILL')));
      // This saves waiting for the ten seconds after which a worker counts as dead.
      if (roles.includes('worker')) await ask(url, "update job set heartbeat_at = '-infinity' where state = 'RUNNING'");
      await Promise.all(roles.map(begin));
    });
  }
  await traffic.expectNothingLost('NO_ANSWER');
});

test('a server survives when its PostgreSQL is killed, when one backend is, and when the keeper is killed with them', async () => {
  const [folder, random] = [newFolder(), seededRandom(SEED, 'postgres')];
  const lease = await leaseEmbedded(folder);
  const token = await seedArchive(lease.url);
  const server = await startService(['serve'], { DENSIFY_DATA: folder });
  await lease.release();

  const postmaster = () => Number(readFileSync(join(folder, 'postgres/data/postmaster.pid'), 'utf8').split('\n')[0]);
  const keeper = () => JSON.parse(readFileSync(join(folder, 'keeper.json'), 'utf8')).pid;
  const processes = (where) => ask(lease.url, `select pid from pg_stat_activity where ${where}`);
  const victims = [
    async () => [postmaster()],
    async () =>
      (await processes("application_name = 'densify' order by state_change desc nulls last limit 1")).map(
        ({ pid }) => pid,
      ),
    async () => [keeper(), postmaster(), ...(await processes('pid <> pg_backend_pid()')).map(({ pid }) => pid)],
  ];
  const recoveries = () => readFileSync(join(folder, 'postgres.log'), 'utf8').split('automatic recovery').length;
  const traffic = newTraffic(lease.url, token, () => server.url);
  for (const chosen of victims) {
    await traffic.round(random, async () => {
      const before = recoveries();
      for (const pid of await chosen()) kill(pid);
      await eventually(() => expect(recoveries()).toBeGreaterThan(before));
    });
  }
  await traffic.expectNothingLost('DATABASE_UNAVAILABLE');
  expect((await server.stop()).status).toBe(0);
});

function kill(pid) {
  try {
    process.kill(pid, 'SIGKILL');
  } catch (error) {
    // The process may have exited already, on noticing that another was killed.
    if (error.code !== 'ESRCH') throw error;
  }
}
