import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterEach, expect, test, vi } from 'vitest';
import { finishJob, startJob } from '../../db/queue/jobs.js';
import { readSolution, writeSinex } from '../../formats/index.js';
import { add } from '../../geodesy/numerics/vector.js';
import { truePosition } from '../../geodesy/simulation/world.js';
import { VELOCITY_DEFAULTS } from '../../jobs/3-analysis/velocities/options.js';
import { computeAndStoreVelocities } from '../../jobs/3-analysis/velocities/store.js';
import { publishConfiguration } from '../../jobs/5-automation/chain/active-configuration.js';
import { queueRound } from '../../jobs/5-automation/chain/rounds.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { openArchive } from '../support/archive.js';
import { chainOf, configText, round, untilIdle } from '../support/chain.js';
import { densify, start } from '../support/cli.js';
import { ftpCentre, httpCentre } from '../support/data-centre.js';
import { largestDifference } from '../support/dense.js';
import { newFolder, save } from '../support/files.js';
import { eventually } from '../support/jobs.js';
import { region, weekFile } from '../support/simulate.js';

const WEEKS = 6;
const world = region({ count: 14, weeks: 60 });
const { stations } = world;
const CENTRES = {
  GLB: { seed: 1, stations: stations.slice(4) },
  RA1: { seed: 2, sigma: 0.01 },
  RA2: { seed: 3, stations: stations.slice(0, 12) },
  RA3: { seed: 4, triangle: 'U', type: 'CORR' },
};
const text = (agency, week, more) => writeSinex(weekFile(world, week, { agency, ...CENTRES[agency], ...more }));
const weeks = Array.from({ length: WEEKS }, (_, week) => week);

const closers = [];
afterEach(async () => {
  for (const close of closers.splice(0).reverse()) await close();
});

async function opened(opening, close = (one) => one.close()) {
  const one = await opening;
  closers.push(() => close(one));
  return one;
}

const startWorker = (archive, config) =>
  opened(start(['worker', '--config', config], { DATABASE_URL: archive.databaseUrl }, /waiting for jobs/), (one) =>
    one.stop(),
  );

const saveVelocities = ({ workspace }, saveAs, frame = 'F') =>
  workspace.threads.run(computeAndStoreVelocities, {
    author: 'test',
    input: { saveAs, request: { ...VELOCITY_DEFAULTS, networks: ['CMB'], frame } },
  });

/** Everything that users can read from the archive and its products, without times of arrival and revision numbers. */
async function contentOf(archive, products) {
  const { solutions, savedVelocities, networks } = await archive.query(`{
    solutions(first: 100) { nodes { id fileName warnings positions { station { id } xyz { x y z } sigmaEnuMm { east north up } }
      combination { inputs { solution { id } varianceFactor } } } }
    networks { name missingWeeks { gpsWeek } }
    savedVelocities(name: "CUM") { stale velocities { stations { pointCount segments { velocityEnuMmPerYr { east north up } } } } } }`);
  const undated = (content) =>
    content.replace(/(SNX 2.02 (DFY|CMB)) \S+|\d\d-[A-Z]{3}-\d\d \d\d:\d\d|revision \d+/g, '');
  const files = readdirSync(products).map((name) => [name, undated(readFileSync(join(products, name), 'utf8'))]);
  const rounded = JSON.parse(JSON.stringify(savedVelocities), (_, value) =>
    typeof value === 'number' ? +value.toFixed(4) : value,
  );
  return { solutions, networks, files, savedVelocities: rounded };
}

test('late, broken and replaced files and a killed worker still give the same archive as a clean run', async () => {
  const [web, ftp] = [await opened(httpCentre()), await opened(ftpCentre())];
  const folder = newFolder();
  const put = {
    GLB: (week, content) =>
      web.files.set(`glb/${2100 + week}.snx.gz`, typeof content === 'string' ? gzipSync(content) : content),
    RA1: (week, content) => web.files.set(`ra1/${2100 + week}.snx`, content),
    RA2: (week, content) => ftp.files.set(`pub/ra2${2100 + week}7.snx`, content),
    RA3: (week, content) => save(`ra3-${week}.snx`, content, folder),
  };
  const range = { fromWeek: 2100, toWeek: 2099 + WEEKS, recentWeeks: 9999, retrySeconds: 0 };
  const setUp = async () => {
    const [archive, products] = [await opened(openArchive()), newFolder()];
    await archive.addFrame('F', frameSinex(world, stations));
    const sources = [
      { network: 'GLB', url: `${web.url}/glb/{week}.snx.gz`, ...range },
      { network: 'RA1', url: `${web.url}/ra1/{week}.snx`, ...range },
      { network: 'RA2', url: `${ftp.url}/pub/ra2{week}{dow}.snx`, ...range },
      { network: 'RA3', folder, settleSeconds: 0 },
    ];
    const combinations = [{ into: 'CMB', networks: ['RA1', 'RA2', 'RA3'], global: 'GLB' }];
    const integrations = [{ network: 'CMB', global: 'GLB', folder: products }];
    return { archive, products, config: save('densify.yaml', configText({ sources, combinations, integrations })) };
  };
  const publishAll = () => {
    for (const [agency, place] of Object.entries(put)) for (const week of weeks) place(week, text(agency, week));
  };

  const { archive, products, config } = await setUp();
  publishAll();
  web.files.delete('glb/2105.snx.gz');
  ftp.files.delete('pub/ra221047.snx');
  put.GLB(1, gzipSync(text('GLB', 1)).subarray(0, 2000));
  put.RA1(2, '<html>Please log in</html>');
  put.RA1(3, text('RA1', 3, { move: (xyz, { code }) => (code === 'R006' ? add(xyz, [0.1, 0, 0]) : xyz) }));
  put.RA2(0, text('RA2', 0).slice(0, 9000));
  put.RA2(2, text('RA2', 2, { seed: 77 }));
  put.RA3(1, text('RA3', 1, { seed: 78 }));
  let isHanging = false;
  put.RA1(1, (_, response) => {
    response.writeHead(200).write(text('RA1', 1).slice(0, 4000));
    isHanging = true;
  });
  const doomed = await startWorker(archive, config);
  await eventually(() => expect(isHanging).toBe(true));
  await doomed.stop('SIGKILL');
  put.RA1(1, text('RA1', 1));

  await Promise.all([startWorker(archive, config), startWorker(archive, config)]);
  await untilIdle(archive);
  expect(await archive.db.selectFrom('job').select('lane').where('failures', '>', 0).execute()).toEqual([
    { lane: 'fetch RA1' },
  ]);
  const { networks, jobs } = await archive.query(
    '{ networks { name missingWeeks { gpsWeek cause } } jobs(states: [FAILED]) { nodes { id source error } } }',
  );
  expect(
    networks.flatMap(({ name, missingWeeks }) => missingWeeks.map(({ gpsWeek, cause }) => [name, gpsWeek, cause])),
  ).toEqual([
    ['GLB', 2101, expect.stringContaining('gzip data is damaged')],
    ['GLB', 2105, 'The file is not published yet.'],
    ['RA1', 2102, expect.stringContaining('sent a web page')],
    ['RA2', 2100, expect.stringContaining('no %ENDSNX')],
    ['RA2', 2104, 'The file is not published yet.'],
  ]);
  expect(new Set(jobs.nodes.map(({ source }) => source))).toEqual(new Set(['GLB', 'RA1', 'RA2']));
  await saveVelocities(archive, 'CUM');

  publishAll();
  await archive.query(`mutation { retryJob(id: "${jobs.nodes[0].id}") { id } startChain { id } }`);
  await untilIdle(archive);
  // Although two workers ran, each valid file was downloaded once, and no step was done twice.
  expect([...web.sent, ...ftp.sent].filter((path) => path.includes('2104'))).toHaveLength(3);
  const done = (await archive.query('{ jobs { nodes { steps { stage outcome solution { id } } } } }')).jobs.nodes
    .flatMap(({ steps }) => steps)
    .filter(({ outcome, solution }) => outcome === 'DONE' && solution)
    .map(({ stage, solution }) => `${stage} ${solution.id}`);
  expect(done.length).toBeGreaterThan(30);
  expect(done).toEqual([...new Set(done)]);

  const clean = await setUp();
  const run = await densify(['run', '--config', clean.config], { DATABASE_URL: clean.archive.databaseUrl });
  expect(run).toMatchObject({ status: 0, stdout: expect.stringMatching(/\n37 done, 0 waiting, 0 failed\n$/) });
  await saveVelocities(clean.archive, 'CUM');
  const expected = await contentOf(clean.archive, clean.products);
  expect([expected.solutions.nodes.length, expected.files.length]).toEqual([5 * WEEKS, 4 * WEEKS]);
  expect(await contentOf(archive, products)).toEqual(expected);
});

test('the chain proposes a jump, refreshes saved cumulative solutions, recombines after a new outlier period, and then has nothing to do', async () => {
  const [archive, folder, products] = [await opened(openArchive()), newFolder(), newFolder()];
  await archive.addFrame('F', frameSinex(world, stations));
  const move = (xyz, { code }, week) => (code === 'R002' && week >= 30 ? add(xyz, [0, 0.03, 0]) : xyz);
  const put = (week) => save(`${week}.snx`, text('RA1', week, { move }), folder);
  const chain = chainOf({
    sources: [{ network: 'RA1', folder, settleSeconds: 0 }],
    combinations: [{ into: 'CMB', networks: 'RA1', frame: 'F' }],
    integrations: [{ network: 'CMB', frame: 'F', method: 'helmert', folder: products, agency: 'abc' }],
  });
  expect(await round(archive, chain)).toEqual([]);
  for (let week = 0; week < 25; week++) put(week);
  await round(archive, chain);
  // A comes first by name, but has CUM as its frame, so it must be refreshed again after CUM.
  await saveVelocities(archive, 'CUM');
  await saveVelocities(archive, 'A', 'CUM');
  for (let week = 25; week < 60; week++) put(week);
  await round(archive, chain);
  const { jumps, allSavedVelocities } = await archive.query(
    '{ jumps(status: [PROPOSED]) { nodes { station { code } status author } } allSavedVelocities { stale } }',
  );
  expect(jumps.nodes).toEqual([{ station: { code: 'R002' }, status: 'PROPOSED', author: 'test' }]);
  expect(allSavedVelocities).toEqual([{ stale: false }, { stale: false }]);
  const { published } = readSolution(readFileSync(join(products, 'ABC0OPSFIN_20200960000_07D_07D_SOL.SNX')));
  expect(
    largestDifference(
      published.xyz.flat(),
      stations.flatMap((one) => truePosition(world, one, 0)),
    ),
  ).toBeLessThan(0.01);
  expect(await round(archive, chain)).toEqual([]);

  await archive.query(
    'mutation { addOutlierPeriod(input: { station: "R005", network: "RA1", from: "2020-04-05", to: "2020-04-11" }) { id } }',
  );
  const steps = await round(archive, chain);
  expect(steps.filter(([, , message]) => message.startsWith('Revised'))).toEqual([
    ['CMB, week 2100', 'DONE', expect.stringContaining('stations: 13')],
  ]);
});

test('a failed step does not stop the others, and runs again only when its inputs change or a retry is requested', async () => {
  const archive = await opened(openArchive());
  await archive.ingest('RA1', [text('RA1', 0), text('RA1', 1, { stations: stations.slice(0, 2) })]);
  await archive.ingest('GLB', [text('GLB', 1)]);
  const chain = chainOf({
    detect: 'off',
    combinations: [
      { into: 'BAD', networks: 'RA1', frame: 'NONE' },
      { into: 'CMB', networks: 'RA1', global: 'GLB' },
    ],
    integrations: [{ network: 'CMB', global: 'GLB', folder: newFolder() }],
  });
  const outcomes = async (request) =>
    (await round(archive, chain, request)).map(([subject, outcome]) => `${subject} ${outcome}`);
  expect(await outcomes()).toEqual([
    'BAD FAILED',
    'CMB, week 2100 DONE',
    'CMB, week 2101 FAILED',
    'CMB, week 2100 WAITING',
  ]);
  expect(await outcomes()).toEqual(['BAD FAILED']);
  expect(await outcomes({ isRetry: true })).toEqual(['BAD FAILED', 'CMB, week 2101 FAILED']);
  const { networks, chainFailures } = await archive.query(
    '{ networks { missingWeeks { gpsWeek cause } } chainFailures { stage subject } }',
  );
  expect(chainFailures).toEqual([{ stage: 'COMBINE', subject: 'CMB, week 2101' }]);
  expect(networks[1].missingWeeks).toEqual([
    { gpsWeek: 2101, cause: expect.stringContaining('for want of three stations') },
  ]);
});

test('a lane runs one job at a time, a waiting job is not queued twice, and the chain waits for its fetches', async () => {
  const { workspace, db } = await opened(openArchive());
  const chain = chainOf({ sources: [{ network: 'A', folder: 'in' }] });
  await publishConfiguration(workspace, chain);
  const start = ({ id }) => startJob(db, id, chain.digest);
  const rounds = await Promise.all([1, 2, 3].map(() => queueRound(workspace, 'test', {})));
  expect(new Set(rounds.flat().map(({ id }) => id)).size).toBe(2);
  const [fetching, rest] = rounds[0];
  expect([await start(rest), await startJob(db, fetching.id, 'another')]).toEqual([undefined, undefined]);
  const [running, ...others] = (await Promise.all([1, 2, 3].map(() => start(fetching)))).filter(Boolean);
  const [next] = await queueRound(workspace, 'test', {});
  expect([others, await start(next), await start(rest)]).toEqual([[], undefined, undefined]);
  await finishJob(db, running, { report: {} });
  expect([await start(next), await start(rest)]).toMatchObject([{ state: 'RUNNING' }, { state: 'RUNNING' }]);
});

test('a worker notices a file in a watched folder, and a scheduled round finds a file in a subfolder', async () => {
  const [archive, folder] = [await opened(openArchive()), newFolder()];
  const below = join(folder, 'below');
  mkdirSync(below);
  const config = { schedule: '* * * * *', detect: 'off', sources: [{ network: 'RA1', folder, settleSeconds: 0 }] };
  await startWorker(archive, save('densify.yaml', configText(config)));
  const jobs = async () =>
    (await archive.query('{ jobs(kinds: [FETCH], states: [DONE]) { nodes { author steps { message } } } }')).jobs.nodes;
  const until = (check) =>
    vi.waitFor(async () => expect(await jobs()).toContainEqual(check), { timeout: 100_000, interval: 200 });
  await until({ author: 'start-up', steps: [] });
  save('b.snx', text('RA1', 1), below);
  await until({ author: 'schedule', steps: [{ message: 'b.snx was added.' }] });
  save('a.snx', text('RA1', 0), folder);
  await until(expect.objectContaining({ author: 'folder watch' }));
  expect((await archive.query('{ solutions { totalCount } }')).solutions.totalCount).toBe(2);
});

test('a round is refused while a worker runs with another configuration, and a displaced worker takes over again', async () => {
  const archive = await opened(openArchive());
  const [first, second] = ['A', 'B'].map((network) =>
    save('densify.yaml', configText({ sources: [{ network, folder: newFolder() }] })),
  );
  const run = (config) => densify(['run', '--config', config], { DATABASE_URL: archive.databaseUrl });
  const names = async () => (await archive.query('{ sources { name } }')).sources.map(({ name }) => name);
  const older = await startWorker(archive, first);
  expect(await run(second)).toMatchObject({ status: 1, stderr: expect.stringContaining('with another configuration') });
  expect([(await run(first)).status, await names()]).toEqual([0, ['A']]);
  const newer = await startWorker(archive, second);
  await eventually(() => expect(older.output.stderr).toContain('runs no jobs of the chain'));
  await untilIdle(archive);
  expect([await names(), (await archive.query('{ jobs(states: [FAILED]) { totalCount } }')).jobs.totalCount]).toEqual([
    ['B'],
    0,
  ]);
  await newer.stop();
  await eventually(async () => expect(await names()).toEqual(['A']));
});

test('two combinations keep their products apart, a week that fails to align loses its old products, and every run reports the failure', async () => {
  const [archive, folder] = [await opened(openArchive()), newFolder()];
  await archive.ingest('RA1', [text('RA1', 0)]);
  await archive.ingest('GLB', [text('GLB', 0)]);
  const names = ['EUR-A', 'EUR-B'];
  const config = save(
    'densify.yaml',
    configText({
      detect: 'off',
      combinations: names.map((into) => ({ into, networks: 'RA1' })),
      integrations: names.map((network) => ({ network, global: 'GLB', folder, agency: network.at(-1).repeat(3) })),
    }),
  );
  const run = () => densify(['run', '--config', config], { DATABASE_URL: archive.databaseUrl });
  expect([(await run()).status, readdirSync(folder).length]).toEqual([0, 8]);
  await archive.ingest('GLB', [text('GLB', 0, { stations: stations.slice(0, 2) })]);
  for (const said of ['error: ', 'error, from an earlier round: '])
    expect(await run()).toMatchObject({
      status: 1,
      stdout: '0 done, 0 waiting, 2 failed\n',
      stderr: expect.stringContaining(`${said}EUR-A, week 2100`),
    });
  expect(readdirSync(folder).map((name) => name.slice(0, 10))).toEqual([
    'AAA0OPSSNX',
    'AAA0OPSSNX',
    'BBB0OPSSNX',
    'BBB0OPSSNX',
  ]);
});
