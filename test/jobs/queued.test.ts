import { afterAll, beforeAll, expect, test } from 'vitest';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { start } from '../support/cli.js';
import { ask, holding, terminate } from '../support/database.js';
import { eventually } from '../support/jobs.js';
import { allWeeks, region } from '../support/simulate.js';

let archive;
beforeAll(async () => {
  const world = region({ weeks: 4 });
  archive = await openArchive();
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.ingest('NET', allWeeks(world));
});
afterAll(() => archive.close());

/** Queues a job that a database lock keeps from finishing until `release` is called. */
async function heldJob(mutation = 'startVelocities(') {
  const release = await holding(archive.databaseUrl, 'lock covariance_row');
  const waiting = () =>
    ask(archive.databaseUrl, "select pid from pg_locks where not granted and relation = 'covariance_row'::regclass");
  const { job } = await archive.query(`mutation { job: ${mutation}input: { networks: ["NET"], frame: "F" }) { id } }`);
  const read = async () => (await archive.query(`{ job(id: "${job.id}") { state progress error } }`)).job;
  const isInFlight = () => eventually(async () => expect(await waiting()).toHaveLength(1));
  return {
    id: job.id,
    read,
    isInFlight,
    reaches: (state) => eventually(async () => expect((await read()).state).toBe(state)),
    async dropConnection() {
      await isInFlight();
      await terminate(archive.databaseUrl, (await waiting())[0].pid);
    },
    release,
  };
}

const startWorker = () => start(['worker'], { DATABASE_URL: archive.databaseUrl }, /waiting for jobs/);
const savedNames = async () => (await archive.query('{ allSavedVelocities { name version } }')).allSavedVelocities;

test('a job survives a stopped worker and a lost connection', async () => {
  const job = await heldJob();
  const first = await startWorker();
  await job.isInFlight();
  expect([(await first.stop()).status, (await job.read()).state]).toEqual([0, 'QUEUED']);
  await job.dropConnection();

  const second = await startWorker();
  await job.dropConnection();
  await job.release();
  await job.reaches('DONE');
  expect((await second.stop()).stderr).toContain('a job failed');
});

test("a job survives its worker's death, and is saved once", async () => {
  const job = await heldJob('saveVelocities(name: "once", ');
  const first = await startWorker();
  await job.isInFlight();
  await first.stop('SIGKILL');
  await job.release();
  expect((await job.read()).state).toBe('RUNNING');
  const second = await startWorker();
  await job.reaches('DONE');
  expect(await savedNames()).toEqual([{ name: 'once', version: 1 }]);
  await second.stop();
});

test('a job that has killed three workers is not handed out again', async () => {
  const job = await heldJob();
  await job.release();
  await archive.db
    .updateTable('job')
    .set({ state: 'RUNNING', failures: 2, heartbeatAt: new Date(0) })
    .where('id', '=', job.id)
    .execute();
  const worker = await startWorker();
  await job.reaches('FAILED');
  expect((await job.read()).error).toMatch(/its worker died/);
  await worker.stop();
});

test('a job reports progress, and a cancelled one stores nothing, whether it was running or waiting', async () => {
  const worker = await startWorker();
  const running = await heldJob('saveVelocities(name: "cancelled", ');
  await running.isInFlight();
  await eventually(async () => expect((await running.read()).progress).toBeGreaterThan(0.1));
  const queue = async (name) =>
    (
      await archive.query(
        `mutation { saveVelocities(name: "${name}", input: { networks: ["NET"], frame: "F" }) { id } }`,
      )
    ).saveVelocities;
  const cancel = async ({ id }) =>
    (await archive.query(`mutation { cancelJob(id: "${id}") { state } }`)).cancelJob.state;
  expect([await cancel(await queue('waiting')), await cancel(running)]).toEqual(['CANCELLED', 'CANCELLED']);
  await running.release();

  const next = await queue('next');
  await eventually(async () => expect((await savedNames()).map(({ name }) => name)).toContain('next'));
  expect((await savedNames()).filter(({ name }) => ['cancelled', 'waiting'].includes(name))).toEqual([]);
  expect([(await running.read()).state, await cancel(next)]).toEqual(['CANCELLED', 'DONE']);
  expect(await archive.refusal('mutation { cancelJob(id: "none") { state } }')).toMatchObject({ code: 'NOT_FOUND' });
  expect((await worker.stop()).stderr).not.toContain('a job failed');
});
