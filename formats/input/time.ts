import { DensifyError } from '../../errors/densify-error.js';
import { DAY, type Epoch, fromDecimalYear, SECOND } from '../../geodesy/coordinates/epoch.js';
import { fullYear } from './calendar.js';
import { FileError } from './file-error.js';
import { quoted, type TextLine } from './text.js';

const SINEX_TIME = /^(\d{4}|[ \d]?\d):([ \d]{2}\d):([ \d]{4}\d)$/;
const ISO_TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(:\d\d(?:\.\d+)?)? ?(Z|[+-]\d\d(?::?\d\d)?)?)?$/i;
const [FIRST_YEAR, LAST_YEAR] = [1900, 2200];

function invalid(text: string, why: string): DensifyError {
  return new DensifyError('BAD_USER_INPUT', `${quoted(text)} is not a valid time: ${why}.`);
}

/** YY:DDD:SSSSS or YYYY:DDD:SSSSS. Null for 00:000:00000, which means open. */
function parseSinexTime(text: string): Epoch | null {
  const match = SINEX_TIME.exec(text);
  if (!match) throw invalid(text, 'expected YY:DDD:SSSSS');
  const [written, day, second] = match.slice(1).map(Number);
  if (Number.isNaN(day + second)) throw invalid(text, 'it has a blank between digits');
  if (written === 0 && day === 0 && second === 0) return null;
  const year = match[1].length === 4 ? written : fullYear(written);
  if (year < FIRST_YEAR || year > LAST_YEAR) throw invalid(text, `the year is outside ${FIRST_YEAR} to ${LAST_YEAR}`);
  const start = Date.UTC(year, 0, 1);
  if (day < 1 || start + day * DAY > Date.UTC(year + 1, 0, 1)) throw invalid(text, `${year} has no day ${day}`);
  if (second > 86400) throw invalid(text, `a day has no second ${second}`);
  return start + (day - 1) * DAY + second * SECOND;
}

export function sinexTimeIn(line: TextLine, text: string): Epoch | null {
  try {
    return parseSinexTime(text);
  } catch (error) {
    throw new FileError(line.number, (error as Error).message);
  }
}

/**
 * Reads the start or end of a segment. ITRF2008 has one on day 0, which is taken as the last day of the year before.
 */
export function boundaryIn(line: TextLine, text: string): Epoch | null {
  const isDayZero = /^\d*[1-9]\d*:000:/.test(text);
  return isDayZero ? Number(sinexTimeIn(line, text.replace(':000:', ':001:'))) - DAY : sinexTimeIn(line, text);
}

export function formatSinexTime(epoch: Epoch | null): string {
  if (epoch === null) return '00:000:00000';
  const rounded = Math.round(epoch / SECOND) * SECOND;
  const year = new Date(rounded).getUTCFullYear();
  if (year < 1951 || year > 2050)
    throw new DensifyError('BAD_USER_INPUT', `SINEX has no way to write the year ${year}.`);
  const elapsed = rounded - Date.UTC(year, 0, 1);
  const pad = (value: number, width: number): string => String(value).padStart(width, '0');
  return `${pad(year % 100, 2)}:${pad(Math.floor(elapsed / DAY) + 1, 3)}:${pad((elapsed % DAY) / SECOND, 5)}`;
}

function parseIso(
  text: string,
  [, date, time = '00:00', seconds = ':00', zone = 'Z']: readonly (string | undefined)[],
): Epoch {
  const offset = /^z$/i.test(zone) ? 'Z' : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  const epoch = Date.parse(`${date}T${time}${seconds}${offset}`);
  // Date.parse rolls 30 February over into March.
  if (Number.isNaN(epoch) || new Date(`${date}`).toISOString().slice(0, 10) !== date)
    throw invalid(text, 'there is no such date or time of day');
  return epoch;
}

/** An instant as users write it: ISO 8601 (UTC unless it says otherwise), a date, a SINEX time or a decimal year. */
export function parseEpoch(input: string): Epoch {
  const text = input.trim();
  const iso = ISO_TIME.exec(text);
  let epoch: Epoch | null;
  if (iso) epoch = parseIso(text, iso);
  else if (SINEX_TIME.test(text)) epoch = parseSinexTime(text);
  else if (/^\d{4}(\.\d+)?$/.test(text)) epoch = fromDecimalYear(Number(text));
  else throw invalid(text, 'write it as 2020-11-11T12:00:00Z, 2020-11-11, 20:316:43200 or 2020.5');
  if (epoch === null) throw invalid(text, 'it means open in SINEX. Leave the value out instead');
  const year = new Date(epoch).getUTCFullYear();
  if (year < FIRST_YEAR || year > LAST_YEAR) throw invalid(text, `the year is outside ${FIRST_YEAR} to ${LAST_YEAR}`);
  return epoch;
}
