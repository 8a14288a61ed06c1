// Bytes that come a chunk at a time.

/** A source of bytes that can be read more than once. */
export interface ByteSource {
  readonly size: number;
  chunks(): AsyncIterable<Uint8Array>;
}

export const CHUNK_BYTES = 2 ** 20;

/** A view of the same memory, not a copy. */
export function asBuffer({ buffer, byteOffset, length }: Uint8Array): Buffer {
  return Buffer.from(buffer, byteOffset, length);
}

export function* chunksOf(bytes: Uint8Array, size = CHUNK_BYTES): Generator<Buffer> {
  for (let at = 0; at < bytes.length; at += size) yield asBuffer(bytes.subarray(at, at + size));
}

export function sourceOf(bytes: Uint8Array, chunkBytes?: number): ByteSource {
  return {
    size: bytes.length,
    async *chunks() {
      yield* chunksOf(bytes, chunkBytes);
    },
  };
}

export interface Peeked {
  readonly head: Buffer;
  /** All the chunks, including the head. To close the source, read them to the end or call `return`. */
  readonly chunks: AsyncIterable<Buffer> & { return(): Promise<unknown> };
}

/** Reads at least the first `least` bytes, or all if there are fewer, without consuming them. */
export async function peek(source: AsyncIterable<Uint8Array>, least: number): Promise<Peeked> {
  const iterator = source[Symbol.asyncIterator]();
  const first: Uint8Array[] = [];
  for (let size = 0; size < least; ) {
    const { done, value } = await iterator.next();
    if (done) break;
    first.push(value);
    size += value.length;
  }
  const head = Buffer.concat(first);
  return {
    head,
    chunks: {
      async *[Symbol.asyncIterator]() {
        yield head;
        for await (const chunk of { [Symbol.asyncIterator]: () => iterator }) yield asBuffer(chunk);
      },
      return: async () => iterator.return?.(),
    },
  };
}
