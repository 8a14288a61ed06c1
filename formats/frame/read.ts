import { FileError } from '../file-error.js';
import { isSinex } from '../sinex/blocks.js';
import { plainText } from '../text.js';
import type { FrameFile } from './frame-file.js';
import { readSinexFrame } from './sinex-frame.js';
import { readSsc } from './ssc.js';

/** A cumulative SINEX or an ITRF SSC table, told apart by content: IGS files named .ssc are SINEX. */
export function readFrame(bytes: Uint8Array): FrameFile {
  const text = plainText(bytes);
  if (text.length === 0) throw new FileError(null, 'the file is empty.');
  return isSinex(text) ? readSinexFrame(text) : readSsc(text);
}
