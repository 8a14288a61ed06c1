import { FileError } from '../input/file-error.js';
import { parseDomes, type StationName } from '../input/station-name.js';
import { printable, type TextLine } from '../input/text.js';
import { sinexTimeIn } from '../input/time.js';
import { optional, siteKeyAt, timesAt } from './fields.js';
import type { DataSpan, SiteKey } from './sinex.js';

/**
 * Matches the approximate longitude, latitude and height. Their values are never used, because files lose the sign of a
 * latitude between 0 and −1 degree.
 */
const APPROXIMATE_PLACE = / +-?\d{1,3} +-?\d\d? +-?[\d.]{1,4}(?: +-?|-)\d\d? +-?\d\d? +-?[\d.]{1,4} *-?\d*\.\d+$/;

function readSite({ text }: TextLine): StationName {
  // A description's width in characters depends on whether its writer counted bytes, so it is taken to end where the
  // numbers start.
  const tail = text.slice(21, 100);
  const place = APPROXIMATE_PLACE.exec(tail);
  const description = printable(tail.slice(0, place && place.index <= 30 ? place.index : 22));
  return {
    code: optional(printable(text.slice(1, 5))),
    point: optional(printable(text.slice(6, 8))),
    domes: parseDomes(text.slice(9, 18)),
    description: optional(description) ? description : null,
  };
}

export function readSites(lines: readonly TextLine[]): StationName[] {
  const sites = new Map<string, StationName>();
  for (const line of lines) {
    if (!/^ .{4}( ..( .{1,9}( |$)|$)|$)/.test(line.text)) {
      throw new FileError(
        line.number,
        'the columns of this SITE/ID line are shifted: the code belongs in columns 2-5 and the DOMES number in 10-18.',
      );
    }
    const site = readSite(line);
    const key = `${site.code} ${site.point}`;
    const earlier = sites.get(key);
    if (earlier?.domes && site.domes && earlier.domes !== site.domes) {
      throw new FileError(
        line.number,
        `SITE/ID gives ${key} two DOMES numbers, ${earlier.domes} and ${site.domes}. Give one of them another point code.`,
      );
    }
    if (!earlier?.domes) sites.set(key, site);
  }
  return [...sites.values()];
}

export function readSpans(lines: readonly TextLine[]): DataSpan[] {
  return lines.map((line) => {
    const key = siteKeyAt(line, 1);
    const [start, end, mean] = timesAt(line, 16, 3).times.map((time) => (time ? sinexTimeIn(line, time) : null));
    return { ...key, start, end, mean };
  });
}

/**
 * Finds the row for a key. Blocks disagree on blank point codes and solution numbers, so if no row matches exactly, a
 * blank matches anything, provided that only one row then fits.
 */
export function matching<T extends Pick<SiteKey, 'point'> & Partial<SiteKey>>(
  rows: readonly T[] = [],
  key: SiteKey,
): T | undefined {
  const fits = (a: string | undefined, b: string): boolean => !a || !b || a === b;
  const exact = rows.find((row) => row.point === key.point && (row.solution ?? key.solution) === key.solution);
  const loose = rows.filter((row) => fits(row.point, key.point) && fits(row.solution, key.solution));
  return exact ?? (loose.length === 1 ? loose[0] : undefined);
}
