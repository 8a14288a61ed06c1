import { spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { leaseEmbedded } from '../../db/embedded/lease.js';
import { writeSinex } from '../../formats/sinex/write.js';
import { post } from '../support/archive.js';
import { densify, launch, MAIN } from '../support/cli.js';
import { ask, expectSound } from '../support/database.js';
import { newFolder, save } from '../support/files.js';
import { eventually } from '../support/jobs.js';
import { RELEASED, restored } from '../support/released.js';
import { region, weekFile } from '../support/simulate.js';
import { seedArchive, startService, upload } from '../support/traffic.js';

const world = region({ weeks: 12 });
/** A week's SINEX file, padded with comment lines to the given number of megabytes. */
const paddedWeek = (week, megabytes) =>
  writeSinex(weekFile(world, week)).replace('\n', `\n${`*${'-'.repeat(78)}\n`.repeat(megabytes * 12_500)}`);

/**
 * Runs a command with a limit on file size, which also binds the embedded server that it starts. This needs no
 * privilege.
 */
const limited = (kibibytes, args, env) =>
  launch('bash', ['-c', `ulimit -f ${kibibytes}; exec "$@"`, '-', process.execPath, MAIN, ...args], env).done;

/** A file system of 120 MB, or undefined where this account may not mount one. */
function smallDisk() {
  const folder = newFolder();
  if (spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=120m', 'densify-test', folder]).status !== 0) return undefined;
  onTestFinished(() => void spawnSync('umount', ['--lazy', folder]));
  return folder;
}

test('a backup that runs out of space says so, and leaves the earlier backup intact', async () => {
  const earlier = readFileSync(RELEASED[0].file);
  const path = save('archive.backup', earlier);
  expect(await limited(100, ['backup', path], { DATABASE_URL: await restored(path) })).toMatchObject({
    status: 1,
    stderr: `error: Cannot write ${path} (EFBIG). Its disk is full, or at its limit.\n`,
  });
  expect([readdirSync(dirname(path)), readFileSync(path).equals(earlier)]).toEqual([['archive.backup'], true]);
});

test.each([0, 1])('output that is cut short after %i KiB fails the command, in one line', async (kibibytes) => {
  const env = { DATABASE_URL: await restored(RELEASED[0].file), OUTPUT: join(newFolder(), 'week.snx') };
  const [{ key }] = await ask(env.DATABASE_URL, 'select key from solution order by id limit 1');
  const script = `ulimit -f ${kibibytes}; exec "$@" > "$OUTPUT"`;
  expect(await launch('bash', ['-c', script, '-', process.execPath, MAIN, 'original', key], env).done).toMatchObject({
    status: 1,
    stderr: 'error: Cannot write to standard output (EFBIG), so it is incomplete. Is its disk full?\n',
  });
});

test('an ingest that runs out of space stops and says why, and a second ingest completes it', async () => {
  const env = { DENSIFY_DATA: newFolder() };
  const args = ['ingest', ...[0, 1, 2, 3, 4].map((week) => save(`${week}.snx`, paddedWeek(week, 6)))];
  // Just above the size of PostgreSQL's write-ahead files.
  const full = await limited(17 * 1024, args, env);
  expect(full.status).toBe(1);
  expect(full.stderr).toMatch(/error: \S+2.snx: The database's disk is full.* Files not tried: 2.\n$/);
  expect((await densify(args, env)).stdout).toContain('3 added, 0 revised, 2 unchanged, 0 failed');
  expect((await densify(['check'], env)).stdout).toContain('The archive is sound.');
}, 300_000);

test('on a disk that is really full, a server says so, and comes back by itself when there is room', async ({
  skip,
}) => {
  const disk = smallDisk() ?? skip('this account may not mount a file system');
  const [env, filler] = [{ DENSIFY_DATA: join(disk, 'archive') }, join(disk, 'filler')];
  const lease = await leaseEmbedded(env.DENSIFY_DATA);
  const token = await seedArchive(lease.url);
  const server = await startService(['serve'], env);
  await lease.release();
  const send = (week, megabytes) => upload(server.url, token, 'LIVE', `${week}.snx`, paddedWeek(week, megabytes));
  const full = {
    status: 507,
    errors: [{ message: expect.stringMatching(/disk is full/), extensions: { code: 'DISK_FULL' } }],
  };

  // A table cannot grow. PostgreSQL goes on, and so do queries.
  expect((await send(0, 0)).errors).toBeUndefined();
  const { bavail, bsize } = statfsSync(disk);
  writeFileSync(filler, Buffer.alloc(bavail * bsize - 1e6));
  expect(await send(1, 2)).toMatchObject(full);
  expect((await post(server.url, '{ networks { solutionCount } }')).data.networks).toEqual([
    { solutionCount: 4 },
    { solutionCount: 1 },
  ]);

  // The write-ahead log cannot begin its next file. PostgreSQL stops, and cannot start.
  await expect(
    ask(lease.url, 'select pg_logical_emit_message(true, $1::text, repeat($1::text, 40000000))', ['-']),
  ).rejects.toThrow(/No space left|terminat/);
  expect((await send(2, 0)).errors).toMatchObject([{ message: expect.stringContaining('full') }]);
  await eventually(async () =>
    expect(await densify(['token', 'create', 'me'], env)).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/PostgreSQL did not start: its disk is full/),
    }),
  );

  rmSync(filler);
  await eventually(async () => expect((await send(1, 2)).errors).toBeUndefined());
  expect(await ask(lease.url, 'select from solution')).toHaveLength(4 + 2);
  await expectSound(lease.url);
  expect((await server.stop()).status).toBe(0);
});
