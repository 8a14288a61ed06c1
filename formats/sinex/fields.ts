import { FileError } from '../input/file-error.js';
import { quoted, type TextLine } from '../input/text.js';
import type { SiteKey } from './sinex.js';

/** A field in upper case, or the empty string if it is blank or holds only dashes. */
export function optional(field: string): string {
  return /^[-\s]*$/.test(field) ? '' : field.trim().toUpperCase();
}

/** The code (4 columns), point (2) and solution number (4) that start at `column`, counted from 0. */
export function siteKeyAt(line: TextLine, column: number): SiteKey {
  const field = line.text.slice(column - 1, column + 12);
  if (!/^ [ -~]{4} [ -~]{2} [ -~]{4}$/.test(field)) {
    throw new FileError(
      line.number,
      `the columns are shifted or cut: expected a site code, point code and solution number from column ${column + 1}, and found ${quoted(field)}.`,
    );
  }
  return {
    code: optional(field.slice(1, 5)),
    point: optional(field.slice(6, 8)),
    solution: optional(field.slice(9)).replace(/^0+(?=\d)/, ''),
  };
}

/** The times that follow one another from `column`, with two-digit or four-digit years, and the text after them. */
export function timesAt(line: TextLine, column: number, count: number): { times: string[]; rest: string } {
  let rest = line.text.slice(column - 1);
  const times = Array.from({ length: count }, () => {
    const width = rest[5] === ':' ? 14 : 12;
    const time = rest.slice(1, 1 + width);
    rest = rest.slice(1 + width);
    return time;
  });
  return { times, rest };
}
