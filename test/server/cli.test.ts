import { gzipSync } from 'node:zlib';
import { beforeAll, expect, test, vi } from 'vitest';
import { writeSinex } from '../../formats/index.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { newDatabase, post } from '../support/archive.js';
import { densify, launch, start } from '../support/cli.js';
import { newFolder, root, save } from '../support/files.js';
import { allWeeks, region } from '../support/simulate.js';

const world = region({ weeks: 6 });
const weeks = allWeeks(world).map((file) => gzipSync(writeSinex(file)));
const env = {};
let ingested;

beforeAll(async () => {
  env.DATABASE_URL = await newDatabase();
  const folder = newFolder();
  for (const [i, bytes] of weeks.entries()) save(`${i}.snx.gz`, bytes, folder);
  save('3-notes.txt', 'Downloaded on Monday.', folder);
  ingested = await densify(['ingest', folder, '--network', 'NET', '--scope', 'regional'], env);
  await densify(['frame', 'add', 'F', save('frame.snx', writeSinex(frameSinex(world, world.stations)))], env);
});

test('ingest shows progress and errors on standard error, sums up on standard output, and fails for a bad file', () => {
  expect(ingested).toMatchObject({
    status: 1,
    stdout: 'Network NET: 6 files\n6 added, 0 revised, 0 unchanged, 1 failed\n',
  });
  expect(ingested.stderr).toMatch(/error: .*3-notes\.txt: line 1: this is not a SINEX file/);
  expect(ingested.stderr).toMatch(/\[#+\] 7\/7 files/);
});

test("a command's help explains epochs and station lists only if its flags take them", async () => {
  const help = async (command) => (await densify([command, '--help'], env)).stdout;
  for (const command of ['combine', 'velocities'])
    expect(await help(command)).toMatch(/An <epoch> is.*<refs> is a list/s);
  expect(await help('backup')).not.toMatch(/<epoch>|<refs>/);
});

test('query needs no server, and original gives a file back byte for byte', async () => {
  const query = save('query.graphql', '\ufeffquery ($first: Int) { solutions(first: $first) { nodes { id } } }');
  const { status, stdout } = await densify(['query', query, '--variables', '{"first": 2}'], env);
  const { nodes } = JSON.parse(stdout).data.solutions;
  expect([status, nodes.length]).toEqual([0, 2]);
  expect((await densify(['original', nodes[1].id], env, { encoding: 'hex' })).stdout).toBe(weeks[1].toString('hex'));
});

test('token create prints the token alone, and a revoked one is refused', async () => {
  const { stdout } = await densify(['token', 'create', 'night shift'], env);
  expect(stdout).toMatch(/^\S+\n$/);
  const mutate = (epoch) =>
    densify(
      ['query', '-'],
      { ...env, DENSIFY_TOKEN: stdout.trim() },
      { input: `mutation { addJump(input: { station: "R001", epoch: ${epoch} }) { author } }` },
    );
  expect(JSON.parse((await mutate(2001)).stdout)).toEqual({ data: { addJump: { author: 'night shift' } } });
  await densify(['token', 'revoke', 'night shift'], env);
  expect(await mutate(2002)).toMatchObject({ status: 1, stdout: expect.stringContaining('UNAUTHENTICATED') });
});

test.each([
  [['frame', 'add', 'F', 'absent.snx'], {}, /^error: absent\.snx: there is no such file/],
  [['ingest', 'x.snx', '--scope', 'local'], {}, /Allowed choices are global, regional/],
  [['query', '-', '--variables', '[1]'], {}, /--variables must be a JSON object/],
  [['serve', '--port', 'eighty'], {}, /A port is a number/],
  [['worker'], { DENSIFY_LINALG: 'fast' }, /^error: DENSIFY_LINALG: .*"builtin"/],
  [
    ['worker'],
    { DATABASE_URL: 'mysql://me:secret@db/x' },
    /^error: DATABASE_URL: expected postgres:\/\/user:password@host:port\/database\.\n$/,
  ],
])('%j fails with a message', async (args, more, message) => {
  expect(await densify(args, { ...env, ...more })).toEqual({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});

test('when the database refuses the password, the error names DATABASE_URL and hides the password', async () => {
  const { status, stderr } = await densify(['worker'], {
    DATABASE_URL: env.DATABASE_URL.replace(/:\w+@/, ':hunter2@'),
  });
  expect([status, stderr]).toEqual([
    1,
    expect.stringMatching(/^error: Cannot open the database at DATABASE_URL: password authentication failed/),
  ]);
  expect(stderr).not.toContain('hunter2');
});

test('serve binds to loopback, logs its matrix back end, serves GraphiQL from the package, and with --no-worker leaves jobs to a worker', async () => {
  const server = await start(['serve', '--port', '0', '--host', '', '--no-worker'], {
    ...env,
    DENSIFY_LINALG: 'builtin',
  });
  expect(server.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/graphql$/);
  expect(server.output.stderr).toContain('"matrixBackend":"built-in WebAssembly kernel"');
  expect(await (await fetch(new URL('healthz', server.url))).json()).toEqual({ status: 'ok' });

  const page = await (await fetch(server.url, { headers: { accept: 'text/html' } })).text();
  const assets = [...page.matchAll(/(?:src|href)="(?!data:)([^"]+)"/g)].map(([, path]) => new URL(path, server.url));
  expect(assets.map(({ origin }) => origin)).toEqual(new Array(5).fill(new URL(server.url).origin));
  for (const asset of assets) expect((await (await fetch(asset)).text()).length).toBeGreaterThan(200);
  const malformed = await fetch(server.url, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: '{',
  });
  expect([malformed.status, (await malformed.json()).errors[0].extensions.code]).toEqual([400, 'BAD_REQUEST']);
  expect((await densify(['serve', '--port', new URL(server.url).port], env)).stderr).toMatch(/EADDRINUSE.*--port/);

  const token = (await densify(['token', 'create', 'me'], env)).stdout.trim();
  const { id } = (
    await post(server.url, 'mutation { startVelocities(input: { networks: ["NET"], frame: "F" }) { id } }', {}, token)
  ).data.startVelocities;
  const worker = await start(['worker'], env, /waiting for jobs/);
  const job = async () =>
    (await post(server.url, `{ job(id: "${id}") { state velocities { solutionCount } } }`)).data.job;
  await vi.waitFor(async () => expect(await job()).toEqual({ state: 'DONE', velocities: { solutionCount: 6 } }), {
    timeout: 60_000,
    interval: 100,
  });
  expect([(await worker.stop()).status, (await server.stop('SIGINT')).status]).toEqual([0, 0]);
});

test('npm start serves the API, and the server stops when npm gets SIGTERM', async () => {
  const { child, output, done } = launch('npm', ['start'], { ...env, PORT: '0' }, { cwd: root });
  const url = await vi.waitUntil(() => /http:\S+/.exec(output.stdout)?.[0], { timeout: 60_000 });
  expect((await post(url, '{ networks { name } }')).data).toEqual({ networks: [{ name: 'NET' }] });
  child.kill('SIGTERM');
  // `done` resolves only when the server, which shares npm's output, has ended too.
  await done;
});
