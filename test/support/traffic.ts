// A client that keeps writing to a service while a test injects faults, and records which writes were acknowledged.
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { readOriginal } from '../../db/files/files.js';
import { datasetByKey } from '../../db/solutions/solutions.js';
import { writeSinex } from '../../formats/sinex/write.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive, post } from './archive.js';
import { start } from './cli.js';
import { ask, expectSound, withDb } from './database.js';
import { eventually } from './jobs.js';
import { region, weekFile } from './simulate.js';

const world = region({ count: 10, weeks: 500 });
const READY = { serve: /http:\S+\/graphql/, worker: /waiting for jobs/ };
/** The most uploads, and the most edits, in one round. */
const MOST_WRITES = 2000;

/** Starts a server or a worker, which is killed when the test ends. */
export async function startService(args, env) {
  const service = await start(args[0] === 'serve' ? [...args, '--port', '0'] : args, env, READY[args[0]]);
  onTestFinished(() => service.stop('SIGKILL'));
  return service;
}

export async function upload(url, token, network, name, body) {
  const headers = { authorization: `Bearer ${token}` };
  const response = await fetch(new URL(`/upload/${network}/${name}`, url), { method: 'PUT', headers, body });
  return { status: response.status, ...(await response.json()) };
}

/** Adds a frame F and a network BASE for jobs to work on. Returns an access token. */
export async function seedArchive(databaseUrl) {
  const archive = await openArchive({ databaseUrl });
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.ingest(
    'BASE',
    [0, 50, 100, 150].map((week) => weekFile(world, week)),
  );
  await archive.close();
  return archive.token;
}

/**
 * Waits until no job is queued or running. A job whose queue message was lost with a worker or a connection is sent
 * again only after two minutes, so this ages the queued jobs to shorten the wait.
 */
export const untilJobsEnd = (databaseUrl) =>
  eventually(async () => {
    await ask(databaseUrl, "update job set heartbeat_at = heartbeat_at - interval '3 s' where state = 'QUEUED'");
    expect(await ask(databaseUrl, "select state from job where state in ('QUEUED', 'RUNNING')")).toEqual([]);
  });

/** `urlOf` gives the API's address, which a restart changes. */
export function newTraffic(databaseUrl, token, urlOf) {
  const acknowledged = { uploads: new Map(), notes: [], saves: [] };
  const codes = new Set();
  let turn = 0;
  const mutate = (query) => post(urlOf(), `mutation { ${query} }`, {}, token);
  const writes = {
    async upload(n) {
      const text = writeSinex(weekFile(world, n % 7, { seed: n, sigma: 1e-3 }));
      const answer = await upload(urlOf(), token, 'LIVE', `${n}.snx`, text);
      if (!answer.errors) acknowledged.uploads.set(answer.solutionId, text);
      return answer;
    },
    async edit(n) {
      const jump = (station) =>
        `{ station: "${station}", epoch: ${2000 + n / 1000}, kind: POSITION, note: "${n}", table: "live" }`;
      const answer = await mutate(`editEntries(edits: { addJumps: [${jump('R001')}, ${jump('R002')}] }) { id }`);
      if (!answer.errors) acknowledged.notes.push(String(n));
      return answer;
    },
    async save(n) {
      const answer = await mutate(`saveVelocities(name: "v${n}", input: { networks: ["BASE"], frame: "F" }) { id }`);
      if (!answer.errors) acknowledged.saves.push(`v${n}`);
      return answer;
    },
  };
  async function write(kind) {
    const { errors = [] } = await writes[kind](turn++).catch((error) => {
      // `fetch` throws such an error when the server is gone.
      if (!(error instanceof TypeError && error.cause)) throw error;
      return { errors: [{ extensions: { code: 'NO_ANSWER' } }] };
    });
    for (const { extensions } of errors) codes.add(extensions.code);
    return errors.length === 0;
  }

  return {
    /**
     * Calls `harm` at a random moment during uploads, edits and a running job, and waits until all three work again.
     */
    async round(random, harm) {
      let isOver = false;
      const streams = ['upload', 'edit'].map(async (kind) => {
        for (let count = 0; count < MOST_WRITES && !isOver; count++) await sleep((await write(kind)) ? 5 : 100);
      });
      const saved = acknowledged.saves.length;
      await eventually(async () => expect(await write('save')).toBe(true));
      const last = `input ->> 'saveAs' = '${acknowledged.saves[saved]}'`;
      await eventually(async () =>
        expect(await ask(databaseUrl, `select from job where ${last} and attempt > 0`)).toHaveLength(1),
      );
      await write('save');
      await sleep(random.uniform() * 60);
      await harm();
      isOver = true;
      await Promise.all(streams);
      for (const kind of Object.keys(writes)) await eventually(async () => expect(await write(kind)).toBe(true));
      await untilJobsEnd(databaseUrl);
    },
    /**
     * Expects every acknowledged write to be in the archive, and no write to have been refused with a code other than
     * `refusal`.
     */
    async expectNothingLost(refusal) {
      expect([...codes].filter((code) => code !== refusal)).toEqual([]);
      await withDb(databaseUrl, async (db) => {
        for (const [id, text] of acknowledged.uploads)
          expect((await readOriginal(db, (await datasetByKey(db, id)).fileId)).toString()).toBe(text);
      });
      const edits = await ask(databaseUrl, 'select note, count(*)::integer from jump group by note');
      expect(edits.map(({ note }) => note)).toEqual(expect.arrayContaining(acknowledged.notes));
      expect(edits.filter(({ count }) => count !== 2)).toEqual([]);
      const jobs = await ask(
        databaseUrl,
        `select input ->> 'saveAs' as name, state, error, (select array_agg(version) from saved_velocities
          join frame on frame.id = frame_id where name = input ->> 'saveAs') as versions from job where kind = 'velocities'`,
      );
      expect(jobs.map(({ name }) => name)).toEqual(expect.arrayContaining(acknowledged.saves));
      for (const job of jobs) expect(job).toEqual({ name: job.name, state: 'DONE', error: null, versions: [1] });
      await expectSound(databaseUrl);
    },
  };
}
