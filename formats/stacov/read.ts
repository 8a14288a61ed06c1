// GIPSY's STACOV format: a line with the count of parameters and the date, a line for each parameter with its value and
// sigma, a line for each correlation, and optionally a line for each station's antenna offset.
import { DAY, type Epoch } from '../../geodesy/coordinates/epoch.js';
import { calendarTimeIn, fullYear, monthNamed } from '../input/calendar.js';
import { isCredibleVariance } from '../input/credible.js';
import { FileError } from '../input/file-error.js';
import { MOST, requireAtMost } from '../input/limits.js';
import { linesOf, numberIn, quoted, type TextLine } from '../input/text.js';

export interface StacovParameter {
  /** As written, such as "NTUS STA X". */
  readonly name: string;
  readonly value: number;
  readonly sigma: number;
  readonly line: TextLine;
}

/** The content of a STACOV file, before any computation. */
export interface Stacov {
  /** The midnight at the start of the solution's day. */
  readonly day: Epoch;
  readonly parameters: readonly StacovParameter[];
  /** Keyed by `correlationKey`. A correlation that the file leaves out is zero. */
  readonly correlations: ReadonlyMap<number, number>;
  /** The names of the stations whose antenna offset is not zero. */
  readonly offsetAntennas: readonly string[];
}

const HEADER = /^\s*(\d+)\s+PARAMETERS\s+ON\s+(\S+?)\.?(?:\s|$)/i;
const DATE = /^(\d\d|\d{4})([A-Z]{3})(\d\d?)$/i;
const PARAMETER = /^\s*(\d+)\s+([A-Za-z0-9]\S*\s.*?)\s+(\S+)\s+\+-\s+(\S+)$/;
const CORRELATION = /^\s*(\d+)\s+(\d+)\s+(\S+)$/;
const ANTENNA = /^\s*(\S+)\s+ANTENNA\s+\S+\s+(\S+)\s+(\S+)\s+(\S+)/i;
/** Rounding can put a correlation of one this far above one. */
const ROUNDING = 1e-6;

export function isStacov(text: Buffer): boolean {
  return HEADER.test(text.toString('latin1', 0, 1000));
}

/** A key for a pair of parameters, which are counted from 0. It is the same for either order. */
export function correlationKey(i: number, j: number): number {
  return Math.max(i, j) * MOST.sparseParameters + Math.min(i, j);
}

function headerIn(line: TextLine): { count: number; day: Epoch } {
  const [, count, date] = HEADER.exec(line.text) ?? [];
  if (count === undefined)
    throw new FileError(line.number, 'a STACOV file starts with a line such as "27 PARAMETERS ON 17MAY03."');
  const [, year, month = '', day] = DATE.exec(date) ?? [];
  requireAtMost(Number(count), MOST.sparseParameters, 'parameters', line.number);
  return {
    count: Number(count),
    day: calendarTimeIn(line, date, [fullYear(Number(year)), monthNamed(month), Number(day)]),
  };
}

function parameterIn(line: TextLine, expected: number, count: number): StacovParameter {
  const [, index, name, value, sigma] = PARAMETER.exec(line.text) ?? [];
  if (Number(index) !== expected)
    throw new FileError(
      line.number,
      `expected parameter ${expected} of the ${count} that the first line announces, as "${expected} CODE STA X value +- sigma".`,
    );
  const parameter = {
    name: name.replace(/\s+/g, ' ').toUpperCase(),
    value: numberIn(line, value, 'the value'),
    sigma: numberIn(line, sigma, 'the sigma'),
    line,
  };
  if (!(parameter.sigma > 0 && isCredibleVariance(parameter.sigma ** 2)))
    throw new FileError(line.number, `the sigma ${quoted(sigma)} is too large or too small to be true.`);
  return parameter;
}

function addCorrelation(line: TextLine, count: number, correlations: Map<number, number>): void {
  const [, first, second, written] = CORRELATION.exec(line.text) ?? [];
  if (written === undefined)
    throw new FileError(
      line.number,
      HEADER.test(line.text)
        ? 'a second solution starts here. Split the file, so that each day is a file of its own.'
        : `expected a correlation after the ${count} parameters, as two parameter numbers and a value.`,
    );
  const [i, j, value] = [Number(first) - 1, Number(second) - 1, numberIn(line, written, 'the correlation')];
  if (Math.min(i, j) < 0 || Math.max(i, j) >= count)
    throw new FileError(line.number, `the file has parameters 1 to ${count}, and this names ${first} and ${second}.`);
  const before = i === j ? 1 : (correlations.get(correlationKey(i, j)) ?? value);
  if (Math.abs(value) > 1 + ROUNDING || Math.abs(value - before) > ROUNDING)
    throw new FileError(line.number, `${quoted(written)} cannot be the correlation of ${first} and ${second}.`);
  if (i !== j) correlations.set(correlationKey(i, j), value);
}

/** `text` is from `plainText`. */
export function parseStacov(text: Buffer): Stacov {
  let header: { count: number; day: Epoch } | undefined;
  const parameters: StacovParameter[] = [];
  const correlations = new Map<number, number>();
  const offsetAntennas: string[] = [];
  for (const line of linesOf(text)) {
    const [, station, ...offsets] = ANTENNA.exec(line.text) ?? [];
    if (!header) header = headerIn(line);
    else if (parameters.length < header.count) parameters.push(parameterIn(line, parameters.length + 1, header.count));
    else if (station === undefined) addCorrelation(line, header.count, correlations);
    else if (offsets.some((offset) => numberIn(line, offset, 'the antenna offset') !== 0)) offsetAntennas.push(station);
  }
  if (!header) throw new FileError(null, 'it is empty.');
  if (parameters.length < header.count)
    throw new FileError(null, `it was cut short after ${parameters.length} of its ${header.count} parameters.`);
  return { day: header.day, parameters, correlations, offsetAntennas };
}

/** The file gives no time of day, so the solution is taken to hold at noon. */
export function epochOf({ day }: Stacov): Epoch {
  return day + DAY / 2;
}
