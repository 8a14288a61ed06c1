import type { ByteSource } from '../input/chunks.js';
import { FILE_LIMITS, tooManyBytes } from '../input/limits.js';
import { textPieces } from '../input/plain-text.js';
import { BlockSplitter, isSinex } from './blocks.js';
import { readOutline } from './read.js';
import { refuseCumulative } from './solution.js';

/** Streams through a large solution, and refuses it if it is a frame or too large to hold. False if it is not SINEX. */
export async function screenSinex(source: ByteSource): Promise<boolean> {
  const splitter = new BlockSplitter('passed over');
  const isTooLarge = source.size > FILE_LIMITS.sinex.bytes;
  let isOutlineRead = false;
  // A file that is too large is still read up to its first matrix, so that the refusal can say if it is a frame.
  for await (const piece of textPieces(
    source,
    isTooLarge ? FILE_LIMITS.streamedFrame : FILE_LIMITS.sinex,
    () => splitter.lastLine,
  )) {
    if (splitter.lastLine === 0 && !isSinex(piece)) return false;
    splitter.add(piece);
    if (isOutlineRead || !splitter.isInMatrix) continue;
    isOutlineRead = true;
    refuseCumulative(readOutline(splitter.soFar()));
    if (isTooLarge) break;
  }
  if (isTooLarge) throw tooManyBytes(FILE_LIMITS.sinex);
  splitter.finish();
  return true;
}
