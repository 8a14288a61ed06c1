// What all the formats in formats/registry/formats.ts have in common, and how one of them is chosen for a file.
import { FileError } from './file-error.js';
import { linesOf, quoted } from './text.js';

/** What a file holds. Each kind extends `FileFormat` with the way in which it is read. */
export type FormatKind = 'solution' | 'series' | 'frame' | 'post-seismic models' | 'jump list' | 'equipment';

/** The `text` that a format's methods get has been through `plainText`. */
export interface FileFormat<Kind extends FormatKind = FormatKind> {
  readonly kind: Kind;
  /** Its name in messages, with the article, such as "a STACOV file". */
  readonly name: string;
  /** How to tell the format, for the user whose file was not recognised, such as "which starts with %=SNX". */
  readonly hallmark?: string;
  /** Whether the content is in this format, sound or not. It never throws. */
  recognises(text: Buffer): boolean;
  /** A weaker test, which counts only if no format recognises the file. The reader then says what is wrong with it. */
  resembles?(text: Buffer): boolean;
}

/** How far to look for a line that is not a comment, to quote it in a refusal. */
const QUOTED_BYTES = 10_000;

/** The first of `formats` that recognises the text, or else the first that it resembles. */
export function findFormat<T extends FileFormat>(formats: readonly T[], text: Buffer): T | undefined {
  return formats.find((format) => format.recognises(text)) ?? formats.find((format) => format.resembles?.(text));
}

/** Joins names in the form "a, b or c". */
export function alternatives(names: readonly string[]): string {
  return [names.slice(0, -1).join(', '), names.at(-1)].filter(Boolean).join(' or ');
}

/** A sentence to add to a refusal, if the file's first line is HTML. */
export function webPageHint(firstLine: string): string {
  return /^\s*</.test(firstLine) ? ' It looks like a web page: the download may have needed a login.' : '';
}

/**
 * The refusal of a file that is in none of `formats`. If successive formats have the same hallmark, the message gives
 * it only after the last of them.
 */
export function unrecognised(formats: readonly FileFormat[], text: Buffer): FileError {
  const shown =
    [...linesOf(text.subarray(0, QUOTED_BYTES))].find((line) => !line.text.startsWith('#')) ??
    linesOf(text).next().value;
  if (!shown) return new FileError(null, 'the file is empty.');
  const names = formats.map(({ name, hallmark }, i) =>
    hallmark && hallmark !== formats[i + 1]?.hallmark ? `${name} (${hallmark})` : name,
  );
  return new FileError(
    shown.number,
    `this is not ${alternatives(names)}: it starts with ${quoted(shown.text)}.${webPageHint(shown.text)}`,
  );
}

export function requireFormat<T extends FileFormat>(formats: readonly T[], text: Buffer): T {
  const format = findFormat(formats, text);
  if (!format) throw unrecognised(formats, text);
  return format;
}
