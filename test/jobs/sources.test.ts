import { appendFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { writeSinex } from '../../formats/index.js';
import { readNetrc } from '../../formats/lists/netrc.js';
import { DAY, gpsWeekStart } from '../../geodesy/coordinates/epoch.js';
import { INTERRUPTED, isDue } from '../../jobs/5-automation/sources/due.js';
import { mayLogIn, redirected } from '../../jobs/5-automation/sources/http.js';
import { addressesOf, expectedFilesOf } from '../../jobs/5-automation/sources/template.js';
import { openArchive } from '../support/archive.js';
import { chainOf, configText, round } from '../support/chain.js';
import { densify } from '../support/cli.js';
import { ftpCentre, httpCentre, newCertificate } from '../support/data-centre.js';
import { newFolder, save } from '../support/files.js';
import { region, weekFile } from '../support/simulate.js';

const world = region({ weeks: 6 });
const text = (week, options) => writeSinex(weekFile(world, week, options));
const said = (part) => expect.stringContaining(part);

let archive;
let serial = 0;
const servers = [];
beforeAll(async () => {
  archive = await openArchive();
});
afterEach(() => {
  for (const server of servers.splice(0)) server.close();
});
afterAll(() => archive.close());

async function started(starting) {
  const server = await starting;
  servers.push(server);
  return server;
}

/**
 * Declares a source with a new network. `run` runs a round, and returns its steps as [week or file, outcome, message].
 */
function source(options, netrc) {
  const network = `N${++serial}`;
  const remote = options.url && { fromWeek: 2100, toWeek: 2100, recentWeeks: 9999 };
  const config = { detect: 'off', sources: [{ network, retrySeconds: 0, ...remote, ...options }] };
  const run = async (request) =>
    (await round(archive, chainOf(config, netrc), request)).map(([subject, ...rest]) => [
      subject.replace(`${network}, `, ''),
      ...rest,
    ]);
  const held = async () =>
    (await archive.query(`{ solutions(network: "${network}") { nodes { fileName revision } } }`)).solutions.nodes.map(
      ({ fileName, revision }) => `${fileName} ${revision}`,
    );
  return { network, config, run, held };
}

describe.each([
  ['HTTP', httpCentre],
  ['FTP', ftpCentre],
])('%s', (_, centreOf) => {
  test('fetches files under long and short names, waits for a late week, and fetches nothing twice', async () => {
    const centre = await started(centreOf());
    centre.files.set('2100/tst21007.snx', text(0));
    centre.files.set('2101/TST0OPSFIN_20201030000_07D_07D_SOL.SNX.gz', gzipSync(text(1)));
    const url = [
      `${centre.url}/{week}/TST0OPSFIN_{yyyy}{ddd}0000_07D_07D_SOL.SNX.gz`,
      `${centre.url}/{week}/tst{week}{dow}.snx`,
    ];
    const { run, held } = source({ url, toWeek: 2102 });
    expect(await run()).toEqual([
      ['week 2102', 'WAITING', 'The file is not published yet.'],
      ['week 2101', 'DONE', said('was added')],
      ['week 2100', 'DONE', 'tst21007.snx was added.'],
    ]);
    expect(await run()).toEqual([]);
    centre.files.set('2102/tst21027.snx', text(2));
    expect(await run()).toEqual([['week 2102', 'DONE', said('was added')]]);
    expect([(await held()).length, centre.sent.length]).toEqual([3, 3]);
  });

  test('makes a replaced file current even if it is older, and keeps a file that is withdrawn', async () => {
    const centre = await started(centreOf());
    const { run, held } = source({ url: `${centre.url}/{week}.snx` });
    const older = weekFile(world, 0, { seed: 9 });
    older.header = { ...older.header, created: older.header.created - DAY };
    for (const [content, revision] of [
      [text(0), 1],
      [writeSinex(older), 2],
      [text(0), 1],
    ]) {
      centre.files.set('2100.snx', content);
      await run();
      expect(await held()).toEqual([`2100.snx ${revision}`]);
    }
    centre.files.clear();
    expect([await run(), await held()]).toEqual([
      [['week 2100', 'WAITING', said('no longer on the server')]],
      ['2100.snx 1'],
    ]);
  });

  test('refuses files that are half written, of another week or too large, and ingests the others', async () => {
    const centre = await started(centreOf());
    centre.files.set('2100.snx', text(0).replace('%ENDSNX\n', ''));
    centre.files.set('2101.snx', gzipSync(text(1)).subarray(0, 900));
    centre.files.set('2102.snx', text(3));
    centre.files.set('2103.snx', text(3) + '*\n'.repeat(50_000));
    centre.files.set('2104.snx', '');
    centre.files.set('2105.snx', text(5));
    const { run, held } = source({ url: `${centre.url}/{week}.snx`, toWeek: 2105, maxMegabytes: 0.1 });
    expect(await run()).toEqual([
      ['week 2105', 'DONE', said('was added')],
      ['week 2104', 'FAILED', said('the file is empty')],
      ['week 2103', 'FAILED', said('is larger than 0.1 MB')],
      ['week 2102', 'FAILED', '2102.snx: it holds week 2103, and not week 2102.'],
      ['week 2101', 'FAILED', said('cut short')],
      ['week 2100', 'FAILED', said('no %ENDSNX')],
    ]);
    expect(await held()).toEqual(['2105.snx 1']);
  });

  test('gives up on a host after three failures, until its wait is over or a retry is requested', async () => {
    const centre = await centreOf();
    centre.close();
    const { run, network } = source({ url: `${centre.url}/{week}.snx?key=SECRET`, toWeek: 2105, retrySeconds: 3600 });
    expect(await run()).toEqual([2105, 2104, 2103].map((week) => [`week ${week}`, 'FAILED', said('ECONNREFUSED')]));
    expect(await run()).toEqual([[network, 'WAITING', said('will not be tried again until')]]);
    expect((await run({ isRetry: true })).map(([week]) => week)).toEqual(['week 2102', 'week 2101', 'week 2100']);
    const shown = await archive.query(
      '{ sources { locations error nextTryAt failedFiles { error } } jobs { nodes { error } } }',
    );
    expect(Date.parse(shown.sources[0].nextTryAt) - Date.now()).toBeGreaterThan(7000_000);
    expect(JSON.stringify(shown)).not.toContain('SECRET');
  });
});

test('HTTP: a silent server, a broken transfer and an endless transfer each fail with their cause', async () => {
  const centre = await started(httpCentre());
  centre.files.set('2100.snx', () => {});
  centre.files.set('2101.snx', (_, response) => response.writeHead(200).write('%=SNX'));
  centre.files.set('2103.snx', (_, response) =>
    response.writeHead(200, { 'content-length': 9999 }).write('%=SNX', () => response.destroy()),
  );
  centre.files.set('2104.snx', (_, response) => {
    const more = () => response.write(Buffer.alloc(2 ** 16), (error) => error || more());
    more();
  });
  centre.files.set('2105.snx', (_, response) => response.writeHead(500).end());
  const { run } = source({ url: `${centre.url}/{week}.snx`, toWeek: 2105, timeoutSeconds: 1, maxMegabytes: 1 });
  expect((await run()).map(([, , message]) => message)).toEqual(
    ['status 500', 'larger than 1 MB', 'The transfer of', 'not published', 'nothing for 1 s', 'nothing for 1 s'].map(
      said,
    ),
  );
});

test("HTTP: a host's Retry-After is obeyed", async () => {
  const centre = await started(httpCentre());
  centre.files.set('*', (_, response) => response.writeHead(429, { 'retry-after': 600 }).end());
  const { run } = source({ url: `${centre.url}/{week}.snx`, toWeek: 2105 });
  await run();
  expect([await run(), centre.requests.length]).toEqual([[[expect.any(String), 'WAITING', said('status 429')]], 1]);
});

test('HTTP: a changed file is noticed even if the server gives no ETag', async () => {
  const centre = await started(httpCentre({ hasTags: false }));
  const { run } = source({ url: `${centre.url}/{week}.snx` });
  centre.files.set('2100.snx', text(0));
  await run();
  expect(await run()).toEqual([]);
  centre.files.set('2100.snx', text(0, { seed: 2 }));
  expect(await run()).toEqual([['week 2100', 'DONE', said('added as revision 2')]]);
});

describe('a separate login host, as CDDIS has', () => {
  const BASIC = `Basic ${btoa('me:pass word')}`;
  async function centres() {
    const [data, login] = [await started(httpCentre()), await started(httpCentre())];
    const to = (response, location, headers) => response.writeHead(302, { location, ...headers }).end();
    data.files.set('back', (request, response) =>
      to(response, request.url.split('?')[1], { 'set-cookie': 'session=1; Path=/' }),
    );
    data.files.set('*', (request, response) =>
      request.headers.cookie === 'session=1'
        ? response.end(text(Number(request.url.slice(1, 5)) - 2100))
        : to(response, `http://localhost:${login.port}/authorize?${request.url}`),
    );
    login.files.set('*', ({ headers, url }, response) => {
      if (headers.authorization === BASIC) return to(response, `${data.url}/back?${url.split('?')[1]}`);
      response.writeHead(headers.authorization ? 401 : 200).end('\n<!DOCTYPE html><form>Log in</form>');
    });
    return { data, login, options: { url: `${data.url}/{week}.snx`, toWeek: 2101 } };
  }

  test('gets the credentials, once, and no other host gets any', async () => {
    const { data, login, options } = await centres();
    const { run, held } = source(
      options,
      'machine localhost login me password "pass word"\ndefault login other password other',
    );
    await run();
    expect(await held()).toHaveLength(2);
    expect(login.requests.map(({ headers }) => [headers.authorization, headers.cookie])).toEqual([[BASIC, undefined]]);
    expect(data.requests.filter(({ headers }) => headers.authorization)).toEqual([]);
  });

  test("does not get the data host's credentials, and its login page with status 200 is not taken for the file", async () => {
    const { login, options } = await centres();
    const { run, held } = source(options, 'machine 127.0.0.1 login me password "pass word"');
    expect((await run())[0]).toEqual([
      'week 2101',
      'FAILED',
      said('probably for a login. Give localhost an entry in .netrc.'),
    ]);
    expect([await held(), login.requests.filter(({ headers }) => headers.authorization)]).toEqual([[], []]);
  });

  test('is not asked again with a password that it has refused', async () => {
    const { login, options } = await centres();
    expect(await source(options, 'machine localhost login me password wrong').run()).toEqual([
      ['week 2101', 'FAILED', said('status 401. Check the entry for localhost')],
    ]);
    expect(login.requests).toHaveLength(1);
  });

  test('gets no credentials without TLS, and no redirect may drop TLS or lead to another protocol', () => {
    const [plain, secure] = ['http', 'https'].map((scheme) => new URL(`${scheme}://data.example/a`));
    expect(
      ['https://login.example/', 'http://login.example/', 'http://data.example/b'].map((to) =>
        mayLogIn(new URL(to), plain),
      ),
    ).toEqual([true, false, true]);
    expect(redirected(secure, '/b').href).toBe('https://data.example/b');
    for (const to of ['http://data.example/b', 'file:///b', 'https://me:pw@login.example/'])
      expect(() => redirected(secure, to)).toThrow('less secure');
  });
});

test('FTP: logs in by .netrc, does without SIZE, and notices a short transfer', async () => {
  const centre = await started(ftpCentre({ password: 'secret', hasSize: false }));
  centre.files.set('2100.snx', text(0));
  const options = { url: `${centre.url}/{week}.snx`, toWeek: 2101 };
  expect(await source(options).run()).toEqual([
    ['week 2101', 'FAILED', '127.0.0.1 refuses the login. Check its entry in .netrc.'],
  ]);
  expect(
    (await source(options, 'machine 127.0.0.1 login me password secret').run()).map(([, outcome]) => outcome),
  ).toEqual(['WAITING', 'DONE']);

  const other = await started(ftpCentre());
  other.files.set(
    '2100.snx',
    Object.assign((socket) => socket.end('%=SNX'), { size: 99 }),
  );
  other.files.set(
    '2101.snx',
    Object.assign(() => {}, { size: 99 }),
  );
  expect(await source({ url: `${other.url}/{week}.snx`, toWeek: 2101, timeoutSeconds: 1 }).run()).toEqual([
    ['week 2101', 'FAILED', said('Timeout')],
    ['week 2100', 'FAILED', said('has 99 bytes, but 5 were received')],
  ]);
});

const certificate = newCertificate();

test.skipIf(!certificate).each([
  ['HTTPS', httpCentre],
  ['FTPS', ftpCentre],
])('%s works with a certificate that is trusted, and with no other', async (_, centreOf) => {
  const centre = await started(centreOf({ certificate }));
  centre.files.set('2100.snx', text(0));
  const args = [
    'run',
    '--config',
    save('densify.yaml', configText(source({ url: `${centre.url}/{week}.snx` }).config)),
  ];
  const env = { DATABASE_URL: archive.databaseUrl };
  expect(await densify(args, env)).toMatchObject({ status: 1, stderr: expect.stringMatching(/self.signed/) });
  expect(await densify(args, { ...env, NODE_EXTRA_CA_CERTS: certificate.path })).toMatchObject({
    status: 0,
    stdout: expect.stringMatching(/2100.snx was added.\n1 done, 0 waiting, 0 failed\n$/),
  });
});

test('a backfill fetches its range, even outside the weeks of the source', async () => {
  const centre = await started(httpCentre());
  for (const week of [0, 1, 2, 3]) centre.files.set(`210${week}.snx`, text(week));
  const { run, held } = source({ url: `${centre.url}/{week}.snx`, fromWeek: 2103, toWeek: 2103 });
  await run({ fromWeek: 2101, toWeek: 2102 });
  expect(await held()).toEqual(['2101.snx 1', '2102.snx 1']);
  await expect(run({ fromWeek: 2104 })).rejects.toThrow('That range is empty');
  centre.files.set('2100.snx', 'broken');
  await run({ fromWeek: 2100, toWeek: 2100 });
  centre.files.set('2100.snx', text(0));
  await run();
  expect(await held()).toHaveLength(4);
});

test('after a refused address the next is tried, unless the refused address gave the current file of that week', async () => {
  const centre = await started(httpCentre());
  centre.files.set('*', (_, response) => response.writeHead(403).end());
  centre.files.set('short2100', text(0));
  const { run, held } = source({ url: ['long', 'short'].map((name) => `${centre.url}/${name}{week}`) });
  await run();
  expect([await run(), await held()]).toEqual([[], ['short2100 1']]);
  centre.files.set('long2100', text(0, { seed: 1 }));
  await run();
  centre.files.delete('long2100');
  for (const _ of [1, 2])
    expect([await run(), await held()]).toEqual([[['week 2100', 'FAILED', said('403')]], ['long2100 2']]);
});

test("a new address's file replaces the old one's, whatever its date", async () => {
  const centre = await started(httpCentre());
  const older = weekFile(world, 0, { seed: 9 });
  centre.files.set('old2100', text(0));
  centre.files.set(
    'new2100',
    writeSinex({ ...older, header: { ...older.header, created: older.header.created - DAY } }),
  );
  const { run, held, config } = source({ url: `${centre.url}/old{week}`, recentWeeks: 0 });
  await run();
  config.sources[0].url = `${centre.url}/new{week}`;
  await run();
  expect(await held()).toEqual(['new2100 2']);
});

test('a backfill that another worker takes over does not start again', () => {
  const occasion = { now: 30, retryMs: 0, isRecent: true, urgency: 'all', queuedAt: 10 };
  expect([5, 20].map((checkedAt) => isDue({ state: 'INGESTED', checkedAt }, occasion))).toEqual([true, false]);
});

test('the finished files of a folder are ingested, and ingested again when they change', async () => {
  const folder = newFolder();
  mkdirSync(join(folder, '2101'));
  save('a.snx', text(0), folder);
  save('2101/b.SNX.gz', gzipSync(text(1)), folder);
  const half = save('c.snx', text(2).slice(0, 3000), folder);
  for (const name of ['d.snx.part', '.hidden', 'Thumbs.db']) save(name, 'no', folder);
  const junk = save('junk.snx', 'no', folder);
  const { run, held, network } = source({ folder, settleSeconds: 0, retrySeconds: 3600 });
  expect((await run()).map(([name, outcome]) => `${name} ${outcome}`)).toEqual([
    '2101/b.SNX.gz DONE',
    'a.snx DONE',
    'c.snx FAILED',
    'junk.snx FAILED',
  ]);
  expect(await run()).toEqual([]);
  appendFileSync(half, text(2).slice(3000));
  save('a.snx', text(0, { seed: 4 }), folder);
  rmSync(junk);
  await run();
  expect(await held()).toEqual(['a.snx 2', 'b.SNX.gz 1', 'c.snx 1']);
  expect((await archive.query('{ sources { failedFiles { item } } }')).sources).toEqual([{ failedFiles: [] }]);
  rmSync(folder, { recursive: true });
  expect(await run()).toEqual([
    [network, 'FAILED', "The source's folder cannot be read (ENOENT). Check its path and permissions."],
  ]);
});

test('a file that is still growing is left for later', async () => {
  const folder = newFolder();
  const path = save('a.snx', text(0), folder);
  const writing = setInterval(() => appendFileSync(path, '*\n'), 20);
  const { run } = source({ folder, settleSeconds: 2 });
  expect(await run().finally(() => clearInterval(writing))).toEqual([
    ['a.snx', 'WAITING', 'The file is still being written.'],
  ]);
  expect(await run()).toEqual([['a.snx', 'DONE', 'a.snx was added.']]);
});

test("a template gives the IGS's names, and both years for a week that spans New Year", () => {
  const urls = [
    'https://h.example/{week}/igs{yy}P{week}.snx',
    'https://h.example/IGS0OPSSNX_{yyyy}{ddd}0000_07D_07D_SOL.SNX',
  ];
  const names = (span, week, now = Infinity, some = urls) =>
    expectedFilesOf(span, week, week, now).flatMap((slot) =>
      addressesOf({ urls: some }, slot).map(({ pathname }) => pathname),
    );
  expect(names('WEEK', 2131)).toEqual(['/2131/igs20P2131.snx', '/IGS0OPSSNX_20203130000_07D_07D_SOL.SNX']);
  expect(names('WEEK', 2138).slice(0, 2)).toEqual(['/2138/igs20P2138.snx', '/2138/igs21P2138.snx']);
  expect(names('WEEK', 2131, gpsWeekStart(2132) - 1)).toEqual([]);
  expect(names('DAY', 999, gpsWeekStart(999) + 2.5 * DAY, ['ftp://h.example/a{week}{dow}'])).toEqual([
    '/a09991',
    '/a09990',
  ]);
});

test.each([
  ['a recent week in every round', { state: 'INGESTED' }, true, 0],
  ['an old week after 30 days', { state: 'INGESTED' }, false, 30 * DAY],
  ['a recent missing week in every round', { state: 'MISSING', failures: 9 }, true, 0],
  ['an old missing week at growing intervals', { state: 'MISSING', failures: 4 }, false, 8000],
  ['a failure after a wait that doubles', { state: 'FAILED', failures: 3 }, true, 4000],
  ['a recent failure at least daily', { state: 'FAILED', failures: 5000 }, true, DAY],
  ['an interrupted file again at once', { state: 'FAILED', failures: 1, error: INTERRUPTED }, true, 0],
  [
    'a file that was interrupted twice only after a wait',
    { state: 'FAILED', failures: 2, error: INTERRUPTED },
    true,
    2000,
  ],
])('a source checks %s', (_, last, isRecent, wait) => {
  const at = (now) => isDue({ ...last, checkedAt: 0 }, { now, retryMs: 1000, isRecent, urgency: 'none' });
  expect([at(wait), wait > 0 && at(wait - 1)]).toEqual([true, false]);
});

test('.netrc is read in its usual syntax, and an error quotes none of its content', () => {
  const read = (content) => Object.fromEntries(readNetrc(Buffer.from(content)));
  const content =
    '# mine\nmachine A.example\n  login me\n  password #1\nmacdef init\ncd pub\n\nmachine b login "a b" password "x\\"y"\nmachine b login late';
  const logins = { 'a.example': { user: 'me', password: '#1' }, b: { user: 'a b', password: 'x"y' } };
  expect([read(content), read(`\ufeff${content.replaceAll('\n', '\r\n')}`)]).toEqual([logins, logins]);
  expect(() => read('machine a\nlogin me password two SECRET')).toThrow(/^line 2: (?!.*SECRET)/);
});
