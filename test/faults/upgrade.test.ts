import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { schemaTables } from '../../db/backup/catalogue.js';
import { leaseEmbedded } from '../../db/embedded/lease.js';
import { appliedMigrations, applyMigrations, MIGRATIONS } from '../../db/migrations/migrate.js';
import { backUp } from '../../jobs/4-output/backup/backup.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { newDatabase, openArchive, post } from '../support/archive.js';
import { densify, launch, MAIN, start } from '../support/cli.js';
import { ask, contentsOf, expectSound, holding, waiting, withDb } from '../support/database.js';
import { newFolder } from '../support/files.js';
import { eventually, runJob } from '../support/jobs.js';
import { RELEASED, restored } from '../support/released.js';
import { region, weekFile } from '../support/simulate.js';

/**
 * Compares numbers to six decimals: within 0.001 mm for a coordinate in metres, and closer for a value in millimetres.
 */
const closeTo = (answer) =>
  JSON.parse(JSON.stringify(answer), (_, value) => (typeof value === 'number' ? expect.closeTo(value, 6) : value));

async function atFirstMigration() {
  const url = await newDatabase();
  await withDb(url, (db) => db.transaction().execute((transaction) => applyMigrations(transaction, ['0001-archive'])));
  return url;
}

test('there is a backup of the first released schema', () => expect(RELEASED[0].name).toBe('0006.backup'));

test.each(RELEASED)(
  '$name gives its recorded answers, runs its waiting job, and accepts new data',
  async (released) => {
    const { file, questions, answers, token, revokedToken, waitingJob } = released;
    const archive = await openArchive({ databaseUrl: await restored(file) });
    onTestFinished(archive.close);
    await expectSound(archive.databaseUrl);
    expect(await archive.query(questions.stored)).toEqual(answers.stored);
    const computed = await archive.query(questions.computed);
    if (released.name < '0008') {
      // The first week has only four reference stations, and these releases left their errors out of its sigma.
      const [sigmas, before] = [computed, answers.computed].map(({ station }) => station.series.columns.sigmaUpMm);
      expect(sigmas[0]).toBeGreaterThan(before[0]);
      sigmas[0] = before[0];
    }
    expect(computed).toEqual(closeTo(answers.computed));
    const edit = 'mutation { addJump(input: { station: "R003", epoch: 2021.4, kind: POSITION }) { author } }';
    expect((await archive.refusal(edit, {}, revokedToken)).code).toBe('UNAUTHENTICATED');
    expect(await post(archive.url, edit, {}, token)).toEqual({ data: { addJump: { author: 'curator' } } });

    const worker = await startWorker(archive.workspace, console.error);
    await eventually(async () =>
      expect((await archive.query(`{ job(id: "${waitingJob}") { state } }`)).job.state).toBe('DONE'),
    );
    await archive.ingest('A', [weekFile(region({ count: 6, weeks: 120 }), 100)]);
    expect(await runJob(archive, 'mutation { updateVelocities(name: "V") { id } }')).toMatchObject({ state: 'DONE' });
    await worker.stop();
    expect(await archive.query('{ allSavedVelocities { version } }')).toEqual({ allSavedVelocities: [{ version: 3 }] });
    await expectSound(archive.databaseUrl);
  },
);

test('an archive of the first migration is backed up as it is, and restoring it gives the same as upgrading it in place', async () => {
  const [source, url] = [await restored(RELEASED[0].file), await atFirstMigration()];
  // Copies the released archive's rows, as far as the first schema has tables and columns for them.
  for (const { name } of await withDb(url, schemaTables)) {
    if (['densify_migration', 'job'].includes(name)) continue;
    const only = { frame: 'where file_id is not null', frame_station: 'where frame_id <= 2' }[name] ?? '';
    const [{ rows }] = await ask(source, `select coalesce(json_agg(t), '[]')::text as rows from ${name} t ${only}`);
    await ask(
      url,
      `set session_replication_role = replica; delete from ${name}; insert into ${name} select * from json_populate_recordset(null::${name}, $json$${rows}$json$)`,
    );
  }
  const file = join(newFolder(), 'first.backup');
  await withDb(url, (db) => backUp(db, file));
  expect(await withDb(url, appliedMigrations)).toEqual(['0001-archive']);

  const { stored } = RELEASED[0].answers;
  for (const databaseUrl of [url, await restored(file)]) {
    const archive = await openArchive({ databaseUrl });
    const { station } = await archive
      .query('{ station(ref: "R001") { series(network: "A") { columns { epoch x y z outlier } } jumps { id note } } }')
      .finally(archive.close);
    expect(station.series).toEqual(stored.station.series);
    expect(stored.station.jumps).toMatchObject(station.jumps);
    await expectSound(databaseUrl);
  }
});

test('check does not upgrade an older archive', async () => {
  const url = await atFirstMigration();
  expect(await densify(['check'], { DATABASE_URL: url })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('This archive is of an older release'),
  });
  expect(await withDb(url, appliedMigrations)).toEqual(['0001-archive']);
});

test('every command refuses an archive from a newer release, and leaves it untouched', async () => {
  const url = await restored(RELEASED[0].file);
  // It also lacks a migration of this release's, which must not be applied.
  await ask(url, "update densify_migration set name = '9999-future' where name like '0006-%'");
  const state = async () => [await withDb(url, contentsOf), await ask(url, 'select nspname from pg_namespace')];
  const [before, folder] = [await state(), newFolder()];
  const commands = [
    ['serve', '--port', '0'],
    ['token', 'create', 'me'],
    ['check'],
    ['backup', join(folder, 'file')],
    ['restore', RELEASED[0].file],
  ];
  for (const ended of await Promise.all(commands.map((args) => densify(args, { DATABASE_URL: url }))))
    expect(ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/archive was written by a newer release.*9999-future/),
    });
  expect([await state(), readdirSync(folder)]).toEqual([before, []]);
});

test('if one of several migrating processes is killed midway, the others finish and start the queue', async () => {
  const url = await atFirstMigration();
  const env = { DATABASE_URL: url };
  // The third migration alters this table.
  const release = await holding(url, 'lock jump in access share mode');
  const victim = launch(process.execPath, [MAIN, 'token', 'create', 'me'], env);
  await eventually(async () => expect(await waiting(url)).toHaveLength(1));
  const starting = [1, 2, 3].map(() => start(['worker'], env, /waiting for jobs/));
  await eventually(async () => expect(await waiting(url)).toHaveLength(4));
  victim.child.kill('SIGKILL');
  await victim.done;
  await release();
  for (const worker of await Promise.all(starting))
    expect(await worker.stop()).toMatchObject({ status: 0, stderr: expect.not.stringContaining('failed') });
  expect(await withDb(url, appliedMigrations)).toEqual(Object.keys(MIGRATIONS));
  await expectSound(url);
});

test("the embedded archive's folder is the one that released versions wrote: another PostgreSQL would not open it", async () => {
  const folder = newFolder();
  const lease = await leaseEmbedded(folder);
  const [server] = await ask(lease.url, 'select current_user, current_database()').finally(lease.release);
  expect(server).toEqual({ current_user: 'densify', current_database: 'postgres' });
  expect(readdirSync(folder)).toEqual(['password', 'postgres', 'postgres.log']);
  expect(readFileSync(join(folder, 'postgres/data/PG_VERSION'), 'utf8')).toBe('17\n');
});
