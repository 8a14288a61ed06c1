import { afterAll, beforeAll, expect, test } from 'vitest';
import { createToken } from '../../db/access/tokens.js';
import { ROLES } from '../../db/sql/tables.js';
import { writeSinex } from '../../formats/sinex/write.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { schema } from '../../schema/index.js';
import { openArchive, post } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { allWeeks, region, weekFile } from '../support/simulate.js';

const world = region({ count: 6, weeks: 3 });
let archive;
const tokens = {};
beforeAll(async () => {
  archive = await openArchive({ isPrivate: true, cacheSeconds: 60 });
  await archive.addFrame('F', frameSinex(world, world.stations));
  await archive.ingest('NET', allWeeks(world));
  for (const role of ROLES) tokens[role] = await createToken(archive.db, role, role);
});
afterAll(() => archive.close());

const as = (token) => (token ? { authorization: `Bearer ${token}` } : {});
const STACK = 'input: { networks: ["NET"], frame: "F" }';
const ENTRY = 'id: "00000000-0000-0000-0000-000000000000", version: 1';
const FILE = 'file: { name: "a", text: "" }';
const [CURATOR, INGEST, BOTH] = [['curator'], ['ingest'], ['curator', 'ingest']];
const MUTATIONS = {
  addJump: [CURATOR, 'input: { station: "R001", epoch: 2020 }'],
  updateJump: [CURATOR, `${ENTRY}, input: {}`],
  removeJump: [CURATOR, ENTRY],
  restoreJump: [CURATOR, ENTRY],
  addOutlierPeriod: [CURATOR, 'input: { station: "R001", from: 2020, to: 2021 }'],
  updateOutlierPeriod: [CURATOR, `${ENTRY}, input: {}`],
  removeOutlierPeriod: [CURATOR, ENTRY],
  restoreOutlierPeriod: [CURATOR, ENTRY],
  editEntries: [CURATOR, 'edits: {}'],
  reviewEntries: [CURATOR, 'entries: [], status: ACCEPTED'],
  importEntries: [CURATOR, FILE],
  applyEarthquakes: [CURATOR, 'minMagnitude: 9'],
  retractEarthquakes: [CURATOR, 'ids: ["a"]'],
  setStatedFrame: [INGEST, 'network: "NET"'],
  createTable: [CURATOR, 'name: "a"'],
  copyTable: [CURATOR, 'from: "default", to: "b"'],
  startDetection: [CURATOR, 'input: {}'],
  startVelocities: [CURATOR, STACK],
  saveVelocities: [CURATOR, `name: "s", ${STACK}`],
  updateVelocities: [CURATOR, 'name: "s"'],
  cancelJob: [CURATOR, 'id: "JOB"'],
  retryJob: [CURATOR, 'id: "JOB"'],
  importEquipment: [BOTH, FILE],
  importEarthquakes: [BOTH, FILE],
  startChain: [INGEST, 'sources: []'],
  startCombination: [INGEST, 'input: { networks: ["NET"], into: "C" }'],
  setDefaultAlignment: [[], 'network: "NET"'],
};

test.each(Object.keys(schema.getMutationType().getFields()))(
  'the mutation %s is allowed to its own roles and forbidden to the others',
  async (name) => {
    const [roles, args] = MUTATIONS[name];
    const { job } = await archive.query(`mutation { job: startVelocities(${STACK}) { id } }`);
    const forbidden = [];
    for (const role of ROLES) {
      const { errors } = await post(
        archive.url,
        `mutation { ${name}(${args.replace('JOB', job.id)}) { __typename } }`,
        {},
        tokens[role],
      );
      expect(errors?.[0].extensions.code ?? '', errors?.[0].message).not.toMatch(/GRAPHQL|INTERNAL/);
      if (errors?.[0].extensions.code === 'FORBIDDEN') forbidden.push(role);
    }
    expect(forbidden).toEqual(ROLES.filter((role) => role !== 'admin' && !roles.includes(role)));
  },
);

test("uploading a file, and cancelling the upload's job, need the ingest role", async () => {
  const send = (role) =>
    fetch(new URL('/upload/UP/a.snx', archive.url), {
      method: 'PUT',
      headers: as(tokens[role]),
      body: writeSinex(weekFile(world)),
    });
  expect([(await send('reader')).status, (await send('curator')).status]).toEqual([403, 403]);
  const { jobId } = await (await send('ingest')).json();
  const cancel = `mutation { cancelJob(id: "${jobId}") { state } }`;
  expect((await archive.refusal(cancel, {}, tokens.curator)).message).toBe(
    'This mutation needs the role ingest or admin, and this token has curator.',
  );
  expect((await post(archive.url, cancel, {}, tokens.ingest)).data.cancelJob.state).toBe('DONE');
});

test('a token of any role can read a private archive, until the token is revoked', async () => {
  const env = { DATABASE_URL: archive.databaseUrl };
  const token = (await densify(['token', 'create', 'guest', '--role', 'Reader'], env)).stdout.trim();
  expect((await densify(['token', 'list'], env)).stdout).toMatch(/Z {2}reader {3}guest\n$/);
  const answers = (paths, own) =>
    Promise.all(paths.map((path) => fetch(new URL(path, archive.url), { headers: as(own) })));
  const statuses = async (...args) => (await answers(...args)).map(({ status }) => status);
  const DATA = ['/graphql?query={networks{name}}', '/download/stations.csv', '/metrics'];
  expect([await statuses(DATA), await statuses(DATA, 'wrong'), await statuses(DATA, token)]).toEqual(
    [401, 401, 200].map((status) => DATA.map(() => status)),
  );
  expect((await post(archive.url, '{ networks { name } }')).errors[0].extensions.code).toBe('UNAUTHENTICATED');
  expect((await answers(DATA.slice(0, 2), token)).map(({ headers }) => headers.get('cache-control'))).toEqual([
    'no-store',
    'private, no-cache',
  ]);
  expect(await statuses(['/', '/graphql', '/healthz'])).toEqual([200, 200, 200]);
  await densify(['token', 'revoke', 'guest'], env);
  expect(await statuses(DATA, token)).toEqual([401, 401, 401]);
});
