import { FileError } from './file-error.js';
import type { FormatKind } from './format.js';

/** Why a reader cannot use a file that may be sound. */
export interface FileDiagnosis {
  /** What the file holds instead, or may hold. */
  readonly likelyKinds?: readonly FormatKind[];
  /** What must come with the file. */
  readonly lacks?: 'velocity file';
}

/**
 * A file that was given to the wrong reader, or without its companion. What to do about that depends on how the user
 * reaches the reader, so the caller adds the advice, from `diagnosis`.
 */
export class WrongFileError extends FileError {
  constructor(
    line: number | null,
    reason: string,
    readonly diagnosis: FileDiagnosis,
  ) {
    super(line, reason);
  }
}
