// Creates the embedded PostgreSQL's data folder (its "cluster"), and runs programs on it under the right account.
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  lchownSync,
  lstatSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { type Account, checkBinaries, locateBinaries } from './binaries.js';
import { type DataFolder, giveToOwner, isRoot } from './folder.js';

export const DATABASE_USER = 'densify';
const NOBODY: Account = { uid: 65534, gid: 65534 };
/** PostgreSQL needs room for a write-ahead file of 16 MiB, and for a little more. */
const LEAST_FREE_BYTES = 20 * 2 ** 20;

/** A PostgreSQL data folder, and the means to run programs on it. */
export interface Cluster {
  /** The path by which this process reaches the data folder. */
  readonly data: string;
  /** Starts `postgres` on the data folder. */
  spawn(settings: Readonly<Record<string, string | number>>): ChildProcess;
  /** The likely reason why a program failed: a full disk, or else the last lines of the log. */
  diagnosis(): string;
}

function chownTree(path: string, account: Account): void {
  if (lstatSync(path).isDirectory()) for (const name of readdirSync(path)) chownTree(join(path, name), account);
  lchownSync(path, account.uid, account.gid);
}

/**
 * Chooses the account for PostgreSQL, which refuses to run as root. Under root, that is the owner of the cluster, or
 * else the owner of the archive's folder, or else `nobody`. Any other user runs PostgreSQL directly, and gets
 * undefined.
 */
function takeCluster(folder: DataFolder): Account | undefined {
  mkdirSync(folder.cluster, { recursive: true, mode: 0o700 });
  const owner = statSync(folder.cluster);
  if (!isRoot) {
    if (process.getuid && owner.uid !== process.getuid()) {
      throw new Error(
        `${folder.cluster} belongs to another user. Run as that user, change the folder's owner, or set DENSIFY_DATA to another folder.`,
      );
    }
    return undefined;
  }
  // initdb refuses a user id that has no name, which is common for the owner of a volume inside a container.
  const canRun = ({ uid }: Account): boolean => uid !== 0 && spawnSync('id', [String(uid)]).status === 0;
  const { uid, gid } = [owner, statSync(folder.root)].find(canRun) ?? NOBODY;
  if (uid !== owner.uid) chownTree(folder.cluster, { uid, gid });
  return { uid, gid };
}

/** The free space is checked first, because PostgreSQL cannot write to its log that the disk is full. */
function diagnose(folder: DataFolder): string {
  const { bavail, bsize } = statfsSync(folder.cluster);
  if (bavail * bsize < LEAST_FREE_BYTES) return 'its disk is full. Free some space, and try again.';
  return `its log ends with\n${readFileSync(folder.logFile, 'utf8').trimEnd().split('\n').slice(-8).join('\n')}`;
}

/** Creates the cluster if the folder has none. */
export async function openCluster(folder: DataFolder, password: string, postgresBin: string): Promise<Cluster> {
  const account = takeCluster(folder);
  const binaries = postgresBin ? checkBinaries(postgresBin, account) : locateBinaries(account);
  const log = openSync(folder.logFile, 'a', 0o600);
  giveToOwner(folder, folder.logFile);
  // The account may have no access to the parent folders, for example under /root. An inherited file descriptor lets it
  // reach the cluster's folder, and gives it access to nothing else.
  const inheritedFolder = account && process.platform === 'linux' ? [openSync(folder.cluster, 'r')] : [];
  const inside = (name: string): string => join(inheritedFolder.length > 0 ? '/proc/self/fd/3' : folder.cluster, name);
  const env = { PATH: process.env.PATH, SystemRoot: process.env.SystemRoot, LC_ALL: 'C' };
  const run = (program: string, args: string[]): ChildProcess =>
    spawn(join(binaries, program), args, {
      ...account,
      env,
      cwd: '/',
      stdio: ['ignore', log, log, ...inheritedFolder],
    });

  const data = join(folder.cluster, 'data');
  if (!existsSync(data)) {
    const [draft, secret] = ['draft', 'secret'].map((name) => join(folder.cluster, name));
    for (const leftover of [draft, secret]) rmSync(leftover, { recursive: true, force: true });
    writeFileSync(secret, password, { mode: 0o600, flag: 'wx' });
    if (account) lchownSync(secret, account.uid, account.gid);
    // The built-in locale sorts the same on every machine, so a copied folder keeps its indexes.
    const locale = ['--encoding=UTF8', '--locale=C', '--locale-provider=builtin', '--builtin-locale=C.UTF-8'];
    const [status] = await once(
      run('initdb', [
        inside('draft'),
        '-U',
        DATABASE_USER,
        `--pwfile=${inside('secret')}`,
        '--auth=scram-sha-256',
        '--data-checksums',
        ...locale,
      ]),
      'exit',
    );
    rmSync(secret);
    if (status !== 0) throw new Error(`initdb failed: ${diagnose(folder)}`);
    renameSync(draft, data);
  }
  // PostgreSQL requires this mode, and copying a folder often loses it.
  chmodSync(data, 0o700);
  return {
    data,
    spawn: (settings) =>
      run('postgres', [
        '-D',
        inside('data'),
        ...Object.entries(settings).flatMap(([name, value]) => ['-c', `${name}=${value}`]),
      ]),
    diagnosis: () => diagnose(folder),
  };
}
