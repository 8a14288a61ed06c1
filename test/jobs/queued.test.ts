import pg from 'pg';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { frameSinex } from '../../jobs/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { start } from '../support/cli.js';
import { allWeeks, region } from '../support/simulate.js';

let archive;
beforeAll(async () => {
  const world = region({ weeks: 4 });
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.ingest('NET', allWeeks(world));
});
afterAll(() => archive.close());

const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

test('a job survives a stopped worker and a lost connection', async () => {
  // The lock holds the job in flight.
  const blocker = new pg.Client(archive.databaseUrl);
  await blocker.connect();
  await blocker.query('begin; lock covariance_row');
  const waiting = async () =>
    (await blocker.query("select pid from pg_locks where not granted and relation = 'covariance_row'::regclass")).rows;
  const dropWaiting = async () => {
    await eventually(async () => expect(await waiting()).toHaveLength(1));
    await blocker.query('select pg_terminate_backend($1, 5000)', [(await waiting())[0].pid]);
  };
  const { id } = (await archive.query('mutation { startVelocities(input: { networks: ["NET"], frame: "F" }) { id } }'))
    .startVelocities;
  const state = async () => (await archive.query(`{ job(id: "${id}") { state } }`)).job.state;
  const startWorker = () => start(['worker'], { DATABASE_URL: archive.databaseUrl }, /waiting for jobs/);

  const first = await startWorker();
  await eventually(async () => expect(await waiting()).toHaveLength(1));
  expect([(await first.stop()).status, await state()]).toEqual([0, 'QUEUED']);
  await dropWaiting();

  const second = await startWorker();
  await dropWaiting();
  await blocker.end();
  await eventually(async () => expect(await state()).toBe('DONE'));
  expect((await second.stop()).stderr).toContain('a job failed');
});
