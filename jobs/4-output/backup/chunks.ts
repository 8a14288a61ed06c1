// Splits a backup file into chunks, each with its length and a digest. This is a released format, which later releases
// must be able to read. docs/tasks/backup.md describes it.
import { createHash } from 'node:crypto';
import { fstatSync, readSync, writeFileSync } from 'node:fs';
import { DensifyError } from '../../../errors/densify-error.js';

const VERSION = 1;
const SIGNATURE = 'Densify backup ';
const FIRST_LINE = Buffer.from(`${SIGNATURE}${VERSION}\n`);
/**
 * A chunk starts with its length and the length's complement, so that a damaged length is detected before it is used.
 */
const HEAD_BYTES = 8;
const DIGEST_BYTES = 32;

/** Each digest covers the previous digest, so no chunk can be dropped, moved or taken from another backup unnoticed. */
function chainedDigest(previous: Buffer, parts: readonly Buffer[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash('sha256').update(previous)).digest();
}

/**
 * Writes the file's first line, and returns a function that writes its arguments as one chunk. An empty chunk ends the
 * file.
 */
export function chunkWriter(file: number): (...parts: Buffer[]) => void {
  writeFileSync(file, FIRST_LINE);
  let digest: Buffer = FIRST_LINE;
  return (...parts) => {
    const head = Buffer.alloc(HEAD_BYTES);
    const length = parts.reduce((total, part) => total + part.length, 0);
    head.writeInt32BE(~length, head.writeInt32BE(length));
    digest = chainedDigest(digest, parts);
    for (const part of [head, ...parts, digest]) writeFileSync(file, part);
  };
}

/** Undefined if the file is not a backup. */
export function formatVersion(file: number): number | undefined {
  const start = Buffer.alloc(32);
  readSync(file, start, 0, start.length, 0);
  const version = new RegExp(`^${SIGNATURE}([1-9]\\d*)\n`).exec(start.toString('latin1'))?.[1];
  return version === undefined ? undefined : Number(version);
}

/**
 * Yields each chunk after verifying it. The buffer is reused, so a chunk is valid only until the next is requested. The
 * generator ends without an error only if the file is complete.
 */
export function* readChunks(file: number, path: string): Generator<Buffer, void> {
  const refusal = (reason: string): DensifyError => new DensifyError('BAD_FILE', `${path}: ${reason}`);
  const version = formatVersion(file);
  if (version === undefined) throw refusal('this is not a Densify backup. If it was compressed, decompress it first.');
  if (version > VERSION)
    throw refusal(`this backup was written by a newer release of Densify (format ${version}). Upgrade to open it.`);

  const { size } = fstatSync(file);
  let [at, buffer] = [FIRST_LINE.length, Buffer.alloc(0)];
  const read = (length: number): Buffer => {
    const truncated = (): DensifyError => refusal(`the backup is cut short, at byte ${size}. Use another copy.`);
    if (at + length > size) throw truncated();
    if (buffer.length < length) buffer = Buffer.allocUnsafe(length + (length >> 3));
    for (let filled = 0; filled < length; ) {
      const got = readSync(file, buffer, filled, length - filled, at + filled);
      if (got === 0) throw truncated();
      filled += got;
    }
    at += length;
    return buffer.subarray(0, length);
  };
  for (let digest: Buffer = FIRST_LINE; ; ) {
    const start = at;
    const damaged = (): DensifyError => refusal(`the backup is damaged, after byte ${start}. Use another copy.`);
    const head = read(HEAD_BYTES);
    const length = head.readInt32BE(0);
    if (length < 0 || ~length !== head.readInt32BE(4)) throw damaged();
    const body = read(length + DIGEST_BYTES);
    digest = chainedDigest(digest, [body.subarray(0, length)]);
    if (!digest.equals(body.subarray(length)) || (length === 0 && at < size)) throw damaged();
    if (length === 0) return;
    yield body.subarray(0, length);
  }
}
