// A table as spreadsheets save it: with any common separator, a title above it, and empty rows.

import { CsvError, parse } from 'csv-parse/sync';
import { DensifyError } from '../../errors/densify-error.js';
import { FileError } from '../input/file-error.js';
import { KINDS, MOST, requireAtMost } from '../input/limits.js';
import { parseNumber, quoted } from '../input/text.js';
import { decodeText } from './decode.js';
import { unguarded } from './write.js';

export interface SheetOptions {
  /** Of a file that is not UTF-8 or UTF-16. */
  readonly encoding?: string;
  /** For dates such as 01/02/2024. */
  readonly dateOrder?: 'DMY' | 'MDY' | 'YMD';
}

export interface Columns<Name extends string> {
  /** What each can be called, in lower case and without blanks or punctuation. */
  readonly names: Readonly<Record<Name, readonly string[]>>;
  /** The header is the first row that has one of each of these lists. */
  readonly required: readonly (readonly Name[])[];
}

export interface Row<Name extends string> {
  /** As a spreadsheet counts them. */
  readonly number: number;
  /** Trimmed. Undefined for a column that the file lacks. */
  readonly cells: Readonly<Partial<Record<Name, string>>>;
}

export interface Sheet<Name extends string> {
  readonly rows: readonly Row<Name>[];
  /** The headings that mean nothing here. */
  readonly others: readonly string[];
  readonly warnings: readonly string[];
}

const SEPARATORS = [',', ';', '\t', '|'];
/** Lines above the header. */
const LONGEST_TITLE = 30;
const LONGEST_HEADING = 100;

function inRow({ number }: { readonly number: number }, reason: string): FileError {
  return new FileError(null, `row ${number}: ${reason}`);
}

/** Runs `read`, and puts the row in front of its complaints. */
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

function nameOf<Name extends string>(heading: string, { names }: Columns<Name>): Name | undefined {
  const key = keyOf(heading);
  return (Object.keys(names) as Name[]).find((name) => names[name].includes(key));
}

/** Where the header starts, how many lines stand above it, and its separator. */
export function findHeader<Name extends string>(
  text: string,
  columns: Columns<Name>,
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

/** Before they are made. A separator in quotes counts too, and so does a carriage return alone, which ends a row. */
function requireFewCells(text: string, separator: string): void {
  let [rows, cells] = [0, 0];
  for (let at = 0; at < text.length; at++) {
    if (text[at] === separator) cells++;
    else if (text[at] === '\n' || (text[at] === '\r' && text[at + 1] !== '\n')) rows++;
  }
  requireAtMost(rows, KINDS.list.lines, 'rows');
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

export function readSheet<Name extends string>(
  bytes: Uint8Array,
  columns: Columns<Name>,
  { encoding }: SheetOptions,
): Sheet<Name> {
  const { text, warnings } = decodeText(bytes, encoding);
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
  // Beside a column under its own name, one under another of its names is the user's own.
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
  const rows = records.flatMap((record, i): Row<Name>[] => {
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
