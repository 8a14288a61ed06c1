// A table as spreadsheets save it: with any common separator, a title above it, and empty rows.

import { CsvError, parse } from 'csv-parse/sync';
import { DensifyError } from '../../errors/densify-error.js';
import { FileError } from '../input/file-error.js';
import { FILE_LIMITS, MOST, requireAtMost } from '../input/limits.js';
import { parseNumber, quoted } from '../input/text.js';
import { decodeSheet } from './decode.js';
import { unguarded } from './write.js';

export interface SheetOptions {
  /** The encoding of a file that is not UTF-8 or UTF-16. */
  readonly encoding?: string;
  /** The order of day, month and year in ambiguous dates such as 01/02/2024. */
  readonly dateOrder?: 'DMY' | 'MDY' | 'YMD';
}

export interface SheetColumns<Column extends string> {
  /** The headings that each column can have, in lower case and without blanks or punctuation. */
  readonly names: Readonly<Record<Column, readonly string[]>>;
  /** The header is the first row that has at least one column from each of these lists. */
  readonly required: readonly (readonly Column[])[];
}

export interface SheetRow<Column extends string> {
  /** The row's number, as a spreadsheet shows it. */
  readonly number: number;
  /** Trimmed. Undefined for a column that the file lacks. */
  readonly cells: Readonly<Partial<Record<Column, string>>>;
}

export interface Sheet<Column extends string> {
  readonly rows: readonly SheetRow<Column>[];
  /** The headings that belong to no known column. */
  readonly others: readonly string[];
  readonly warnings: readonly string[];
}

const SEPARATORS = [',', ';', '\t', '|'];
/** How many lines are searched for the header. */
const LONGEST_TITLE = 30;
const LONGEST_HEADING = 100;

function inRow({ number }: { readonly number: number }, reason: string): FileError {
  return new FileError(null, `row ${number}: ${reason}`);
}

/** Runs `read`, and puts the row's number in front of the message of a refusal. */
export function readingRow<T>(row: { readonly number: number }, read: () => T): T {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof DensifyError)) throw error;
    throw error.code === 'CONFLICT'
      ? new DensifyError(error.code, `row ${row.number}: ${error.message}`)
      : inRow(row, error.message);
  }
}

/** Undefined for an empty cell. A decimal comma counts as a point. */
export function numberInCell(text: string | undefined, what: string): number | undefined {
  const value = text ? parseNumber(text.replace(',', '.').replace('−', '-')) : undefined;
  if (text && value === undefined) throw new DensifyError('BAD_FILE', `${what} ${quoted(text)} is not a number.`);
  return value;
}

function keyOf(heading: string): string {
  return heading
    .slice(0, LONGEST_HEADING)
    .toLowerCase()
    .replace(/\(.*\)|[^a-z0-9]/g, '');
}

function nameOf<Column extends string>(heading: string, { names }: SheetColumns<Column>): Column | undefined {
  const key = keyOf(heading);
  return (Object.keys(names) as Column[]).find((name) => names[name].includes(key));
}

/** Where the header starts, how many lines stand above it, and its separator. */
export function findHeader<Column extends string>(
  text: string,
  columns: SheetColumns<Column>,
): { at: number; above: number; separator: string } | undefined {
  for (let above = 0, at = 0; above < LONGEST_TITLE && at < text.length; above++) {
    const end = text.indexOf('\n', at) + 1 || text.length;
    for (const separator of SEPARATORS) {
      const names = text
        .slice(at, end)
        .split(separator, 200)
        .map((heading) => nameOf(heading, columns));
      if (columns.required.every((some) => some.some((name) => names.includes(name)))) return { at, above, separator };
    }
    at = end;
  }
  return undefined;
}

/**
 * Checks the limits on rows and cells before parsing allocates them. The counts are upper bounds, since a separator
 * inside quotes counts too. A carriage return alone also ends a row.
 */
function requireFewCells(text: string, separator: string): void {
  let [rows, cells] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    if (text[at] === separator) cells++;
    else if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) rows++;
  }
  requireAtMost(rows, FILE_LIMITS.list.lines, 'rows');
  requireAtMost(rows + cells, MOST.cells, 'cells');
}

function recordsOf(text: string, delimiter: string, above: number): string[][] {
  requireFewCells(text, delimiter);
  try {
    const record_delimiter = ['\r\n', '\n', '\r'];
    return parse(text, { delimiter, record_delimiter, relax_column_count: true, relax_quotes: true, ltrim: true });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw inRow(
      { number: above + Number(error.records) + 1 },
      'a quotation mark opens a cell here, and none closes it.',
    );
  }
}

export function readSheet<Column extends string>(
  bytes: Uint8Array,
  columns: SheetColumns<Column>,
  { encoding }: SheetOptions,
): Sheet<Column> {
  const { text, warnings } = decodeSheet(bytes, encoding);
  const header = findHeader(text, columns);
  if (!header) {
    const wanted = columns.required.map(([name]) => name).join(', ');
    throw new FileError(null, text.trim() ? `no row at its top has the headings ${wanted}.` : 'the file is empty.');
  }
  const { at, above, separator } = header;
  // 0x1a is the end-of-file mark of DOS.
  const [headings, ...records] = recordsOf(text.slice(at).replaceAll('\x1a', ''), separator, above).map((record) =>
    record.map((cell) => cell.trim()),
  );
  requireAtMost(headings.length, MOST.columns, 'columns', above + 1);
  // If a column is present under its main name, a heading with one of its other names is the user's own column.
  const keys = headings.map(keyOf);
  const names = keys
    .map((key) => nameOf(key, columns))
    .map((name, i) => (name && name !== keys[i] && keys.includes(name) ? undefined : name));
  const twice = names.findIndex((name, i) => name && names.indexOf(name) < i);
  if (twice >= 0)
    throw inRow({ number: above + 1 }, `two columns stand for ${names[twice]}, the second ${quoted(headings[twice])}.`);
  const width = headings.findLastIndex(Boolean) + 1;
  const repeated = headings.join();
  const named = names.flatMap((name, column) => (name ? [{ name, column }] : []));
  const rows = records.flatMap((record, i): SheetRow<Column>[] => {
    const number = above + i + 2;
    const isRemark = /^#( |$)/.test(record[0]) && !record.slice(1).some(Boolean);
    if (!record.some(Boolean) || isRemark || record.join() === repeated) return [];
    if (record.slice(width).some(Boolean))
      throw inRow({ number }, `it has more cells than the header. Put quotes around a cell that holds the separator.`);
    const cells = named.map(({ name, column }) => [name, unguarded(record[column] ?? '').replaceAll('\r\n', '\n')]);
    return [{ number, cells: Object.fromEntries(cells) }];
  });
  return { rows, others: headings.filter((heading, i) => heading && !names[i]), warnings };
}
