// Decompresses gzip and Unix compress, whole or as a stream. Both are recognised by their first bytes, whatever the
// file's name says.
import { pipeline } from 'node:stream';
import { createGunzip, gunzipSync } from 'node:zlib';
import { asBuffer, type ByteSource, CHUNK_BYTES, peek } from './chunks.js';
import { FileError } from './file-error.js';
import { FILE_LIMITS, type FileLimits, LimitError, MOST, requireAtMost, tooManyBytes } from './limits.js';
import { LzwDecoder } from './lzw.js';

/** How large a file may become when it is decompressed, and the error for one that grows larger. */
interface SizeLimit {
  readonly bytes: number;
  refusal(): LimitError;
}

function sizeLimitFor(size: number, kind: FileLimits): SizeLimit {
  const bytes = Math.max(MOST.bytesOfAnyExpansion, MOST.expansion * size);
  if (size > kind.bytes) throw tooManyBytes(kind);
  if (bytes >= kind.bytes) return { bytes: kind.bytes, refusal: () => tooManyBytes(kind) };
  const reason = `it expands to more than the limit of ${MOST.expansion} times its size, as no real file does.`;
  return { bytes, refusal: () => new LimitError(null, reason) };
}

export function compressionOf(head: Buffer): 'gzip' | 'lzw' | undefined {
  if (head.toString('latin1', 0, 4) === 'PK\x03\x04')
    throw new FileError(null, 'it is a zip archive. Unpack it first.');
  if (head[0] !== 0x1f) return undefined;
  return head[1] === 0x8b ? 'gzip' : head[1] === 0x9d ? 'lzw' : undefined;
}

function gzipFault(error: unknown): unknown {
  const { code, message } = error as NodeJS.ErrnoException;
  return code?.startsWith('Z_')
    ? new FileError(null, `the gzip data is damaged or cut short (${message}). Fetch the file again.`)
    : error;
}

function gunzip(bytes: Buffer, most: number): Buffer | undefined {
  try {
    return gunzipSync(bytes, { maxOutputLength: most, chunkSize: CHUNK_BYTES });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') return undefined;
    throw gzipFault(error);
  }
}

function uncompress(bytes: Buffer, most: number): Buffer | undefined {
  const pieces: Buffer[] = [];
  let size = 0;
  for (const piece of new LzwDecoder().decode(bytes, true)) {
    size += piece.length;
    if (size > most) return undefined;
    pieces.push(piece);
  }
  return Buffer.concat(pieces);
}

/** Undefined if the content is larger than `most` bytes but may still be within the limits of `kind`. */
export function decompressUpTo(input: Uint8Array, kind: FileLimits, most: number): Buffer | undefined {
  const limit = sizeLimitFor(input.length, kind);
  let bytes: Buffer | undefined = asBuffer(input);
  for (let layer = 1; bytes; layer++) {
    const compression = compressionOf(bytes);
    if (!compression) return bytes;
    requireAtMost(layer, MOST.layers, 'layers of compression');
    bytes = (compression === 'gzip' ? gunzip : uncompress)(bytes, Math.min(most, limit.bytes));
  }
  if (limit.bytes <= most) throw limit.refusal();
  return undefined;
}

export function decompress(input: Uint8Array, kind: FileLimits = FILE_LIMITS.any): Buffer {
  return decompressUpTo(input, kind, Infinity) as Buffer;
}

async function* gunzipping(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  try {
    // A failure of either stream ends the last one with that error, so the catch below gets it.
    yield* pipeline(chunks, createGunzip({ chunkSize: CHUNK_BYTES }), () => {});
  } catch (error) {
    throw gzipFault(error);
  }
}

async function* uncompressing(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const decoder = new LzwDecoder();
  for await (const chunk of chunks) yield* decoder.decode(chunk, false);
  yield* decoder.decode(Buffer.alloc(0), true);
}

async function* unwrapped(source: AsyncIterable<Uint8Array>, limit: SizeLimit, layer: number): AsyncGenerator<Buffer> {
  const { head, chunks } = await peek(source, 4);
  async function* counted(): AsyncGenerator<Buffer> {
    let size = 0;
    for await (const chunk of chunks) {
      size += chunk.length;
      if (size > limit.bytes) throw limit.refusal();
      yield chunk;
    }
  }
  try {
    const compression = compressionOf(head);
    if (!compression) return yield* counted();
    requireAtMost(layer, MOST.layers, 'layers of compression');
    yield* unwrapped((compression === 'gzip' ? gunzipping : uncompressing)(counted()), limit, layer + 1);
  } finally {
    await chunks.return();
  }
}

/** The same bytes as `decompress` gives, as a stream in constant memory. */
export function decompressing(source: ByteSource, kind: FileLimits): AsyncGenerator<Buffer> {
  return unwrapped(source.chunks(), sizeLimitFor(source.size, kind), 1);
}
