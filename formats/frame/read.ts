import type { ByteSource } from '../input/chunks.js';
import { FileError } from '../input/file-error.js';
import { KINDS } from '../input/limits.js';
import { plainText, textPieces } from '../input/plain-text.js';
import { BlockSplitter, isSinex, splitBlocks } from '../sinex/blocks.js';
import { isBernese } from './bernese.js';
import type { FrameFile } from './frame-file.js';
import { readSinexFrame } from './sinex-frame.js';
import { readSsc } from './ssc.js';

/** A cumulative SINEX or an ITRF SSC table, told apart by content: IGS files named .ssc are SINEX. */
export function readFrame(bytes: Uint8Array): FrameFile {
  const text = plainText(bytes, KINDS.sinex);
  if (text.length === 0) throw new FileError(null, 'the file is empty.');
  return isSinex(text) ? readSinexFrame(splitBlocks(text)) : readSsc(plainText(text, KINDS.stations));
}

/** A cumulative SINEX of any size, in the memory that it takes without its matrices. Undefined for another format. */
export async function streamSinexFrame(source: ByteSource): Promise<FrameFile | undefined> {
  const splitter = new BlockSplitter('passed over');
  for await (const piece of textPieces(source, KINDS.streamedFrame, () => splitter.lastLine)) {
    if (splitter.lastLine === 0 && (!isSinex(piece) || isBernese(piece))) return undefined;
    splitter.add(piece);
  }
  return readSinexFrame(splitter.finish());
}
