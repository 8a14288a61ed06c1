import { expect, test } from 'vitest';
import { migrate } from '../../db/migrations/migrate.js';
import { newDatabase } from '../support/archive.js';
import { densify } from '../support/cli.js';
import { expectSound, holding, waiting, withDb } from '../support/database.js';
import { eventually } from '../support/jobs.js';
import { growingWeeks, holdingsOf } from '../support/weeks.js';

test('ingests that race over the same new stations, and the same files, give the same archive as ingests in sequence', async () => {
  const url = await newDatabase();
  await withDb(url, migrate);
  const [a, b] = [growingWeeks(12), growingWeeks(12, { seed: 1 })];
  // This lock holds all the ingests back, so that they start together.
  const release = await holding(url, 'lock network');
  const racing = [
    ['A', a],
    ['B', b.toReversed()],
    ['A', a.toReversed()],
  ].map(([network, files]) => densify(['ingest', ...files, '--network', network], { DATABASE_URL: url }));
  await eventually(async () => expect(await waiting(url)).toHaveLength(3));
  await release();
  const added = (await Promise.all(racing)).map(({ stdout }) =>
    Number(/(\d+) added, 0 revised, \d+ unchanged, 0 failed/.exec(stdout)[1]),
  );
  expect([added[0] + added[2], added[1]]).toEqual([12, 12]);
  await expectSound(url);
  expect(await holdingsOf(url)).toEqual(
    await holdingsOf(undefined, async ({ ingestPaths }) => [await ingestPaths('A', a), await ingestPaths('B', b)]),
  );
});
