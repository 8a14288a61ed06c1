import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { leaseEmbedded } from '../../db/embedded/lease.js';
import { post } from '../support/archive.js';
import { densify, start } from '../support/cli.js';
import { ask } from '../support/database.js';
import { newFolder } from '../support/files.js';

const pidFile = (folder) => join(folder, 'postgres/data/postmaster.pid');
const postmasterOf = (folder) => Number(readFileSync(pidFile(folder), 'utf8').split('\n')[0]);
const keeperOf = (folder) => JSON.parse(readFileSync(join(folder, 'keeper.json'), 'utf8')).pid;
const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 50 });

test('the embedded server listens only on loopback, needs a password, and stops when its last lease is released', async () => {
  // The path has a space, and is private: when the test runs as root, PostgreSQL's account has no access to it.
  const folder = join(newFolder(), 'my archive');
  const [first, second] = await Promise.all([leaseEmbedded(folder), leaseEmbedded(folder)]);
  expect(second.url).toBe(first.url);
  expect(
    await ask(
      first.url,
      "select current_setting('listen_addresses') as tcp, current_setting('unix_socket_directories') as unix",
    ),
  ).toEqual([{ tcp: '127.0.0.1', unix: '' }]);
  await expect(ask(first.url.replace(/:\w+@/, ':guess@'), 'select 1')).rejects.toThrow(
    /password authentication failed/,
  );
  expect(statSync(join(folder, 'password')).mode & 0o077).toBe(0);

  await first.release();
  expect(await ask(second.url, 'select 1 as one')).toEqual([{ one: 1 }]);
  await second.release();
  expect(existsSync(pidFile(folder))).toBe(false);
});

test('commands that start at once on a new folder share one server, and leave no server running', async () => {
  const env = { DENSIFY_DATA: newFolder() };
  const results = await Promise.all(['a', 'b', 'c', 'd'].map((name) => densify(['token', 'create', name], env)));
  expect(results.map(({ status, stderr }) => [status, stderr])).toEqual(new Array(4).fill([0, '']));
  expect(existsSync(pidFile(env.DENSIFY_DATA))).toBe(false);
});

test('a killed command leaves no server, and a killed keeper or server is replaced', async () => {
  const folder = newFolder();
  const server = await start(['serve', '--port', '0'], { DENSIFY_DATA: folder });
  const answers = () =>
    eventually(async () =>
      expect(await post(server.url, '{ tables { name } }')).toEqual({ data: { tables: [{ name: 'default' }] } }),
    );

  const [keeper, postmaster] = [keeperOf(folder), postmasterOf(folder)];
  process.kill(keeper, 'SIGKILL');
  await eventually(() => expect(keeperOf(folder)).not.toBe(keeper));
  expect(postmasterOf(folder)).toBe(postmaster);
  await answers();

  process.kill(postmaster, 'SIGKILL');
  await eventually(() => expect(postmasterOf(folder)).not.toBe(postmaster));
  await answers();

  await server.stop('SIGKILL');
  await eventually(() => expect(existsSync(pidFile(folder))).toBe(false));
});

test('a copy of a folder opens beside its original, whoever owns the copy', async () => {
  const [original, copy] = [newFolder(), join(newFolder(), 'copy')];
  const first = await leaseEmbedded(original);
  await ask(first.url, "create table kept as select 'whole' as word");
  await ask(first.url, 'checkpoint');
  cpSync(original, copy, { recursive: true });
  const second = await leaseEmbedded(copy);
  expect(second.url).not.toBe(first.url);
  expect(await ask(second.url, 'select word from kept')).toEqual([{ word: 'whole' }]);
  await Promise.all([first.release(), second.release()]);
});

test.runIf(process.env.DENSIFY_POSTGRES_BIN)(
  "the bundled build and a chosen one open each other's folders",
  async () => {
    const builds = [process.env.DENSIFY_POSTGRES_BIN, undefined];
    for (const order of [builds, builds.toReversed()]) {
      const folder = newFolder();
      const versions = new Set();
      for (const [turn, build] of order.entries()) {
        const env = { DENSIFY_DATA: folder, ...(build && { DENSIFY_POSTGRES_BIN: build }) };
        const server = await start(['serve', '--port', '0'], env);
        await densify(['token', 'create', `é${turn}`], env);
        const lease = await leaseEmbedded(folder);
        versions.add((await ask(lease.url, 'select version()'))[0].version);
        await lease.release();
        await server.stop();
      }
      expect(versions.size).toBe(2);
      expect((await densify(['token', 'list'], { DENSIFY_DATA: folder })).stdout).toMatch(/é0.*é1/s);
    }
  },
);

test('a chosen build that is missing or of another version is refused, and makes no archive', async () => {
  const DENSIFY_POSTGRES_BIN = mkdtempSync(join(tmpdir(), 'densify-bin-'));
  onTestFinished(() => rmSync(DENSIFY_POSTGRES_BIN, { recursive: true }));
  chmodSync(DENSIFY_POSTGRES_BIN, 0o755);
  const env = { DENSIFY_DATA: newFolder(), DENSIFY_POSTGRES_BIN };
  const refusal = (cause) => ({ status: 1, stderr: expect.stringMatching(cause) });
  expect(await densify(['token', 'list'], env)).toMatchObject(refusal(/DENSIFY_POSTGRES_BIN .* has no postgres that/));
  writeFileSync(join(DENSIFY_POSTGRES_BIN, 'postgres'), '#!/bin/sh\necho "postgres (PostgreSQL) 18.6"', {
    mode: 0o755,
  });
  expect(await densify(['token', 'list'], env)).toMatchObject(refusal(/PostgreSQL 17, and .* holds PostgreSQL 18/));
  expect(existsSync(join(env.DENSIFY_DATA, 'postgres/data'))).toBe(false);
});

test.runIf(process.getuid?.() === 0)(
  "root opens a user's folder as that user, and does not change its owner",
  async () => {
    const home = mkdtempSync(join(tmpdir(), 'densify-user-'));
    onTestFinished(() => rmSync(home, { recursive: true }));
    chmodSync(home, 0o700);
    const folder = join(home, 'archive');
    mkdirSync(folder);
    // The account `daemon`.
    chownSync(folder, 1, 1);
    await (await leaseEmbedded(folder)).release();
    // The server is still stopping, and is removing its own files.
    expect(execFileSync('find', [folder, '-ignore_readdir_race', '!', '-uid', '1']).toString()).toBe('');
  },
);
