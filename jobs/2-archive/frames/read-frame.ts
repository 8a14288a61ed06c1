// A frame's files, read together.
import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import type { OriginalFile, StreamedFile } from '../../../db/files/files.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { berneseFrame, isBernese, readBernese } from '../../../formats/frame/bernese.js';
import { type FrameFile, withPostSeismic } from '../../../formats/frame/frame-file.js';
import { readPostSeismic } from '../../../formats/frame/post-seismic.js';
import { readFrame, streamSinexFrame } from '../../../formats/frame/read.js';
import { inFile, inFileLater } from '../../../formats/input/file-error.js';
import { KINDS } from '../../../formats/input/limits.js';
import { plainText } from '../../../formats/input/plain-text.js';
import { type OpenFile, openUserFile, readUserFile } from '../../1-base/files/read-file.js';

export interface ReadFrame extends FrameFile {
  readonly file: OriginalFile | StreamedFile;
  readonly velocityFile?: OriginalFile;
  readonly postSeismicFile?: OriginalFile;
}

function velocitiesBeside(path: string): string {
  const beside = ['VEL', 'vel'].map((ending) => path.replace(/\.crd(?=(\.gz|\.z)?$)/i, `.${ending}`));
  const found = beside.find((other) => other !== path && existsSync(other));
  if (found) return found;
  throw new DensifyError(
    'BAD_FILE',
    `${path}: a Bernese frame is a CRD file and a VEL file. Name the second with --vel.`,
  );
}

/** One pass gives the frame and the file's digest. Undefined for another format. */
async function sinexPart(name: string, { size, chunks }: OpenFile): Promise<ReadFrame | undefined> {
  const hash = createHash('sha256');
  async function* hashed(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks()) {
      hash.update(chunk);
      yield chunk;
    }
  }
  const reading = hashed();
  // Decompression can end before the file does, so it is given no way to close the file.
  const unclosable = { [Symbol.asyncIterator]: () => ({ next: () => reading.next() }) };
  try {
    const frame = await streamSinexFrame({ size, chunks: () => unclosable });
    while (frame && !(await reading.next()).done);
    return frame && { ...frame, file: { name, size, digest: hash.digest('hex'), chunks } };
  } finally {
    await reading.return(undefined);
  }
}

async function linearPart(path: string, velocityPath: string | undefined): Promise<ReadFrame> {
  const [name, open] = [basename(path), await inFileLater(path, () => openUserFile(path))];
  const sinex = velocityPath === undefined && (await inFileLater(path, () => sinexPart(name, open)));
  if (sinex) return sinex;
  const file = { name, bytes: await inFileLater(path, () => open.whole(KINDS.stations)) };
  const text = inFile(path, () => plainText(file.bytes, KINDS.stations));
  if (velocityPath === undefined && !isBernese(text)) return { ...inFile(path, () => readFrame(text)), file };
  const positions = inFile(path, () => readBernese(text));
  const other = velocityPath ?? velocitiesBeside(path);
  const velocityFile = await readUserFile(other, other, KINDS.stations);
  const velocities = inFile(other, () => readBernese(velocityFile.bytes));
  return { ...inFile(path, () => berneseFrame(positions, velocities)), file, velocityFile };
}

export async function readFrameFiles(
  path: string,
  postSeismicPath?: string,
  velocityPath?: string,
): Promise<ReadFrame> {
  const linear = await linearPart(path, velocityPath);
  if (postSeismicPath === undefined) return linear;
  const postSeismicFile = await readUserFile(postSeismicPath, postSeismicPath, KINDS.stations);
  const whole = inFile(postSeismicPath, () => withPostSeismic(linear, readPostSeismic(postSeismicFile.bytes)));
  return { ...linear, ...whole, postSeismicFile };
}
