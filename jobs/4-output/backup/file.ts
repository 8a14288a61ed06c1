// The content of a backup file. Its first chunk is the manifest as JSON, and each further chunk is a batch of rows.

import { closeSync, fstatSync, openSync } from 'node:fs';
import type { BackupOutline, RowBatch } from '../../../db/backup/contents.js';
import type { DumpSink } from '../../../db/backup/dump.js';
import { refuseNewer } from '../../../db/migrations/migrate.js';
import { shapeFor, UnreadableValue } from '../../../db/stored/shape.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { BACKUP_MANIFEST } from '../../1-base/stored/manifest.js';
import { SOFTWARE } from '../../1-base/workspace/version.js';
import { chunkWriter, readChunks } from './chunks.js';

export interface Manifest extends BackupOutline {
  readonly software: string;
  readonly createdAt: string;
}

export interface BackupSummary {
  readonly manifest: Manifest;
  readonly bytes: number;
  /** The number of rows by table name. Empty tables are left out. */
  readonly rowCounts: ReadonlyMap<string, number>;
}

export interface Backup {
  readonly manifest: Manifest;
  readonly bytes: number;
  /** Each call reads the batches from the start. `onProgress` gets the fraction of the file that has been read. */
  batches(onProgress?: (fraction: number) => void): Generator<RowBatch>;
}

/** A batch starts with its table's index in the manifest and its number of rows, in four bytes each. */
const BATCH_HEAD_BYTES = 8;

const STORED_MANIFEST = shapeFor<Manifest>(BACKUP_MANIFEST);

/** Writes a backup into an open file. `fill` must send the archive's outline and rows to the sink. */
export async function writeBackup(file: number, fill: (sink: DumpSink) => Promise<void>): Promise<void> {
  const writeChunk = chunkWriter(file);
  await fill({
    outline(outline) {
      const manifest: Manifest = { software: SOFTWARE, createdAt: new Date().toISOString(), ...outline };
      writeChunk(Buffer.from(JSON.stringify(STORED_MANIFEST.write(manifest))));
    },
    batch({ table, count, tuples }) {
      const head = Buffer.alloc(BATCH_HEAD_BYTES);
      head.writeUInt32BE(count, head.writeUInt32BE(table));
      writeChunk(head, tuples);
    },
  });
  writeChunk();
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

/** Opens a backup for the duration of `use`. A backup from a newer release is refused. */
export async function withBackup<T>(path: string, use: (backup: Backup) => T | Promise<T>): Promise<T> {
  const file = open(path);
  try {
    const stats = fstatSync(file);
    if (!stats.isFile()) throw new DensifyError('BAD_FILE', `${path} is a folder, a pipe or a device. Name a file.`);
    const [first] = readChunks(file, path);
    const text = first.toString();
    const manifest = readManifest(text, path);
    refuseNewer(manifest.migrations, 'backup');
    function* batches(onProgress?: (fraction: number) => void): Generator<RowBatch> {
      const chunks = readChunks(file, path);
      if (chunks.next().value?.toString() !== text)
        throw new DensifyError(
          'BAD_FILE',
          `${path} changed while it was being read. Try again when nothing is writing to it.`,
        );
      let done = 0;
      for (const chunk of chunks) {
        yield { table: chunk.readUInt32BE(0), count: chunk.readUInt32BE(4), tuples: chunk.subarray(BATCH_HEAD_BYTES) };
        done += chunk.length;
        onProgress?.(done / stats.size);
      }
    }
    return await use({ manifest, bytes: stats.size, batches });
  } finally {
    closeSync(file);
  }
}

/** Reads the whole backup, and throws if it is damaged or incomplete. */
export function verifyBackup({ manifest, bytes, batches }: Backup): BackupSummary {
  const rowCounts = new Map<string, number>();
  for (const { table, count } of batches()) {
    const { name } = manifest.tables[table];
    rowCounts.set(name, (rowCounts.get(name) ?? 0) + count);
  }
  return { manifest, bytes, rowCounts };
}
