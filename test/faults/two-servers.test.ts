// Two servers and two workers run as processes on one database. They are compared with one server and one worker on a
// separate database.
import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeSinex } from '../../formats/sinex/write.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { openArchive, post } from '../support/archive.js';
import { start } from '../support/cli.js';
import { ask, expectSound, holding, waiting } from '../support/database.js';
import { eventually } from '../support/jobs.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';
import { untilJobsEnd, upload } from '../support/traffic.js';

const world = region({ weeks: 8 });
const ALIGNED = `{
  station(ref: "R000") {
    helmert: series(network: "NET", alignment: { frame: "F" }) { columns { epoch x y z sigmaUpMm } }
    constrained: series(network: "NET", alignment: { frame: "F", method: MINIMUM_CONSTRAINTS }) { columns { x y z } }
  }
  velocities(input: { networks: ["NET"], frame: "F" }) { stations { segments { velocityEnuMmPerYr { east north up } } } }
}`;

let single;
let shared;
let servers;
let workers;
let worker;
beforeAll(async () => {
  [single, shared] = [await openArchive(), await openArchive()];
  for (const archive of [single, shared]) {
    await archive.addFrame('F', frameSinex(world, world.stations));
    await archive.ingest('NET', allWeeks(world));
  }
  worker = await startWorker(single.workspace, console.error);
  const env = { DATABASE_URL: shared.databaseUrl };
  [servers, workers] = await Promise.all([
    Promise.all([1, 2].map(() => start(['serve', '--no-worker', '--port', '0'], env))),
    Promise.all([1, 2].map(() => start(['worker'], env, /waiting for jobs/))),
  ]);
});
afterAll(async () => {
  await Promise.all([worker, ...servers, ...workers].map(({ stop }) => stop()));
  await Promise.all([single.close(), shared.close()]);
});

const send = (server, query) => post(server.url, query, {}, shared.token);

async function sameEverywhere(query) {
  const data = await single.query(query);
  for (const server of servers) expect(await send(server, query)).toEqual({ data });
  return data;
}

test('two servers answer as a single server does, and a change through either shows at once in both, despite their caches', async () => {
  const reprocessed = writeSinex(weekFile(world, 3, { seed: 5 }));
  const mutation = (text) => async (url, token) =>
    expect((await post(url, `mutation { ${text} { id } }`, {}, token)).errors).toBeUndefined();
  const changes = [
    async (url, token) => expect((await upload(url, token, 'NET', 'again.snx', reprocessed)).status).toBeLessThan(300),
    // R004 is a reference station, so this change reaches R000 only through the alignment.
    mutation('addOutlierPeriod(input: { station: "R004", from: 2020, to: 2020.33 })'),
    (_, __, archive) => archive.addFrame('F', frameSinex(world, world.stations.slice(0, 7))),
  ];
  let before = await sameEverywhere(ALIGNED);
  for (const [i, change] of changes.entries()) {
    await change(single.url, single.token, single);
    await change(servers[i % 2].url, shared.token, shared);
    const after = await sameEverywhere(ALIGNED);
    for (const series of ['helmert', 'constrained']) expect(after.station[series]).not.toEqual(before.station[series]);
    before = after;
  }
});

test('the workers share the jobs, do each once, and save the same results as a single worker', async () => {
  const names = ['a', 'b', 'c', 'd'];
  const release = await holding(shared.databaseUrl, 'lock covariance_row');
  for (const [i, name] of names.entries()) {
    const input = `{ networks: ["NET"], frame: "F", stations: ["R00${i}", "R005"] }`;
    const mutation = `mutation { saveVelocities(name: "${name}", input: ${input}) { id } }`;
    await Promise.all([single.query(mutation), send(servers[i % 2], mutation)]);
  }
  // A worker runs one job at a time.
  await eventually(async () => expect(await waiting(shared.databaseUrl)).toHaveLength(2));
  await release();
  await Promise.all([single, shared].map(({ databaseUrl }) => untilJobsEnd(databaseUrl)));
  const { allSavedVelocities } = await sameEverywhere(
    '{ allSavedVelocities { name version velocities { stations { segments { velocityEnuMmPerYr { east north up } } } } } }',
  );
  expect(allSavedVelocities).toMatchObject(names.map((name) => ({ name, version: 1 })));
  expect(await ask(shared.databaseUrl, "select distinct state, attempt from job where kind = 'velocities'")).toEqual([
    { state: 'DONE', attempt: 1 },
  ]);
});

test('when edits race through both servers, exactly one wins each time, and the history holds only the winners', async () => {
  const race = async (mutationOf) => {
    const answers = await Promise.all(
      [0, 1, 2, 3, 4, 5].map((i) => send(servers[i % 2], `mutation { won: ${mutationOf(i)} { id note } }`)),
    );
    expect(answers.flatMap(({ errors }) => errors?.[0].extensions.code ?? [])).toEqual(new Array(5).fill('CONFLICT'));
    return answers.find(({ errors }) => !errors).data.won;
  };
  const winners = [
    await race((i) => `addJump(input: { station: "R007", epoch: 2020.3, kind: POSITION, note: "${i}" })`),
  ];
  for (let version = 1; version <= 8; version++)
    winners.push(
      await race((i) => `updateJump(id: "${winners[0].id}", version: ${version}, input: { note: "${version}.${i}" })`),
    );
  expect(await ask(shared.databaseUrl, 'select id, note from jump order by version')).toEqual(winners);
  await expectSound(shared.databaseUrl);
});
