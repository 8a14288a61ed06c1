import { basename } from 'node:path';
import { expect, test } from 'vitest';
import { writeSinex } from '../../formats/index.js';
import { notice } from '../../jobs/1-base/notices/notice.js';
import { summariseNotices } from '../../jobs/1-base/notices/summarise.js';
import { groupNotices } from '../../web/ui/notice-groups.js';
import { newDatabase } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { newFolder, save } from '../support/files.js';
import { region, weekFile } from '../support/simulate.js';

const world = region({ count: 8, weeks: 6 });

/** A week's file with no covariance matrix, in which the station whose index is `week` has no DOMES number. */
function bareWeek(week) {
  const file = weekFile(world, week);
  const sites = file.sites.map((site, i) => (i === week ? { ...site, domes: null } : site));
  return { ...file, sites, estimateMatrix: undefined };
}

async function ingested(files) {
  const folder = newFolder();
  const paths = files.map((file, i) => save(`w${i}.snx`, typeof file === 'string' ? file : writeSinex(file), folder));
  const { stderr } = await densify(
    ['ingest', ...paths.map((path) => basename(path))],
    { DATABASE_URL: await newDatabase() },
    { cwd: folder },
  );
  return stderr.split('\n').filter((line) => /^(warning|error):/.test(line));
}

test("an ingest of a few files prints each notice with its file's name", async () => {
  expect(await ingested([bareWeek(0), bareWeek(1)])).toEqual(
    [0, 1].flatMap((i) => [
      expect.stringMatching(`^warning: w${i}.snx: The file has no covariance matrix.*removed.$`),
      `warning: w${i}.snx: No DOMES number, so identified by code and position: R00${i}.`,
    ]),
  );
});

test('an ingest of many files summarises repeated notices, puts warnings first, and prints every error', async () => {
  const last = weekFile(world, 5);
  const mismatched = { ...last, estimates: last.estimates.map((one) => ({ ...one, sigma: 2 * one.sigma })) };
  const files = '5 files (w0.snx, w1.snx, w2.snx and 2 more)';
  expect(await ingested([...[0, 1, 2, 3, 4].map(bareWeek), mismatched, 'not SINEX\n', 'nor this\n'])).toEqual([
    expect.stringMatching(/^error: w6.snx/),
    expect.stringMatching(/^error: w7.snx/),
    expect.stringMatching(/^warning: w5.snx: The matrix's sigmas .* \[doubtful: SIGMA_MISMATCH\]$/),
    `warning: ${files}: The file has no covariance matrix. Its sigmas are used as uncorrelated, and no constraints are removed.`,
    `warning: ${files} have NO_DOMES notices that differ in their details, about 5 stations in all. For example, w0.snx: No DOMES number, so identified by code and position: R000.`,
  ]);
});

test('unrelated remarks from a file reader are not summarised together', () => {
  const remark = (subject, message) => ({ subject, notice: notice('FILE_REMARK', message) });
  const repeats = ['a', 'b', 'c', 'd'].map((subject, i) => remark(subject, `${i + 2} rows repeat another.`));
  expect(
    summariseNotices([...repeats, remark('e', 'The file was cut short.')], 'file').map(({ message }) => message),
  ).toEqual([
    '4 files (a, b, c and 1 more) have FILE_REMARK notices that differ in their details. For example, a: 2 rows repeat another.',
    'e: The file was cut short.',
  ]);
});

test('the explorer shows each message once, and folds many messages with the same code under the first', () => {
  const of = (code, messages) => [...messages].map((message) => ({ code, message }));
  expect(
    groupNotices([...of('DATUM_MISFIT', 'abcda'), ...of('NO_DOMES', 'ef'), ...of('UNCLASSIFIED', 'ghij')]),
  ).toEqual([
    { message: 'a', similar: ['b', 'c', 'd'] },
    ...[...'efghij'].map((message) => ({ message, similar: [] })),
  ]);
});
