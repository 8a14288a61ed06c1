// Turns a file's bytes into its text, whole or as a stream. The text is decompressed, converted from UTF-16, free of
// byte-order marks, has a line feed at each line end, and is within the limits of its kind of file.
import { StringDecoder } from 'node:string_decoder';
import { type ByteSource, chunksOf, peek } from './chunks.js';
import { compressionOf, decompress, decompressing } from './decompress.js';
import { FileError } from './file-error.js';
import { FILE_LIMITS, type FileLimits, LimitError, requireAtMost, tooManyBytes } from './limits.js';

export const LF = 0x0a;
const CR = 0x0d;
/** This is more than the longest line, so the head of a file shows how its lines end. */
const HEAD_BYTES = 2 ** 17;

/** If the file is UTF-16, a function that converts its chunks to UTF-8, in order. Otherwise undefined. */
function utf16Decoder(head: Buffer): ((chunk: Buffer) => Buffer) | undefined {
  const littleEndian = (head[0] === 0xff && head[1] === 0xfe) || (head[0] !== 0 && head[1] === 0 && head[3] === 0);
  const bigEndian = (head[0] === 0xfe && head[1] === 0xff) || (head[0] === 0 && head[1] !== 0 && head[2] === 0);
  if (!littleEndian && !bigEndian) return undefined;
  const decoder = new StringDecoder('utf16le');
  let odd = Buffer.alloc(0);
  return (chunk) => {
    const bytes = Buffer.concat([odd, chunk]);
    const units = bytes.subarray(0, bytes.length - (bytes.length % 2));
    odd = bytes.subarray(units.length);
    return Buffer.from(decoder.write(bigEndian ? units.swap16() : units));
  };
}

function withoutMark(bytes: Buffer): Buffer {
  let at = 0;
  while (bytes[at] === 0xef && bytes[at + 1] === 0xbb && bytes[at + 2] === 0xbf) at += 3;
  if (compressionOf(bytes.subarray(at)))
    throw new FileError(null, 'it is compressed data that was saved as text. Fetch the file again.');
  return bytes.subarray(at);
}

function endsLinesWithCr(bytes: Buffer): boolean {
  return !bytes.subarray(0, -1).includes(LF) && bytes.includes(CR);
}

function withLineFeeds(bytes: Buffer): Buffer {
  const copy = Buffer.from(bytes);
  for (let at = 0; at < copy.length; at++) if (copy[at] === CR) copy[at] = LF;
  return copy;
}

/** It stops counting after `most`. */
function lineFeedsIn(bytes: Buffer, most = Infinity): number {
  let count = 0;
  for (let at = bytes.indexOf(LF); at >= 0 && count <= most; at = bytes.indexOf(LF, at + 1)) count++;
  return count;
}

/** Advances by the longest allowed line at each step, so the check costs almost nothing. */
function requireShortLines(bytes: Buffer, { longestLine }: FileLimits, linesBefore: number): void {
  for (let start = 0; start + longestLine < bytes.length; ) {
    const end = bytes.lastIndexOf(LF, start + longestLine);
    if (end < start)
      throw new LimitError(
        linesBefore + lineFeedsIn(bytes.subarray(0, start)) + 1,
        `the line is longer than the limit of ${longestLine.toLocaleString('en')} bytes. Is this a text file?`,
      );
    start = end + 1;
  }
}

export function plainText(input: Uint8Array, kind: FileLimits = FILE_LIMITS.any): Buffer {
  const content = decompress(input, kind);
  const decode = utf16Decoder(content);
  const unmarked = withoutMark(decode ? Buffer.concat(Array.from(chunksOf(content), decode)) : content);
  if (unmarked.length > kind.bytes) throw tooManyBytes(kind);
  const text = endsLinesWithCr(unmarked) ? withLineFeeds(unmarked) : unmarked;
  requireShortLines(text, kind, 0);
  if (text.length > kind.lines) requireAtMost(lineFeedsIn(text.subarray(0, -1), kind.lines) + 1, kind.lines, 'lines');
  return text;
}

/**
 * Refuses a zero byte, for formats whose free text is passed on unchanged. Neither the database nor a path can hold
 * one.
 */
export function withoutZeroByte(text: Buffer): Buffer {
  const at = text.indexOf(0);
  if (at < 0) return text;
  throw new FileError(
    lineFeedsIn(text.subarray(0, at)) + 1,
    'it has a zero byte, so it is damaged or is not a text file.',
  );
}

async function* inUtf8(source: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  const { head, chunks } = await peek(source, 4);
  const decode = utf16Decoder(head);
  try {
    for await (const chunk of chunks) yield decode ? decode(chunk) : chunk;
  } finally {
    await chunks.return();
  }
}

/**
 * The same text as `plainText` gives, in pieces of whole lines. The caller counts the lines, and reports the count
 * through `linesRead` for use in messages.
 */
export async function* textPieces(
  source: ByteSource,
  kind: FileLimits,
  linesRead: () => number,
): AsyncGenerator<Buffer> {
  const { head, chunks } = await peek(inUtf8(decompressing(source, kind)), HEAD_BYTES);
  const hasCr = endsLinesWithCr(head);
  let rest: Buffer | undefined;
  try {
    for await (const chunk of chunks) {
      const joined = rest ? Buffer.concat([rest, chunk]) : withoutMark(chunk);
      const text = hasCr ? withLineFeeds(joined) : joined;
      requireShortLines(text, kind, linesRead());
      const end = text.lastIndexOf(LF) + 1;
      rest = text.subarray(end);
      if (end > 0) yield text.subarray(0, end);
    }
    if (rest?.length) yield rest;
  } finally {
    await chunks.return();
  }
}
