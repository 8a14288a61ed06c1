// The fields that the rows of several series formats share.
import { DAY, type Epoch } from '../../geodesy/coordinates/epoch.js';
import { fromSigmas, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { calendarTimeIn, monthNamed } from '../input/calendar.js';
import { FileError } from '../input/file-error.js';
import { numberIn, quoted, type TextLine } from '../input/text.js';
import type { SeriesRow } from './row-format.js';

export const MJD_ORIGIN = Date.UTC(1858, 10, 17);

export function vectorFrom(line: TextLine, fields: readonly string[], first: number, what: string): Vec3 {
  return vec3((i) => numberIn(line, fields[first + i], `${what} in column ${first + i + 1}`));
}

/** Noon of a date such as 95MAY18. The decimal year in the next column gives the century. */
export function nglNoon(line: TextLine, [, date, decimal]: readonly string[]): Epoch {
  const near = numberIn(line, decimal, 'the decimal year');
  const short = Number(date.slice(0, 2));
  const year = short + 100 * Math.round((near - short) / 100);
  if (Math.abs(near - year - 0.5) > 0.51)
    throw new FileError(line.number, `the date ${quoted(date)} is not in the year ${near}.`);
  return calendarTimeIn(line, date, [year, monthNamed(date.slice(2, 5)), Number(date.slice(5))]) + DAY / 2;
}

/** YYYYMMDDhhmmss, with or without ISO punctuation. */
export function instantOf(line: TextLine, written: string): Epoch {
  const [year, month, day, hour, minute, second] = (
    /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/.exec(written.replace(/[-:TZ ]/gi, '')) ?? []
  )
    .slice(1)
    .map(Number);
  return calendarTimeIn(line, written, [year, month, day, hour, minute, second]);
}

/**
 * A row gives its time as a date and as a modified Julian day. This refuses a row in which only one of them was edited.
 */
export function checkedAgainstMjd(line: TextLine, epoch: Epoch, julianDay: string): Epoch {
  const mjd = numberIn(line, julianDay, 'the modified Julian day');
  if (
    Math.floor(mjd) !== Math.floor((epoch - MJD_ORIGIN) / DAY) &&
    Math.abs(MJD_ORIGIN + mjd * DAY - epoch) > DAY / 100
  )
    throw new FileError(line.number, `the date and the modified Julian day ${mjd} disagree.`);
  return epoch;
}

/** X, Y and Z, their sigmas, and the correlations xy, xz and yz. */
export function cartesianFrom(
  line: TextLine,
  fields: readonly string[],
  first: number,
): Pick<SeriesRow, 'xyz' | 'block'> {
  return {
    xyz: vectorFrom(line, fields, first, 'the coordinate'),
    block: fromSigmas(
      vectorFrom(line, fields, first + 3, 'the sigma'),
      vectorFrom(line, fields, first + 6, 'the correlation'),
    ),
  };
}
