// Dates as people type them, and as spreadsheets write them back.

import { DensifyError } from '../../errors/densify-error.js';
import { DAY, type Epoch, MINUTE, SECOND, toIso } from '../../geodesy/coordinates/epoch.js';
import { calendarTime, fullYear, monthNamed } from '../input/calendar.js';
import { quoted } from '../input/text.js';
import { parseEpoch } from '../input/time.js';
import type { SheetOptions } from './sheet.js';

type DateOrder = NonNullable<SheetOptions['dateOrder']>;

export interface ParsedDate {
  readonly epoch: Epoch;
  /** The unit of the last digit that was written: `DAY`, `MINUTE`, or 0 for anything finer. */
  readonly resolution: number;
}

const TIME =
  /(?:T|,? (?:at )?)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([AP])?(?:\.?M\.?)? ?(?:Z|UTC|GMT)? ?([+-]\d\d(?::?\d\d)?)?$/i;
const WEEKDAY = /^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? /i;
/** A spreadsheet counts days from here. */
const SERIAL_ORIGIN = Date.UTC(1899, 11, 30);
/**
 * This number is the start of 1990 as a Modified Julian Day, and 13 February 2031 as a spreadsheet's day. Any number
 * from here on can be either.
 */
const FIRST_AMBIGUOUS_SERIAL = 47892;
/** The start of 1980, as a spreadsheet's day number. */
const FIRST_SERIAL = 29221;

function refused(text: string, why: string): DensifyError {
  return new DensifyError('BAD_USER_INPUT', `the date ${quoted(text)} ${why}`);
}

function tokensOf(date: string): string[] {
  const compact = /^(\d{4})(\d\d)(\d\d)$/.exec(date);
  return compact?.slice(1) ?? date.replace(/(?<=\d)(st|nd|rd|th)\b|\bof\b/gi, '').match(/\d+|\p{L}+/gu) ?? [];
}

/**
 * The midnights that a date can mean, for each possible order of its parts. The year is assumed to come first only if
 * it has four digits, if the date has dashes or no separators, or if that order is stated.
 */
function readingsOf(date: string, stated?: DateOrder): Map<DateOrder, Epoch> {
  const tokens = tokensOf(date);
  const named = tokens.findIndex((token) => !/\d/.test(token));
  const [a, b, c] = tokens.map((token, i) => (i === named ? monthNamed(token) : Number(token)));
  const parts: Record<DateOrder, number[]> = { YMD: [a, b, c], DMY: [c, b, a], MDY: [c, a, b] };
  let orders: DateOrder[] = ['DMY', 'MDY'];
  if (tokens[0]?.length === 4 && named !== 0) orders = ['YMD'];
  else if (named === 0) orders = ['MDY'];
  else if (tokens[2]?.length === 2 && (stated === 'YMD' || (named === 1 ? /^\w+$/ : /^\d\d-\d\d-/).test(date)))
    orders = named === 1 ? ['DMY', 'YMD'] : ['DMY', 'MDY', 'YMD'];
  else if (named === 1 || (date.includes('.') && stated !== 'MDY')) orders = ['DMY'];
  return new Map(
    (tokens.length === 3 && named < 2 ? orders : []).flatMap((order) => {
      const [year, month, day] = parts[order];
      const isYear = [2, 4].includes(tokens[order === 'YMD' ? 0 : 2].length);
      const epoch = isYear ? calendarTime([fullYear(year), month, day]) : undefined;
      return epoch === undefined ? [] : [[order, epoch]];
    }),
  );
}

function split(text: string): { date: string; time: RegExpExecArray | null } {
  const clean = text.replace(/^'/, '').replace(/\s+/g, ' ').replace(WEEKDAY, '');
  const time = TIME.exec(clean);
  return { date: clean.slice(0, time?.index), time };
}

/** Milliseconds since midnight, in UTC. */
function timeOfDay(
  text: string,
  [, hours, minutes, seconds = '0', half, zone = '+00']: readonly (string | undefined)[],
): number {
  const hour = half ? (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hours);
  const time = calendarTime([1970, 1, 1, hour, Number(minutes), Number(seconds.replace(',', '.'))]);
  if (time === undefined || (half && Number(hours) > 12)) throw refused(text, 'has no such time of day.');
  const offset = 60 * Number(zone.slice(1, 3)) + (zone.length > 3 ? Number(zone.slice(-2)) : 0);
  return time - (zone[0] === '-' ? -offset : offset) * MINUTE;
}

/**
 * Reads the dates of one file. An unambiguous date such as 13/02/2024 shows the order of day and month in the other
 * dates, unless another one contradicts it.
 */
export class DateReader {
  /** One warning for each assumption, keyed by that assumption. */
  readonly warnings = new Map<string, string>();
  private readonly shown: { order: DateOrder; by: string } | undefined;

  constructor(
    texts: readonly string[],
    private readonly stated?: DateOrder,
  ) {
    const orders = new Map<DateOrder, string>();
    for (const text of texts) {
      const { date } = split(text);
      const readings = /^\d\d?[/-]\d\d?[/-]\d+$/.test(date) ? [...readingsOf(date).keys()] : [];
      if (readings.length === 1 && !orders.has(readings[0])) orders.set(readings[0], text);
    }
    const [first] = orders;
    this.shown = orders.size === 1 ? { order: first[0], by: first[1] } : undefined;
  }

  /** Warns of each assumption once, at the first row that needs it. */
  warn(row: number, text: string, assumption: string): void {
    if (!this.warnings.has(assumption))
      this.warnings.set(assumption, `In row ${row} (${quoted(text)}) and any like it, ${assumption}.`);
  }

  read(text: string, row: number): ParsedDate {
    const { date, time } = split(text);
    if (/^\d{5}([.,]\d+)?$/.test(text)) return this.fromSerial(text, row);
    if (/^\d{4}[.,]([0-2]\d\d|3[0-6]\d)$/.test(text))
      this.warn(row, text, 'the number is a decimal year, and not a year and its day');
    if (/^\d{4}([.,]\d+)?$|^\d+:\d{3}:\d{5}$/.test(text))
      return { epoch: parseEpoch(text.replace(',', '.')), resolution: 0 };
    const midnight = this.midnightOf(text, date, row);
    const epoch = parseEpoch(toIso(midnight + (time ? timeOfDay(text, time) : 0)));
    return { epoch, resolution: time ? (time[3] ? 0 : MINUTE) : DAY };
  }

  private midnightOf(text: string, date: string, row: number): Epoch {
    const { stated, shown } = this;
    const readings = readingsOf(date, stated ?? shown?.order);
    const distinct = [...new Set(readings.values())];
    if (distinct.length === 0)
      throw refused(text, 'is not a valid date. Write it as 2024-02-01, or 2024-02-01T12:00:00Z.');
    if (stated && /^\d\d?\D\d\d?\D\d+$/.test(date) && !readings.has(stated))
      throw refused(text, `is not in the order ${stated}.`);
    if (!stated && /^\d\d\D.*\D\d\d$/.test(date) && !readings.has('YMD'))
      this.warn(row, text, 'the year is the last number');
    if (distinct.length === 1) return distinct[0];
    // A date with dots has the day first, so it cannot take its order from other dates that have the month first.
    const order = stated ?? (date.includes('.') ? undefined : shown?.order);
    const chosen = order && readings.get(order);
    if (chosen === undefined) {
      const both = distinct.map((epoch) => toIso(epoch).slice(0, 10)).join(' or ');
      throw refused(text, `is ambiguous: it can be ${both}. Write it in that form, or give the date order.`);
    }
    if (!stated) this.warn(row, text, `the order is ${order}, as ${quoted(`${shown?.by}`)} shows`);
    return chosen;
  }

  private fromSerial(text: string, row: number): ParsedDate {
    const days = Number(text.replace(',', '.'));
    if (days < FIRST_SERIAL || days >= FIRST_AMBIGUOUS_SERIAL)
      throw refused(
        text,
        "is ambiguous: it can be a spreadsheet's day number, a Modified Julian Day, or a year and its day. Write it as a date.",
      );
    this.warn(row, text, "the number is a spreadsheet's day, in which 43831 is 2020-01-01");
    return { epoch: SERIAL_ORIGIN + Math.round((days * DAY) / SECOND) * SECOND, resolution: days % 1 === 0 ? DAY : 0 };
  }
}
