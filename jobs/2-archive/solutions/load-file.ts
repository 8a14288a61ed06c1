import { decompress, decompressUpTo } from '../../../formats/input/decompress.js';
import { FILE_LIMITS, MOST } from '../../../formats/input/limits.js';
import { screenSolution } from '../../../formats/registry/solutions.js';
import type { OpenFile } from '../../1-base/files/read-file.js';

/**
 * Reads a solution or a station series into memory, both as it came and decompressed. A large file is screened first,
 * so that refusing it takes little memory.
 */
export async function loadSolutionFile(file: OpenFile): Promise<{ bytes: Uint8Array; content: Buffer }> {
  const small = file.size > MOST.bytesHeldUnseen ? undefined : await file.whole(FILE_LIMITS.sinex);
  const content = small && decompressUpTo(small, FILE_LIMITS.sinex, MOST.bytesHeldUnseen);
  if (small && content) return { bytes: small, content };
  await screenSolution(file);
  const bytes = small ?? (await file.whole(FILE_LIMITS.sinex));
  return { bytes, content: decompress(bytes, FILE_LIMITS.sinex) };
}
