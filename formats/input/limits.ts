// What a file may hold. Each limit lies well above real files, and docs/reference/files.md lists them.
import type { ErrorCode } from '../../errors/codes.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { FileError } from './file-error.js';

export interface FileLimits {
  /** What such a file is called in messages. */
  readonly name: string;
  /** The largest size after decompression. */
  readonly bytes: number;
  readonly lines: number;
  /** In bytes. */
  readonly longestLine: number;
}

const MB = 1e6;

function kind(name: string, bytes: number, lines = Infinity, longestLine = 10_000): FileLimits {
  return { name, bytes, lines, longestLine };
}

export const FILE_LIMITS = {
  /** Node.js 20 cannot search a buffer beyond 2³¹ bytes. */
  any: kind('any file', 2000 * MB, Infinity, Infinity),
  sinex: kind('a SINEX file that is read whole', 2000 * MB),
  streamedFrame: kind('a cumulative SINEX file', 100_000 * MB),
  outline: kind('a SINEX file outside its matrices', 100 * MB, 1_000_000),
  stacov: kind('a STACOV file', 500 * MB),
  series: kind('a series', 50 * MB, 200_000),
  stations: kind('a file of stations', 50 * MB, 500_000),
  list: kind('a list', 100 * MB, 1_000_000),
  settings: kind('a file of settings', 0.2 * MB, Infinity, Infinity),
} as const;

export const MOST = {
  /** Layers of compression. A mirror may gzip a .Z file, or gzip a file twice. */
  layers: 3,
  /** The ratio of the decompressed size to the compressed size. A matrix of zeros reaches about 30. */
  expansion: 100,
  /** Up to this decompressed size, the ratio is not limited. */
  bytesOfAnyExpansion: 20 * MB,
  /**
   * A larger solution is screened as a stream before it is held in memory. That takes two readings, so this is also the
   * limit for a pipe.
   */
  bytesHeldUnseen: 128 * MB,
  blocks: 10_000,
  parameters: 200_000,
  /** A dense matrix of this many parameters takes 3.2 GB. */
  matrixParameters: 20_000,
  /** The limit for a matrix that the file leaves mostly unwritten, since it is still held as a dense matrix. */
  sparseParameters: 5000,
  /**
   * The limits for one station code. A code's positions, and its rows, are compared in pairs, which takes quadratic
   * time.
   */
  positionsOfStation: 200,
  rowsOfStation: 2000,
  /** Rows of equipment or post-seismic terms, each counted once for every position to which it is attached. */
  attachedRows: 1_000_000,
  columns: 1000,
  cells: 20_000_000,
} as const;

export class LimitError extends FileError {
  override readonly code: ErrorCode = 'TOO_LARGE';
}

function sizeInWords(bytes: number): string {
  return bytes < MB ? `${bytes / 1e3} kB` : bytes < 1000 * MB ? `${bytes / MB} MB` : `${bytes / 1000 / MB} GB`;
}

export function tooManyBytes({ name, bytes }: FileLimits, line: number | null = null): LimitError {
  return new LimitError(line, `it is larger than ${sizeInWords(bytes)}, the limit for ${name}.`);
}

/** `what` names the things counted, in the plural. */
export function requireAtMost(count: number, most: number, what: string, line: number | null = null): void {
  if (count > most) throw new LimitError(line, `it has more ${what} than the limit of ${most.toLocaleString('en')}.`);
}

/** Groups rows by station code, and refuses the file if a code has more than `most`. */
export function byStation<T extends { readonly code: string }>(
  rows: Iterable<T>,
  what: string,
  most: number = MOST.rowsOfStation,
): Map<string, T[]> {
  const groups = groupBy(rows, ({ code }) => code);
  for (const [code, own] of groups) requireAtMost(own.length, most, `${what} for the station ${code}`);
  return groups;
}
