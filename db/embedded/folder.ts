// The files in the embedded archive's folder, which DENSIFY_DATA names.
import { createHash, randomBytes } from 'node:crypto';
import {
  chownSync,
  existsSync,
  mkdirSync,
  readFileSync,
  realpathSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';

/** The embedded archive's folder. Its layout is a stored format: later releases must open it. */
export interface DataFolder {
  readonly root: string;
  /** Distinguishes this folder's processes from the processes of a copy of the folder. */
  readonly fingerprint: string;
  /** Belongs to the account that runs PostgreSQL, and holds its `data` folder. */
  readonly cluster: string;
  readonly passwordFile: string;
  /** Says where the running keeper listens. */
  readonly keeperFile: string;
  readonly logFile: string;
}

export const isRoot = process.getuid?.() === 0;

export function dataFolder(path: string): DataFolder {
  mkdirSync(path, { recursive: true, mode: 0o700 });
  const root = realpathSync(path);
  return {
    root,
    fingerprint: `densify-${createHash('sha256').update(root).digest('hex').slice(0, 16)}`,
    cluster: join(root, 'postgres'),
    passwordFile: join(root, 'password'),
    keeperFile: join(root, 'keeper.json'),
    logFile: join(root, 'postgres.log'),
  };
}

/** Under root, gives a file to the folder's owner, so that one command run with sudo does not lock the owner out. */
export function giveToOwner(folder: DataFolder, file: string): void {
  if (!isRoot) return;
  const { uid, gid } = statSync(folder.root);
  chownSync(file, uid, gid);
}

/** Writes a file atomically, with permissions that let only its owner read it. */
export function writePrivate(folder: DataFolder, file: string, content: string): void {
  writeFileSync(`${file}.new`, content, { mode: 0o600, flush: true });
  giveToOwner(folder, `${file}.new`);
  renameSync(`${file}.new`, file);
}

/** The content of keeper.json. The file remains if the keeper ends while commands are still running. */
export interface KeeperAddress {
  readonly pid: number;
  readonly port: number;
  readonly key: string;
  readonly fingerprint: string;
  readonly databasePort?: number;
}

/** The address of the folder's most recent keeper, which may have been killed since. */
export function readAddress(folder: DataFolder): KeeperAddress | undefined {
  try {
    const address: KeeperAddress = JSON.parse(readFileSync(folder.keeperFile, 'utf8'));
    return address.fingerprint === folder.fingerprint ? address : undefined;
  } catch {
    return undefined;
  }
}

export function ensurePassword(folder: DataFolder): string {
  if (!existsSync(folder.passwordFile)) {
    if (existsSync(join(folder.cluster, 'data')))
      throw new Error(`${folder.passwordFile} is missing. Restore it from the copy that this folder came from.`);
    writePrivate(folder, folder.passwordFile, randomBytes(24).toString('hex'));
  }
  return readFileSync(folder.passwordFile, 'utf8').trim();
}

/** Unlike `dataFolder`, this does not create the folder. */
export function holdsCluster(path: string): boolean {
  return existsSync(join(path, 'postgres'));
}
