// Dates that files give as year, month and day.
import { DAY, type Epoch, SECOND } from '../../geodesy/coordinates/epoch.js';
import { FileError } from './file-error.js';
import { quoted, type TextLine } from './text.js';

const MONTHS = 'JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER'.split(' ');
/** The years in which GNSS has given positions, and some to come. */
const YEARS = { first: 1980, last: 2200 };

/**
 * The number of a month, from 1, given its English name or at least three letters of it. 0 if there is no such month.
 */
export function monthNamed(name: string): number {
  return name.length < 3 ? 0 : MONTHS.findIndex((month) => month.startsWith(name.toUpperCase())) + 1;
}

export function isYearOfGnss(year: number): boolean {
  return year >= YEARS.first && year <= YEARS.last;
}

/** A two-digit year up to 50 means 20YY, and a later one 19YY, as in SINEX. */
export function fullYear(year: number): number {
  return year >= 100 ? year : year + (year <= 50 ? 2000 : 1900);
}

/** Undefined if there is no such date or time of day. The hour, minute and second are optional. */
export function calendarTime([year, month, day, hour = 0, minute = 0, second = 0]: readonly number[]):
  | Epoch
  | undefined {
  const date = new Date(Date.UTC(year, month - 1, day));
  if (date.getUTCFullYear() !== year || date.getUTCMonth() !== month - 1 || date.getUTCDate() !== day) return undefined;
  if (!(Math.min(hour, minute, second) >= 0 && hour <= 24 && minute <= 59 && second <= 60)) return undefined;
  return date.getTime() + Math.round((3600 * hour + 60 * minute + second) * SECOND);
}

export function calendarTimeIn(
  line: TextLine,
  written: string,
  parts: readonly number[],
  firstYear = YEARS.first,
): Epoch {
  if (!(parts[0] >= firstYear && parts[0] <= YEARS.last) || calendarTime(parts.slice(0, 3)) === undefined)
    throw new FileError(line.number, `${quoted(written)} is not a date.`);
  const epoch = calendarTime(parts);
  if (epoch === undefined) throw new FileError(line.number, `${quoted(written)} is not a time of day.`);
  return epoch;
}

/** The day of the year in three digits, from 001. */
export function dayOfYear(epoch: Epoch): string {
  const newYear = Date.UTC(new Date(epoch).getUTCFullYear(), 0, 1);
  return String(Math.floor((epoch - newYear) / DAY) + 1).padStart(3, '0');
}
