// The readers in formats/ say what a file is or lacks. This adds which command or flag the user needs for it.
import { FileError, inFile, inFileLater } from '../../../formats/input/file-error.js';
import type { FormatKind } from '../../../formats/input/format.js';
import { type FileDiagnosis, WrongFileError } from '../../../formats/input/wrong-file.js';

const FOR_KIND: Record<FormatKind, string> = {
  solution: 'A single solution belongs in `densify ingest`.',
  series: 'A station series belongs in `densify ingest`.',
  frame: 'It belongs in `densify frame add NAME FILE`.',
  'post-seismic models':
    'Post-seismic models go with their frame, after --psd: `densify frame add NAME FILE --psd FILE`.',
  'jump list': 'A discontinuity list belongs in `densify jumps import`.',
  equipment: 'An equipment history belongs in `densify equipment import`.',
};

const FOR_LACK: Record<NonNullable<FileDiagnosis['lacks']>, string> = {
  'velocity file': 'Name the second with --vel.',
};

/** Adds the advice to the message of a `WrongFileError`. Any other error is returned as it is. */
export function withAdvice<Thrown>(error: Thrown): Thrown | FileError {
  if (!(error instanceof WrongFileError)) return error;
  const { likelyKinds = [], lacks } = error.diagnosis;
  const advice = [...likelyKinds.map((kind) => FOR_KIND[kind]), ...(lacks ? [FOR_LACK[lacks]] : [])];
  return new FileError(error.line, [error.reason, ...advice].join(' '));
}

/** Runs a reader. Its refusals get the file's name in front, and the advice behind. */
export function inUserFile<T>(name: string, read: () => T): T {
  return inFile(name, () => {
    try {
      return read();
    } catch (error) {
      throw withAdvice(error);
    }
  });
}

/** `inUserFile` for an asynchronous reader. */
export function inUserFileLater<T>(name: string, read: () => Promise<T>): Promise<T> {
  return inFileLater(name, () => read().catch((error) => Promise.reject(withAdvice(error))));
}
