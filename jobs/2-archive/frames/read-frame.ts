// Reads a frame from its files: the positions, and any separate velocities and post-seismic models.

import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { OriginalFile, StreamedFile } from '../../../db/files/files.js';
import { type FrameFile, withPostSeismic } from '../../../formats/frame/frame-file.js';
import type { PairedFrameFormat } from '../../../formats/frame/frame-format.js';
import { FILE_LIMITS } from '../../../formats/input/limits.js';
import { plainText } from '../../../formats/input/plain-text.js';
import { WrongFileError } from '../../../formats/input/wrong-file.js';
import { isPaired, readPostSeismic, requireFrameFormat, streamFrame } from '../../../formats/registry/frames.js';
import { inUserFile, inUserFileLater } from '../../1-base/files/advice.js';
import { type OpenFile, openUserFile, readUserFile } from '../../1-base/files/read-file.js';

export interface FrameWithFiles extends FrameFile {
  readonly file: OriginalFile | StreamedFile;
  readonly velocityFile?: OriginalFile;
  readonly postSeismicFile?: OriginalFile;
}

function velocitiesBeside(path: string, format: PairedFrameFormat): string {
  const found = format.velocityPaths(path).find((other) => other !== path && existsSync(other));
  if (!found) throw new WrongFileError(null, `${format.pairing}.`, { lacks: 'velocity file' });
  return found;
}

/** Reads the frame and computes the file's digest in one pass. Undefined if its format cannot be streamed. */
async function streamedFrame(name: string, { size, chunks }: OpenFile): Promise<FrameWithFiles | undefined> {
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks()) {
      hash.update(chunk);
      yield chunk;
    }
  }
  const reading = hashed();
  // Decompression can end before the file does. It gets no way to close the file, so that the rest can still be hashed.
  const unclosable = { [Symbol.asyncIterator]: () => ({ next: () => reading.next() }) };
  try {
    const frame = await streamFrame({ size, chunks: () => unclosable });
    while (frame && !(await reading.next()).done);
    return frame && { ...frame, file: { name, size, digest: hash.digest('hex'), chunks } };
  } finally {
    await reading.return(undefined);
  }
}

async function linearPart(path: string, velocityPath: string | undefined): Promise<FrameWithFiles> {
  const [name, open] = [basename(path), await inUserFileLater(path, () => openUserFile(path))];
  const streamed = velocityPath === undefined && (await inUserFileLater(path, () => streamedFrame(name, open)));
  if (streamed) return streamed;
  const file = { name, bytes: await inUserFileLater(path, () => open.whole(FILE_LIMITS.stations)) };
  const text = inUserFile(path, () => plainText(file.bytes, FILE_LIMITS.stations));
  const format = inUserFile(path, () => requireFrameFormat(text, velocityPath !== undefined));
  if (!isPaired(format)) return { ...inUserFile(path, () => format.read(text)), file };
  const positions = inUserFile(path, () => format.readHalf(text));
  const other = velocityPath ?? inUserFile(path, () => velocitiesBeside(path, format));
  const velocityFile = await readUserFile(other, other, FILE_LIMITS.stations);
  const velocities = inUserFile(other, () => format.readHalf(plainText(velocityFile.bytes, FILE_LIMITS.stations)));
  return { ...inUserFile(path, () => format.join(positions, velocities)), file, velocityFile };
}

export async function readFrameFiles(
  path: string,
  postSeismicPath?: string,
  velocityPath?: string,
): Promise<FrameWithFiles> {
  const linear = await linearPart(path, velocityPath);
  if (postSeismicPath === undefined) return linear;
  const postSeismicFile = await readUserFile(postSeismicPath, postSeismicPath, FILE_LIMITS.stations);
  const whole = inUserFile(postSeismicPath, () => withPostSeismic(linear, readPostSeismic(postSeismicFile.bytes)));
  return { ...linear, ...whole, postSeismicFile };
}
