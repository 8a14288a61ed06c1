// How the formats of frames and of post-seismic models are read.
import type { FileFormat } from '../input/format.js';
import type { FrameFile, StationTerm } from './frame-file.js';

/** Reads a file that is too large to hold, from pieces of whole lines. */
export interface FrameStream {
  add(piece: Buffer): void;
  linesRead(): number;
  finish(): FrameFile;
}

/** A format with the positions and the velocities in one file. */
export interface FrameFormat extends FileFormat<'frame'> {
  read(text: Buffer): FrameFile;
  /** For a format whose files can be huge. It must be recognisable by the first piece of a file. */
  stream?(): FrameStream;
}

/** A format with the positions in one file and the velocities in another. `Half` is the content of either file. */
export interface PairedFrameFormat<Half = unknown> extends FileFormat<'frame'> {
  /** What the pair consists of, as a clause for messages. */
  readonly pairing: string;
  /** Where the file of velocities usually is, given the path of the file of positions. */
  velocityPaths(path: string): string[];
  readHalf(text: Buffer): Half;
  join(positions: Half, velocities: Half): FrameFile;
}

export interface PostSeismicFormat extends FileFormat<'post-seismic models'> {
  read(text: Buffer): StationTerm[];
}
