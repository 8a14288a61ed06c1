import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { FileError } from '../input/file-error.js';
import { type BlockFile, dataLines } from './blocks.js';
import { readHeader } from './header.js';

/** A solution that was an input to a combination. */
export interface InputSolution {
  readonly agency: string;
  readonly start: Epoch;
  readonly end: Epoch;
}

/**
 * Reads the `+` lines of INPUT/HISTORY, each a copy of an input's header. Few programs read them, so a faulty line is
 * skipped.
 */
export function readInputs(file: BlockFile): InputSolution[] {
  return dataLines(file, 'INPUT/HISTORY').flatMap(({ number, text }) => {
    if (!text.startsWith(' +')) return [];
    try {
      const { agency, start, end } = readHeader({ number, text });
      return agency && start !== null && end !== null ? [{ agency, start, end }] : [];
    } catch (error) {
      if (error instanceof FileError) return [];
      throw error;
    }
  });
}
