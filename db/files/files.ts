import { createHash } from 'node:crypto';
import { DensifyError } from '../../errors/densify-error.js';
import type { Db } from '../sql/connect.js';

export interface OriginalFile {
  readonly name: string;
  readonly bytes: Uint8Array;
  /** Of the bytes, where a worker thread has worked it out already. */
  readonly digest?: string;
}

/** One that may be too large to hold. It has been read once, and is read again as it is stored. */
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

function* heldParts({ bytes }: OriginalFile): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += PART_BYTES)
    yield Buffer.from(bytes.buffer, bytes.byteOffset + at, Math.min(PART_BYTES, bytes.length - at));
}

/** Each part is gone when the next is asked for. */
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

/** In a transaction, since it takes several statements. */
export async function insertFile(db: Db, file: OriginalFile | StreamedFile): Promise<number> {
  const [size, parts] = 'bytes' in file ? [file.bytes.length, heldParts(file)] : [file.size, streamedParts(file)];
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

/** For one that nothing refers to. */
export async function deleteFile(db: Db, fileId: number): Promise<void> {
  await db.deleteFrom('filePart').where('fileId', '=', fileId).execute();
  await db.deleteFrom('file').where('id', '=', fileId).execute();
}

export async function readOriginal(db: Db, fileId: number): Promise<Buffer> {
  const parts = await db.selectFrom('filePart').select('bytes').where('fileId', '=', fileId).orderBy('part').execute();
  return Buffer.concat(parts.map(({ bytes }) => bytes));
}
