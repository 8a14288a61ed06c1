// Original files, which the archive keeps byte for byte, in parts.

import { createHash } from 'node:crypto';
import { DensifyError } from '../../errors/densify-error.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { Db } from '../sql/connect.js';
import { isAmong } from '../sql/expressions.js';

export interface OriginalFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** The SHA-256 of the bytes, if a worker thread has already computed it. */
  readonly digest?: string;
}

/**
 * A file that may be too large for memory. It has been read once for its size and digest, and is read again as it is
 * stored.
 */
export interface StreamedFile {
  readonly name: string;
  readonly size: number;
  readonly digest: string;
  chunks(): AsyncIterable<Uint8Array>;
}

const PART_BYTES = 8 * 2 ** 20;

export function sha256(content: Uint8Array | string): string {
  return createHash('sha256').update(content).digest('hex');
}

export function digestOf(file: OriginalFile | StreamedFile): string {
  return 'bytes' in file ? (file.digest ?? sha256(file.bytes)) : file.digest;
}

function* inMemoryParts({ bytes }: OriginalFile): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += PART_BYTES)
    yield Buffer.from(bytes.buffer, bytes.byteOffset + at, Math.min(PART_BYTES, bytes.length - at));
}

/** The parts share one buffer, so each is valid only until the next is requested. */
async function* streamedParts({ name, size, digest, chunks }: StreamedFile): AsyncGenerator<Buffer> {
  const [hash, part] = [createHash('sha256'), Buffer.allocUnsafe(PART_BYTES)];
  let total = 0;
  for await (const chunk of chunks()) {
    hash.update(chunk);
    for (let at = 0; at < chunk.length; ) {
      const some = chunk.subarray(at, at + PART_BYTES - (total % PART_BYTES));
      part.set(some, total % PART_BYTES);
      at += some.length;
      total += some.length;
      if (total % PART_BYTES === 0) yield part;
    }
  }
  if (total !== size || hash.digest('hex') !== digest)
    throw new DensifyError('BAD_FILE', `${name}: it changed while it was read. Try again when it is complete.`);
  if (total % PART_BYTES > 0) yield part.subarray(0, total % PART_BYTES);
}

/** Stores a file and returns its id. Call it in a transaction, because it takes several statements. */
export async function insertFile(db: Db, file: OriginalFile | StreamedFile): Promise<number> {
  const [size, parts] = 'bytes' in file ? [file.bytes.length, inMemoryParts(file)] : [file.size, streamedParts(file)];
  const { id } = await db
    .insertInto('file')
    .values({ name: file.name, size, sha256: digestOf(file) })
    .returning('id')
    .executeTakeFirstOrThrow();
  let part = 0;
  for await (const bytes of parts)
    await db.insertInto('filePart').values({ fileId: id, part: part++, bytes }).execute();
  return id;
}

/** Only for a file that no other row refers to. */
export async function deleteFile(db: Db, fileId: number): Promise<void> {
  await db.deleteFrom('filePart').where('fileId', '=', fileId).execute();
  await db.deleteFrom('file').where('id', '=', fileId).execute();
}

/** The bytes of several stored files, in one statement and in the order of `fileIds`. All are in memory at once. */
export async function readOriginals(db: Db, fileIds: readonly number[]): Promise<Buffer[]> {
  const parts = await db
    .selectFrom('filePart')
    .select(['fileId', 'part', 'bytes'])
    .where(isAmong('fileId', fileIds))
    .execute();
  const byFile = groupBy(
    parts.sort((a, b) => a.part - b.part),
    ({ fileId }) => fileId,
  );
  return fileIds.map((id) => Buffer.concat(byFile.get(id)?.map(({ bytes }) => bytes) ?? []));
}

export async function readOriginal(db: Db, fileId: number): Promise<Buffer> {
  return (await readOriginals(db, [fileId]))[0];
}
