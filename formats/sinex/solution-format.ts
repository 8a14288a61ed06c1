import type { ByteSource } from '../input/chunks.js';
import { FileError } from '../input/file-error.js';
import type { FileFormat } from '../input/format.js';
import { hasSinexHeader, headerLine, splitBlocks } from './blocks.js';
import { type Departure, departuresOf } from './compliance.js';
import { readHeader } from './header.js';
import { readOutline } from './read.js';
import { screenSinex } from './screen.js';
import { readSolution, type StationSolution } from './solution.js';

export interface SolutionFormat extends FileFormat<'solution'> {
  read(text: Buffer): StationSolution;
  /** The agency in the header, which is the default network; empty if blank. Absent if the format has no such field. */
  agencyOf?(text: Buffer): string;
  /** Refuses a file without the format's closing line, about which `read` only warns. */
  requireEnd?(text: Buffer): void;
  /** Where a file that `read` has accepted departs from the format's specification. */
  departures?(text: Buffer): Departure[];
  /**
   * Streams through a large file, and refuses it if it is not worth holding in memory. False for a file in another
   * format. A format without this method is accepted only up to `MOST.bytesHeldUnseen`.
   */
  screen?(source: ByteSource): Promise<boolean>;
}

export const SINEX_SOLUTION: SolutionFormat = {
  kind: 'solution',
  name: 'a SINEX file',
  hallmark: 'which starts with %=SNX',
  recognises: hasSinexHeader,
  read: readSolution,
  agencyOf: (text) => readHeader(headerLine(text, false)).agency,
  requireEnd(text) {
    if (text.lastIndexOf('%ENDSNX') < 0)
      throw new FileError(null, 'it has no %ENDSNX line, so it was cut short or is still being written.');
  },
  departures(text) {
    const file = splitBlocks(text);
    return departuresOf(text, file, readOutline(file));
  },
  screen: screenSinex,
};
