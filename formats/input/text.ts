import { isUtf8 } from 'node:buffer';
import { asBuffer } from './chunks.js';
import { FileError } from './file-error.js';
import { LF } from './plain-text.js';

export interface TextLine {
  /** Counted from 1. */
  readonly number: number;
  /** Without its line end or trailing blanks. */
  readonly text: string;
}

export function lineEnd(bytes: Buffer, start: number): number {
  const end = bytes.indexOf(LF, start);
  return end < 0 ? bytes.length : end;
}

/**
 * Decodes a line as UTF-8 if it is valid UTF-8, and otherwise as Latin-1. Merged files hold both, so each line is
 * decided separately.
 */
export function decodeLine(bytes: Buffer, start: number, end: number): string {
  const line = bytes.subarray(start, end);
  return line.toString(isUtf8(line) ? 'utf8' : 'latin1').trimEnd();
}

/** A whole file, with each line decoded as `decodeLine` does it. */
export function decodeText(input: Uint8Array): string {
  const bytes = asBuffer(input);
  if (isUtf8(bytes)) return bytes.toString();
  return bytes
    .toString('latin1')
    .replace(/[^\r\n]+/g, (line: string, at: number) =>
      /[\x80-\xff]/.test(line) ? decodeLine(bytes, at, at + line.length) : line,
    );
}

/** The lines that are not blank. */
export function* linesOf(bytes: Buffer, firstNumber = 1): Generator<TextLine> {
  for (let start = 0, number = firstNumber; start < bytes.length; number++) {
    const end = lineEnd(bytes, start);
    const text = decodeLine(bytes, start, end);
    // 0x1a is the end-of-file mark of DOS.
    if (text && text !== '\x1a') yield { number, text };
    start = end + 1;
  }
}

/**
 * Puts free text on one line. Control characters become blanks, as does half of a character that a column boundary has
 * cut. A long run of accents is shortened, because normalising it takes quadratic time.
 */
export function printable(text: string): string {
  if (/^[ -~]*$/.test(text)) return text.trim();
  return text
    .replace(/[\p{Cc}\p{Surrogate}]/gu, ' ')
    .replace(/(\p{M}{30})\p{M}+/gu, '$1')
    .trim()
    .normalize();
}

/** `printable`, and no longer than `most`. */
export function clipped(text: string, most: number): string {
  return printable(text)
    .slice(0, most)
    .replace(/\p{Surrogate}$/u, '');
}

export function quoted(text: string): string {
  return `"${clipped(text, 40)}${printable(text).length > 40 ? '...' : ''}"`;
}

/**
 * Also reads Fortran's forms: `-.405E+07`, `1.5D-3`, and `0.1-100`, in which a three-digit exponent has displaced the
 * letter E.
 */
export function parseNumber(text: string): number | undefined {
  const match = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[eEdD]([+-]?\d+)|([+-]\d{3}))?$/.exec(text);
  const value = match ? Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`) : Number.NaN;
  return Number.isFinite(value) ? value : undefined;
}

export function numberIn(line: TextLine, text: string | undefined, what: string): number {
  const value = parseNumber(text?.trim() ?? '');
  if (value === undefined)
    throw new FileError(line.number, text?.trim() ? `${what} ${quoted(text)} is not a number.` : `${what} is missing.`);
  return value;
}

/**
 * Reads a number and refuses it beyond ±`most`, so that later arithmetic can square it. No real file comes near the
 * bound.
 */
export function boundedIn(line: TextLine, text: string | undefined, what: string, most: number): number {
  const value = numberIn(line, text, what);
  if (Math.abs(value) > most) throw new FileError(line.number, `${what} ${quoted(`${text}`)} is too large to be true.`);
  return value;
}

/** Exactly `width` ASCII characters, so that no text can shift a column or start a line. */
export function fixedField(text: string, width: number): string {
  const ascii = printable(text)
    .normalize('NFD')
    .replace(/\p{M}/gu, '')
    .replace(/[^ -~]/g, '?');
  return ascii.slice(0, width).padEnd(width);
}
