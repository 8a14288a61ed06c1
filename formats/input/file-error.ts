import { DensifyError } from '../../errors/densify-error.js';

/** A fault in a file's content. Readers get bytes, so the caller adds the file's name with `inFile`. */
export class FileError extends DensifyError {
  readonly reason: string;

  /** @param line Counted from 1, after decompression; null for a fault of the whole file. */
  constructor(
    readonly line: number | null,
    reason: string,
  ) {
    // The reason can quote the file, and goes to terminals and into the database, so control characters are replaced.
    const clean = reason.replace(/[\p{Cc}\p{Surrogate}]/gu, '?');
    super('BAD_FILE', line === null ? clean : `line ${line}: ${clean}`);
    this.reason = clean;
  }
}

function naming(name: string, error: unknown): unknown {
  return error instanceof DensifyError ? new DensifyError(error.code, `${name}: ${error.message}`) : error;
}

/** Runs a reader, and puts the file's name in front of the message of a refusal. */
export function inFile<T>(name: string, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw naming(name, error);
  }
}

/** `inFile` for an asynchronous reader. */
export function inFileLater<T>(name: string, work: () => Promise<T>): Promise<T> {
  return work().catch((error) => Promise.reject(naming(name, error)));
}
