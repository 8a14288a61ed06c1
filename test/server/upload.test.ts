import { request } from 'node:http';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { writeSinex } from '../../formats/index.js';
import { publishConfiguration } from '../../jobs/5-automation/chain/active-configuration.js';
import { openArchive } from '../support/archive.js';
import { chainOf } from '../support/chain.js';
import { eventually } from '../support/jobs.js';
import { region, weekFile } from '../support/simulate.js';

const world = region({ weeks: 4 });
const text = (week, options) => writeSinex(weekFile(world, week, options));

let archive;
beforeAll(async () => {
  archive = await openArchive({ uploadMegabytes: 3 });
});
afterAll(() => archive.close());

const urlOf = (path) => new URL(`/upload/${path}`, archive.url);
async function upload(path, body, { token = archive.token, method = 'PUT', ...headers } = {}) {
  const response = await fetch(urlOf(path), {
    method,
    body,
    duplex: 'half',
    headers: { authorization: `Bearer ${token}`, ...headers },
  });
  const { errors, ...answer } = await response.json();
  return {
    status: response.status,
    ...answer,
    ...(errors && { code: errors[0].extensions.code, message: errors[0].message }),
  };
}
const jobs = async (args = '') =>
  (
    await archive.query(
      `{ jobs${args} { pageInfo { endCursor } nodes { id kind state author error steps { solution { id } } } } }`,
    )
  ).jobs;

async function* inPieces(content) {
  for (let at = 0; at < content.length; at += 2 ** 14) yield Buffer.from(content.slice(at, at + 2 ** 14));
}

test('a file is added once, revised by another, and listed among the jobs', async () => {
  const added = await upload('My%20net/a.snx.gz?scope=global', gzipSync(text(0)));
  expect(added).toMatchObject({
    status: 201,
    outcome: 'ADDED',
    gpsWeek: 2100,
    isCurrent: true,
    warnings: [],
    notices: [],
  });
  expect((await jobs()).nodes).toEqual([
    {
      id: added.jobId,
      kind: 'UPLOAD',
      state: 'DONE',
      author: 'curator',
      error: null,
      steps: [{ solution: { id: added.solutionId } }],
    },
  ]);
  expect((await archive.query('{ networks { name scope } }')).networks).toEqual([{ name: 'My net', scope: 'GLOBAL' }]);
  // curl --data-binary says that it sends a form.
  const asForm = { method: 'POST', 'content-type': 'application/x-www-form-urlencoded' };
  expect(await upload('My%20net/a.snx', text(0), asForm)).toMatchObject({ status: 200, outcome: 'UNCHANGED' });
  const padded = text(0, { seed: 1 }) + '* padding\n'.repeat(200_000);
  expect(await upload('My%20net/b.snx', inPieces(padded))).toMatchObject({
    status: 201,
    outcome: 'REVISED',
    revision: 2,
  });
  expect(await upload('My%20net/a.snx?makeCurrent=true', text(0))).toMatchObject({ outcome: 'REVISED', revision: 1 });
});

test.each([
  ['no token', 'A/a.snx', text(1), { token: '' }, 401, 'needs a token'],
  ['a wrong token', 'A/a.snx', text(1), { token: 'x' }, 401, 'unknown or revoked'],
  ['no name', 'A', text(1), {}, 400, '/upload/NETWORK/FILE-NAME'],
  ['a name that is a path', 'A/..%2Fa.snx', text(1), {}, 400, 'cannot name a file'],
  ['an unknown option', 'A/a.snx?network=B', text(1), {}, 400, 'takes only'],
  ['a form', 'A/a.snx', new FormData(), {}, 400, 'the file itself'],
  ['an empty body', 'A/a.snx', '', {}, 422, 'a.snx: the file is empty.'],
  ['a damaged file', 'A/a.snx', text(1).replace('STAY', 'STAX'), {}, 422, 'a.snx: line'],
  ['a file cut between its blocks', 'A/a.snx', text(1).split('+SOLUTION/MATRIX')[0], {}, 422, 'no %ENDSNX'],
  ['a declared size past the limit', 'A/a.snx', Buffer.alloc(4e6), {}, 413, 'upload limit of 3 MB'],
  ['a stream past the limit', 'A/a.snx', inPieces('*'.repeat(4e6)), {}, 413, 'upload limit of 3 MB'],
])('an upload with %s is refused, and stores nothing', async (_, path, body, options, status, message) => {
  expect(await upload(path, body, options)).toMatchObject({ status, message: expect.stringContaining(message) });
  expect((await archive.query('{ networks { name } }')).networks).toHaveLength(1);
});

test('an upload that breaks off is recorded as a failed job, which cannot be retried', async () => {
  const headers = { authorization: `Bearer ${archive.token}`, 'content-length': 10 ** 6 };
  const sending = request(urlOf('A/half.snx'), { method: 'PUT', headers }).on('error', () => {});
  sending.write(text(1), () => setTimeout(() => sending.destroy(), 200));
  await eventually(async () => expect((await jobs()).nodes[0].error).toContain('half.snx: The upload broke off'));
  const [{ id }] = (await jobs('(states: [FAILED])')).nodes;
  expect(await archive.refusal(`mutation { retryJob(id: "${id}") { id } }`)).toMatchObject({ code: 'CONFLICT' });
  expect((await archive.query('{ networks { name } }')).networks).toHaveLength(1);
});

test('jobs come in pages, newest first', async () => {
  const all = (await jobs()).nodes;
  const { pageInfo } = await jobs('(first: 3)');
  expect((await jobs(`(after: "${pageInfo.endCursor}")`)).nodes).toEqual(all.slice(3));
  expect((await jobs('(kinds: [CHAIN])')).nodes).toEqual([]);
});

test('an upload starts the chain if there is one, and only a failed or cancelled job can be retried', async () => {
  expect(await archive.refusal('mutation { startChain { id } }')).toMatchObject({ code: 'BAD_CONFIGURATION' });
  await publishConfiguration(archive.workspace, chainOf({ sources: [{ network: 'B', folder: 'in' }] }));
  await upload('B/a.snx', text(0));
  await upload('B/d.snx', text(3));
  const [{ id, state }, ...others] = (await jobs('(kinds: [CHAIN])')).nodes;
  expect([state, others]).toEqual(['QUEUED', []]);
  const retry = `retryJob(id: "${id}") { kind state }`;
  expect((await archive.refusal(`mutation { ${retry} }`)).message).toContain('This job is QUEUED');
  expect((await archive.query(`mutation { cancelJob(id: "${id}") { id } ${retry} }`)).retryJob).toEqual({
    kind: 'CHAIN',
    state: 'QUEUED',
  });
  expect((await archive.refusal('mutation { startChain(sources: ["X"]) { id } }')).message).toContain('Use one of: B.');
  expect((await archive.refusal('mutation { startChain(sources: ["b"], fromWeek: 1) { id } }')).message).toContain(
    'B is a folder',
  );
  const { networks } = await archive.query(
    '{ networks { missingWeeks { gpsWeek start cause } wider: missingWeeks(from: "2020-03-30") { gpsWeek } } }',
  );
  expect(networks[0]).toEqual({
    missingWeeks: [
      { gpsWeek: 2101, start: '2020-04-12T00:00:00Z', cause: null },
      { gpsWeek: 2102, start: '2020-04-19T00:00:00Z', cause: null },
    ],
    wider: [2099, 2101, 2102].map((gpsWeek) => ({ gpsWeek })),
  });
});
