import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { basename } from 'node:path';
import type { OriginalFile } from '../../../db/files/files.js';
import { type ByteSource, CHUNK_BYTES, sourceOf } from '../../../formats/input/chunks.js';
import { FileError, inFileLater } from '../../../formats/input/file-error.js';
import { FILE_LIMITS, type FileLimits, MOST, tooManyBytes } from '../../../formats/input/limits.js';

/** A file that is ready to be read. Its errors do not include its name, which the caller adds. */
export interface OpenFile extends ByteSource {
  /** Reads the whole file, or refuses it if it is larger than `kind` allows. */
  whole(kind: FileLimits): Promise<Uint8Array>;
}

/** A failure to read a file that has nothing to do with its content, such as a missing permission. */
export class UnreadableError extends FileError {}

const REASONS: Record<string, string> = {
  ENOENT: 'there is no such file',
  EACCES: 'you may not read it',
  EISDIR: 'it is a folder, and a file is needed here',
};
const PIPE: FileLimits = { ...FILE_LIMITS.any, name: 'a pipe or a device', bytes: MOST.bytesHeldUnseen };
const SMALL: FileLimits = { ...FILE_LIMITS.list, name: 'a file that is not a solution or a frame' };

function opened(source: ByteSource, read: () => Promise<Uint8Array>): OpenFile {
  return { ...source, whole: (kind) => (source.size > kind.bytes ? Promise.reject(tooManyBytes(kind)) : read()) };
}

export function openBytes(bytes: Uint8Array): OpenFile {
  return opened(sourceOf(bytes), async () => bytes);
}

export async function readPipe(chunks: AsyncIterable<Buffer>): Promise<Buffer> {
  const received: Buffer[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > PIPE.bytes) throw tooManyBytes(PIPE);
    received.push(chunk);
  }
  return Buffer.concat(received);
}

/**
 * Reads nothing yet, except from a pipe, which cannot be read twice. `shownAs` replaces the path in messages, because
 * some messages can be read by anyone.
 */
export async function openUserFile(path: string, shownAs: string = path): Promise<OpenFile> {
  const refuse = (error: unknown): never => {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new UnreadableError(null, `${REASONS[code] ?? message.replaceAll(path, shownAs)}.`);
  };
  async function* chunks(): AsyncGenerator<Buffer> {
    try {
      yield* createReadStream(path, { highWaterMark: CHUNK_BYTES });
    } catch (error) {
      refuse(error);
    }
  }
  const state = await stat(path).catch(refuse);
  if (state.isFile()) return opened({ size: state.size, chunks }, () => readFile(path).catch(refuse));
  return openBytes(await readPipe(chunks()));
}

export function readUserFile(path: string, shownAs: string = path, kind: FileLimits = SMALL): Promise<OriginalFile> {
  return inFileLater(shownAs, async () => ({
    name: basename(path),
    bytes: await (await openUserFile(path, shownAs)).whole(kind),
  }));
}
