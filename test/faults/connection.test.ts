import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { migrate } from '../../db/migrations/migrate.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { newDatabase, openArchive, post } from '../support/archive.js';
import { chainOf, round } from '../support/chain.js';
import { densify } from '../support/cli.js';
import { ask, expectSound, holding, terminate, waiting, withDb } from '../support/database.js';
import { eventually } from '../support/jobs.js';
import { startProxy } from '../support/proxy.js';
import { newTraffic, seedArchive, startService, untilJobsEnd } from '../support/traffic.js';
import { growingWeeks, holdingsOf } from '../support/weeks.js';

const SEED = Number(process.env.FAULT_SEED ?? 1);
// Each test starts several processes, which a busy machine makes slow.
vi.setConfig({ testTimeout: 300_000 });

async function behindProxy() {
  const url = await newDatabase();
  const proxy = await startProxy(url);
  onTestFinished(proxy.close);
  return { url, proxy, env: { DATABASE_URL: proxy.url } };
}

test('an ingest goes on after a lost connection, even one lost between a commit and its answer', async () => {
  const [{ url, proxy, env }, files] = [await behindProxy(), growingWeeks(8)];
  await withDb(url, migrate);
  let cut = proxy.cutAfter(/insert into "covariance_row"/);
  const ingesting = densify(['ingest', ...files, '--network', 'NET'], env);
  for (const next of [/commit/, /insert into "solution_term"/, /^$/]) {
    await Promise.race([cut, ingesting]);
    await sleep(200);
    cut = proxy.cutAfter(next);
    proxy.mend();
  }
  expect(await ingesting).toMatchObject({
    status: 0,
    stdout: expect.stringContaining('8 added, 0 revised, 0 unchanged, 0 failed'),
  });
  await expectSound(url);
  expect(await holdingsOf(url)).toEqual(await holdingsOf(undefined, (archive) => archive.ingestPaths('NET', files)));
});

test('a server says that its database is gone, and goes on when it is back', async () => {
  const [{ url, proxy, env }, random] = [await behindProxy(), seededRandom(SEED, 'connection')];
  const token = await seedArchive(url);
  const server = await startService(['serve'], env);
  const traffic = newTraffic(url, token, () => server.url);
  const cuts = [
    proxy.cut,
    () => proxy.cutAfter(/commit/),
    () => proxy.cutAfter(/insert into "velocity_attachment"|insert into jump/),
  ];
  for (const cut of cuts) {
    await traffic.round(random, async () => {
      await cut();
      expect((await post(server.url, '{ tables { name } }')).errors).toMatchObject([
        { message: expect.stringContaining('The connection to the database was lost') },
      ]);
      await sleep(500 * random.uniform());
      proxy.mend();
    });
  }
  await traffic.expectNothingLost('DATABASE_UNAVAILABLE');
  expect((await server.stop()).status).toBe(0);
});

test('lost connections do not count against a job, and a worker can be stopped while its database is gone', async () => {
  const { url, proxy, env } = await behindProxy();
  const token = await seedArchive(url);
  const server = await startService(['serve'], env);
  const startJob = () =>
    post(server.url, 'mutation { startVelocities(input: { networks: ["BASE"], frame: "F" }) { id } }', {}, token);
  const inFlight = () => eventually(async () => expect(await waiting(url)).toHaveLength(1));

  let release = await holding(url, 'lock covariance_row');
  await startJob();
  for (let outage = 0; outage < 3; outage++) {
    await inFlight();
    const [{ pid }] = await waiting(url);
    proxy.cut();
    await terminate(url, pid);
    proxy.mend();
  }
  await inFlight();
  await release();
  await untilJobsEnd(url);
  expect(await ask(url, 'select state, attempt from job')).toEqual([{ state: 'DONE', attempt: 4 }]);

  release = await holding(url, 'lock covariance_row');
  await startJob();
  await inFlight();
  proxy.cut();
  expect((await server.stop()).status).toBe(0);
  await release();
});

test('a worker that gets its database back gives the other workers time to send a heartbeat before it takes their jobs', async () => {
  const { url, proxy } = await behindProxy();
  await seedArchive(url);
  const archive = await openArchive({ databaseUrl: proxy.url });
  await archive.query('mutation { startVelocities(input: { networks: ["BASE"], frame: "F" }) { id } }');
  await ask(url, "update job set state = 'RUNNING', heartbeat_at = 'infinity'");
  const errors = [];
  const worker = await startWorker(archive.workspace, (error) => errors.push(error));
  proxy.cut();
  await eventually(() => expect(errors).not.toEqual([]));
  await ask(url, "update job set heartbeat_at = '-infinity'");
  const firstContact = proxy.cutAfter(/as "one"|commit/);
  proxy.mend();
  await firstContact;
  expect(await ask(url, 'select state, failures from job')).toEqual([{ state: 'RUNNING', failures: 0 }]);
  proxy.mend();
  await untilJobsEnd(url);
  expect(await ask(url, 'select state, failures from job')).toEqual([{ state: 'DONE', failures: 1 }]);
  await worker.stop().finally(archive.close);
});

test("a source's file is not blamed for a connection that is lost while it is stored", async () => {
  const archive = await openArchive();
  onTestFinished(archive.close);
  const url = archive.databaseUrl;
  const folder = dirname(growingWeeks(1)[0]);
  const release = await holding(url, 'lock covariance_row');
  const fetching = round(archive, chainOf({ sources: [{ network: 'NET', folder, settleSeconds: 0 }] }));
  await eventually(async () => expect(await waiting(url)).toHaveLength(1));
  await terminate(url, (await waiting(url))[0].pid);
  await release();
  expect((await fetching)[0]).toEqual(['NET, week-100.snx', 'DONE', 'week-100.snx was added.']);
});
