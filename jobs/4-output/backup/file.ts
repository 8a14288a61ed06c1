// What a backup's frames hold: first the manifest as JSON, and then batches of rows.

import { closeSync, fstatSync, openSync } from 'node:fs';
import type { Batch, Outline } from '../../../db/backup/contents.js';
import type { Sink } from '../../../db/backup/dump.js';
import { refuseNewer } from '../../../db/migrations/migrate.js';
import { shapeFor, UnreadableValue } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { BACKUP_MANIFEST } from '../../1-base/stored/manifest.js';
import { SOFTWARE } from '../../1-base/workspace/version.js';
import { frameWriter, readFrames } from './frames.js';

export interface Manifest extends Outline {
  readonly software: string;
  readonly createdAt: string;
}

export interface BackupSummary {
  readonly manifest: Manifest;
  readonly bytes: number;
  /** By table. One without rows is left out. */
  readonly rowCounts: ReadonlyMap<string, number>;
}

export interface Backup {
  readonly manifest: Manifest;
  readonly bytes: number;
  /** From the first, each time. */
  batches(onShare?: (share: number) => void): Generator<Batch>;
}

/** The table's place in the manifest, and the count of rows. */
const BATCH_HEAD_BYTES = 8;

const STORED_MANIFEST = shapeFor<Manifest>(BACKUP_MANIFEST);

/** `fill` gives the sink an archive. */
export async function writeBackup(file: number, fill: (sink: Sink) => Promise<void>): Promise<void> {
  const frame = frameWriter(file);
  await fill({
    outline(outline) {
      const manifest: Manifest = { software: SOFTWARE, createdAt: new Date().toISOString(), ...outline };
      frame(Buffer.from(JSON.stringify(STORED_MANIFEST.write(manifest))));
    },
    batch({ table, count, tuples }) {
      const head = Buffer.alloc(BATCH_HEAD_BYTES);
      head.writeUInt32BE(count, head.writeUInt32BE(table));
      frame(head, tuples);
    },
  });
  frame();
}

function open(path: string): number {
  try {
    return openSync(path, 'r');
  } catch (error) {
    throw new DensifyError('BAD_FILE', `Cannot read ${path} (${(error as NodeJS.ErrnoException).code}).`);
  }
}

function readManifest(text: string, path: string): Manifest {
  try {
    return STORED_MANIFEST.read(JSON.parse(text));
  } catch (error) {
    const problem = error instanceof UnreadableValue ? error.problem : 'Its manifest is not JSON.';
    throw new DensifyError('BAD_FILE', `Cannot read ${path}. ${problem}`);
  }
}

/** One from a newer release is refused. */
export async function withBackup<T>(path: string, use: (backup: Backup) => T | Promise<T>): Promise<T> {
  const file = open(path);
  try {
    const stats = fstatSync(file);
    if (!stats.isFile()) throw new DensifyError('BAD_FILE', `${path} is a folder, a pipe or a device. Name a file.`);
    const [first] = readFrames(file, path);
    const text = first.toString();
    const manifest = readManifest(text, path);
    refuseNewer(manifest.migrations, 'backup');
    function* batches(onShare?: (share: number) => void): Generator<Batch> {
      const frames = readFrames(file, path);
      if (frames.next().value?.toString() !== text)
        throw new DensifyError('BAD_FILE', `${path} has changed while it was read.`);
      let done = 0;
      for (const frame of frames) {
        yield { table: frame.readUInt32BE(0), count: frame.readUInt32BE(4), tuples: frame.subarray(BATCH_HEAD_BYTES) };
        done += frame.length;
        onShare?.(done / stats.size);
      }
    }
    return await use({ manifest, bytes: stats.size, batches });
  } finally {
    closeSync(file);
  }
}

/** Reads all of it, and throws unless it is whole. */
export function verify({ manifest, bytes, batches }: Backup): BackupSummary {
  const rowCounts = new Map<string, number>();
  for (const { table, count } of batches()) {
    const { name } = manifest.tables[table];
    rowCounts.set(name, (rowCounts.get(name) ?? 0) + count);
  }
  return { manifest, bytes, rowCounts };
}
