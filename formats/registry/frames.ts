import type { FrameFile, StationTerm } from '../frame/frame-file.js';
import type { FrameFormat, FrameStream, PairedFrameFormat } from '../frame/frame-format.js';
import type { ByteSource } from '../input/chunks.js';
import { FileError } from '../input/file-error.js';
import { findFormat, requireFormat } from '../input/format.js';
import { FILE_LIMITS } from '../input/limits.js';
import { plainText, textPieces } from '../input/plain-text.js';
import { formatsOf } from './kinds.js';

function frameFormats(): (FrameFormat | PairedFrameFormat)[] {
  return formatsOf('frame');
}

export function isPaired(format: FrameFormat | PairedFrameFormat): format is PairedFrameFormat {
  return 'join' in format;
}

/** A frame that comes with a file of velocities must be in a paired format. */
export function requireFrameFormat(text: Buffer, hasVelocityFile: boolean): FrameFormat | PairedFrameFormat {
  return requireFormat(hasVelocityFile ? frameFormats().filter(isPaired) : frameFormats(), text);
}

/** Reads a frame that is one file. Its name is no guide to its format: the IGS's files named .ssc are SINEX. */
export function readFrame(bytes: Uint8Array): FrameFile {
  const text = plainText(bytes, FILE_LIMITS.sinex);
  const formats = frameFormats().flatMap((format) => (isPaired(format) ? [] : [format]));
  // Only a format that can be streamed may exceed the limits of a file of stations.
  const streamable = findFormat(
    formats.filter((format) => format.stream),
    text,
  );
  if (streamable) return streamable.read(text);
  const limited = plainText(text, FILE_LIMITS.stations);
  return requireFormat(formats, limited).read(limited);
}

/** Reads a frame of any size without holding its file in memory. Undefined if its format cannot be streamed. */
export async function streamFrame(source: ByteSource): Promise<FrameFile | undefined> {
  let stream: FrameStream | undefined;
  for await (const piece of textPieces(source, FILE_LIMITS.streamedFrame, () => stream?.linesRead() ?? 0)) {
    if (!stream) {
      const format = findFormat(frameFormats(), piece);
      if (!format || isPaired(format) || !format.stream) return undefined;
      stream = format.stream();
    }
    stream.add(piece);
  }
  return stream?.finish();
}

/** Reads post-seismic models in any registered format. */
export function readPostSeismic(bytes: Uint8Array): StationTerm[] {
  const text = plainText(bytes, FILE_LIMITS.stations);
  const terms = requireFormat(formatsOf('post-seismic models'), text).read(text);
  if (terms.length === 0) throw new FileError(null, 'it holds no post-seismic models.');
  return terms;
}
