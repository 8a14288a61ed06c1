import { randomBytes } from 'node:crypto';
import {
  copyFileSync,
  existsSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { open } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { sql } from 'kysely';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { dumpArchive } from '../../db/backup/dump.js';
import { loadArchive } from '../../db/backup/load.js';
import { leaseEmbedded } from '../../db/embedded/lease.js';
import { insertFile } from '../../db/files/files.js';
import { MIGRATIONS, migrate } from '../../db/migrations/migrate.js';
import { seededRandom } from '../../geodesy/numerics/random.js';
import { writeOut } from '../../jobs/1-base/files/write-file.js';
import { backUp } from '../../jobs/4-output/backup/backup.js';
import { verifyBackup, withBackup, writeBackup } from '../../jobs/4-output/backup/file.js';
import { restore } from '../../jobs/4-output/backup/restore.js';
import { newDatabase, openArchive } from '../support/archive.js';
import { densify, launch, MAIN } from '../support/cli.js';
import { ask, contentsOf, expectSound, holding, problemsIn, waiting, withDb } from '../support/database.js';
import { newFolder, save } from '../support/files.js';
import { eventually } from '../support/jobs.js';
import { RELEASED_FOLDER, restored } from '../support/released.js';
import { fillSample } from '../support/sample-archive.js';
import { region, weekFile } from '../support/simulate.js';
import { startTimescale } from '../support/timescale.js';

let archive;
let sample;
let file;
let contents;
const newPath = () => join(newFolder(), 'archive.backup');
const tablesIn = (url) => ask(url, "select tablename from pg_tables where schemaname !~ '^(pg_|information_)'");
const stateOf = (url) => withDb(url, contentsOf);

async function backupOf(url) {
  const path = newPath();
  await withDb(url, (db) => backUp(db, path));
  return path;
}

beforeAll(async () => {
  archive = await openArchive();
  sample = await fillSample(archive);
  // A restore resets the heartbeats of queued jobs. Resetting them here too lets the contents compare equal.
  await ask(archive.databaseUrl, "update job set heartbeat_at = '-infinity' where state = 'QUEUED'");
  [file, contents] = [await backupOf(archive.databaseUrl), await contentsOf(archive.db)];
  const kept = join(RELEASED_FOLDER, Object.keys(MIGRATIONS).at(-1).slice(0, 4));
  if (process.env.KEEP_BACKUP && !existsSync(`${kept}.backup`)) {
    copyFileSync(file, `${kept}.backup`);
    writeFileSync(`${kept}.answers`, `${JSON.stringify(sample)}\n`);
  }
});
afterAll(() => archive.close());

test('the commands move an archive from an external database to an embedded one and back, bit for bit', async () => {
  const [out, back] = [newPath(), newPath()];
  const embedded = { DENSIFY_DATA: join(newFolder(), 'new') };
  const succeeds = async (args, env, stdout) =>
    expect(await densify(args, env)).toMatchObject({ status: 0, stdout: expect.stringMatching(stdout) });
  await succeeds(['backup', out], { DATABASE_URL: archive.databaseUrl }, /^Backed up to .*: 14 solutions, /);
  expect([statSync(out).mode & 0o777, readdirSync(dirname(out))]).toEqual([0o600, ['archive.backup']]);
  await succeeds(['check', out], embedded, / is whole: 14 solutions, /);
  expect(existsSync(embedded.DENSIFY_DATA)).toBe(false);
  await succeeds(['restore', out], embedded, /^Restored .*: 14 solutions, /);

  const lease = await leaseEmbedded(embedded.DENSIFY_DATA);
  try {
    expect(await stateOf(lease.url)).toEqual(contents);
    await succeeds(['check'], embedded, /^originals: ok\n.*\nThe archive is sound.\n$/s);
    await succeeds(['backup', back], embedded, /14 solutions/);
  } finally {
    await lease.release();
  }
  const url = await newDatabase();
  await succeeds(['restore', back], { DATABASE_URL: url }, /14 solutions/);
  expect(await stateOf(url)).toEqual(contents);
});

test('an archive goes into a hypertable, and out of its compressed chunks', async () => {
  const server = await startTimescale();
  const { schema, ...values } = contents;
  const back = newPath();
  await withDb(server.url, async (db) => {
    // This imitates a first start of the server, so that the restore has an empty hypertable to drop.
    await migrate(db);
    expect((await restore(file, (use) => use(db))).storage).toBe('hypertable with columnstore');
    const { rows } = await sql`select show_chunks('station_position')::text as chunk`.execute(db);
    expect(rows.length).toBeGreaterThan(2);
    for (const { chunk } of rows) await sql.raw(`call convert_to_columnstore('${chunk}')`).execute(db);
    expect(await problemsIn(db)).toEqual({});
    expect(await contentsOf(db, { withSchema: false })).toEqual(values);
    await backUp(db, back);
  }).finally(server.stop);
  expect(await stateOf(await restored(back))).toEqual(contents);
});

test("odd values, rows larger than a batch and tables of many batches come back, whatever the servers' settings", async () => {
  const [from, to] = [await restored(file), await newDatabase()];
  await withDb(from, (db) => insertFile(db, { name: 'large', bytes: randomBytes(9e6) }));
  await ask(
    from,
    `insert into earth_estimate select 1, 'XPO', '2020-01-01 00:00:00.000001Z', E'\\t\\\\N\\n𝛑', value, null, false
      from unnest('{-0, 5e-324, 1.7976931348623157e308, 0.30000000000000004, NaN}'::float8[]) value, generate_series(1, 20000)`,
  );
  for (const url of [from, to])
    for (const setting of ['extra_float_digits = -3', "DateStyle = 'SQL, DMY'", "client_encoding = 'LATIN1'"])
      await ask(url, `alter database ${new URL(url).pathname.slice(1)} set ${setting}`);
  expect(await stateOf(await restored(await backupOf(from), to))).toEqual(await stateOf(from));
});

test('a backup captures one instant, and blocks no ingest or edit', async () => {
  const live = await openArchive({ databaseUrl: await restored(file) });
  const before = await contentsOf(live.db);
  // Reading a large value waits for this lock, which stops the backup midway: before the jumps and the solutions.
  await ask(
    live.databaseUrl,
    'create table hurdle (filler text); alter table hurdle alter filler set storage external',
  );
  await ask(live.databaseUrl, "insert into hurdle values (repeat('x', 10000))");
  const release = await holding(live.databaseUrl, 'reindex table hurdle');
  const writing = backupOf(live.databaseUrl);
  await eventually(async () => expect(await waiting(live.databaseUrl)).toHaveLength(1));
  await live.ingest('NEW', [weekFile(region({ seed: 3 }))]);
  await live.query('mutation { addJump(input: { station: "SERI", epoch: 2000, kind: POSITION }) { id } }');
  await release();
  expect(await stateOf(await restored(await writing))).toEqual(before);
  await live.close();
});

test('a cut or damaged file is refused before the database is touched', async () => {
  const whole = readFileSync(file);
  const random = seededRandom(7);
  const anywhere = Array.from({ length: 100 }, () => Math.floor(random.uniform() * whole.length));
  const edges = Array.from({ length: 45 }, (_, i) => [i, whole.length - 1 - i]).flat();
  const chunks = [];
  for (let at = 17; at < whole.length; at += chunks.at(-1).length)
    chunks.push(whole.subarray(at, at + 40 + whole.readInt32BE(at)));
  const fromChunks = (some) => Buffer.concat([whole.subarray(0, 17), ...some]);
  expect(fromChunks(chunks)).toEqual(whole);
  const spoilt = [
    ...[...anywhere, ...edges].flatMap((at) => [whole.subarray(0, at), whole.with(at, whole[at] ^ (1 << (at % 8)))]),
    ...chunks.map((_, i) => fromChunks(chunks.toSpliced(i, 1))),
    fromChunks(chunks.with(1, chunks[2]).with(2, chunks[1])),
    Buffer.concat([whole, whole]),
  ];
  const folder = newFolder();
  for (const bytes of spoilt) {
    const restoring = restore(save('spoilt', bytes, folder), () => expect.unreachable());
    await expect(restoring).rejects.toMatchObject({ code: 'BAD_FILE' });
  }

  const env = { DENSIFY_DATA: join(folder, 'new') };
  for (const [command, bytes, message] of [
    ['restore', whole.subarray(0, -1), /^error: .*spoilt: the backup is cut short/],
    ['check', whole.with(20_000, ~whole[20_000]), /^error: .*spoilt: the backup is damaged, after byte \d+/],
  ])
    expect(await densify([command, save('spoilt', bytes, folder)], env)).toEqual({
      status: 1,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  expect(existsSync(env.DENSIFY_DATA)).toBe(false);
});

test('a backup of a newer format or a newer schema is refused', async () => {
  const format = save('format', readFileSync(file).with(15, '2'.charCodeAt(0)));
  await expect(withBackup(format, verifyBackup)).rejects.toThrow(/newer release of Densify \(format 2\)/);
  const path = newPath();
  const handle = await open(path, 'w');
  await writeBackup(handle.fd, (sink) =>
    dumpArchive(archive.db, {
      ...sink,
      outline: (outline) => sink.outline({ ...outline, migrations: [...outline.migrations, '9999-future'] }),
    }),
  );
  await handle.close();
  await expect(restore(path, () => expect.unreachable())).rejects.toThrow(/backup was written by a newer release/);
});

test('restore accepts an archive in which nothing was stored, and refuses any other database without changing it', async () => {
  const migrated = async (statement) => {
    const url = await newDatabase();
    await withDb(url, migrate);
    await ask(url, statement);
    return url;
  };
  expect(await stateOf(await restored(file, await migrated('select')))).toEqual(contents);
  const foreign = await newDatabase();
  await ask(foreign, 'create table theirs (id integer)');
  for (const [url, table] of [
    [await migrated("insert into curation_table (name, name_key) values ('mine', 'mine')"), 'curation_table'],
    [await migrated('create table theirs (id integer)'), 'theirs'],
    [foreign, 'theirs'],
    [await restored(file), 'combination'],
  ]) {
    const before = [await stateOf(url), await tablesIn(url)];
    await expect(restored(file, url)).rejects.toThrow(`The database is not empty: it has ${table}`);
    expect([await stateOf(url), await tablesIn(url)]).toEqual(before);
  }
});

test('a restore that fails at its last rows, or is killed, leaves nothing', async () => {
  const url = await newDatabase();
  const failing = withBackup(file, ({ manifest, batches }) => {
    function* withoutFiles() {
      for (const batch of batches()) if (manifest.tables[batch.table].name !== 'file') yield batch;
    }
    return withDb(url, (db) => loadArchive(db, manifest, withoutFiles()));
  });
  await expect(failing).rejects.toThrow(/violates foreign key/);
  expect(await tablesIn(url)).toEqual([]);

  // The restore's ANALYZE, which follows the last row, waits for this lock.
  const release = await holding(url, 'lock pg_statistic in share mode');
  const { child, done } = launch(process.execPath, [MAIN, 'restore', file], { DATABASE_URL: url });
  await eventually(async () => expect(await waiting(url)).not.toEqual([]));
  child.kill('SIGKILL');
  await done;
  await release();
  expect(await tablesIn(url)).toEqual([]);
  await expectSound(await restored(file, url));
});

test("someone else's tables and columns are left out with a warning, and an altered column is refused", async () => {
  const url = await restored(file);
  await ask(url, 'create table notes (id serial, note text); insert into notes (note) values (null)');
  await ask(url, "alter table site add remark text default 'mine', add seen date");
  const target = await newDatabase();
  expect(await densify(['restore', await backupOf(url)], { DATABASE_URL: target })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(
      /the table notes is not Densify's.*column site.remark is not.*column site.seen is not/s,
    ),
  });
  expect(await stateOf(target)).toEqual(contents);
  await ask(url, 'alter table site rename description to label');
  await expect(restored(await backupOf(url))).rejects.toThrow(/table site is not as Densify made it/);
});

test('a backup that is killed leaves the earlier backup intact, and a later backup removes its partial file', async () => {
  const path = save('archive.backup', readFileSync(file));
  const files = () => readdirSync(dirname(path));
  const release = await holding(archive.databaseUrl, 'lock token');
  const { child, done } = launch(process.execPath, [MAIN, 'backup', path], { DATABASE_URL: archive.databaseUrl });
  await eventually(() => expect(files()).toHaveLength(2));
  child.kill('SIGKILL');
  await done;
  await release();
  expect(readFileSync(path).equals(readFileSync(file))).toBe(true);

  await backUp(archive.db, path);
  expect(files()).toHaveLength(2);
  utimesSync(join(dirname(path), files()[1]), 0, 0);
  await backUp(archive.db, path);
  expect(files()).toEqual(['archive.backup']);
});

test('backup overwrites no other file, and neither backup nor check mistakes a wrong location for an empty archive', async () => {
  const other = save('week.snx', '%=SNX');
  await expect(backUp(archive.db, other)).rejects.toThrow(/is there already, and is not a backup/);
  await expect(backUp(archive.db, newFolder())).rejects.toThrow(/is not a backup/);
  await expect(backUp(archive.db, join(newFolder(), 'no/file'))).rejects.toThrow(/Cannot write .* \(ENOENT\)/);
  await expect(backUp(archive.db, '-')).rejects.toThrow(/cannot go to standard output/);
  expect(readFileSync(other, 'utf8')).toBe('%=SNX');

  const [folder, url] = [newFolder(), await newDatabase()];
  const refusal = { status: 1, stderr: expect.stringMatching(/^error: There is no archive /) };
  expect(await densify(['backup', join(folder, 'file')], { DENSIFY_DATA: join(folder, 'typo') })).toMatchObject(
    refusal,
  );
  expect(await densify(['check'], { DATABASE_URL: url })).toMatchObject(refusal);
  expect([readdirSync(folder), await tablesIn(url)]).toEqual([[], []]);
});

test.each([
  ['a backup', (path) => backUp(archive.db, path)],
  ['an export', (path) => writeOut(['text'], path)],
])('%s is written to the target of a symbolic link, and is refused if the target is missing', async (_, write) => {
  const [target, link, broken] = [save('far.backup', ''), newPath(), newPath()];
  symlinkSync(target, link);
  await write(link);
  expect(readlinkSync(link)).toBe(target);
  expect(statSync(target).size).toBeGreaterThan(0);
  symlinkSync(join(newFolder(), 'unmounted/far.backup'), broken);
  await expect(write(broken)).rejects.toThrow(/Cannot write .* \(ENOENT\)/);
});
