// Reads the series formats that have a header, and then a row of blank-separated fields for each epoch.
import { listed } from '../../errors/listed.js';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import { NOMINAL_SIGMA } from '../../geodesy/coordinates/weighting.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { diagonal3, distance, invert3, type Mat3, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../geodesy/stations/identity.js';
import { isCredibleVariance } from '../input/credible.js';
import { FileError } from '../input/file-error.js';
import { requireOnEarth } from '../input/station-name.js';
import { clipped, linesOf, quoted, type TextLine } from '../input/text.js';
import { isSinex } from '../sinex/blocks.js';
import type { SeriesContent, SeriesFormat } from './station-series.js';

export interface SeriesRow {
  /** Present if the format's rows name their station. */
  readonly code?: string;
  readonly epoch: Epoch;
  readonly xyz: Vec3;
  /** The 3x3 covariance of `xyz`, in m². */
  readonly block: Mat3;
}

export interface RowLayout<Id extends string = string> extends Pick<SeriesFormat<Id>, 'id' | 'name' | 'producer'> {
  /** The numbers of columns that a row can have, smallest first. */
  readonly columns: readonly number[];
  /** Matches the start of a row, with single blanks between its fields. It must not match a row of another format. */
  readonly start: RegExp;
  readRow(line: TextLine, fields: readonly string[]): SeriesRow;
  /** Whether to warn that the station's code is a guess from the file's name. */
  isCodeGuessed?(code: string, fileName: string): boolean;
}

type NumberedRow = SeriesRow & { readonly line: number };

/** The first row must come within about this many lines. */
const HEADER_LINES = 100;
/** The station's initial position is the median of this many rows. */
const FIRST_POINTS = 30;

function fieldsOf({ text }: TextLine): string[] {
  return text.trim().split(/\s+/);
}

function isComment({ text }: TextLine): boolean {
  return /^\s*([#*%]|site\s+YYMMMDD)/i.test(text);
}

/** The line number of the first row in this layout. */
function firstRowOf({ start }: RowLayout, text: Buffer): number | undefined {
  // A pos file without its header starts with a * line, as a SINEX file without its header can.
  if (isSinex(text) && !/^\s*\*YYYYMMDD/.test(text.toString('latin1', 0, 20))) return undefined;
  for (const line of linesOf(text)) {
    if (!isComment(line) && start.test(fieldsOf(line).join(' '))) return line.number;
    if (line.number > HEADER_LINES) break;
  }
  return undefined;
}

function readRow(layout: RowLayout, line: TextLine): NumberedRow {
  const fields = fieldsOf(line);
  if (!layout.columns.includes(fields.length)) {
    const hint = fields.length < layout.columns[0] ? 'It may be cut short.' : 'Two rows may have run together.';
    throw new FileError(
      line.number,
      `a ${layout.id} row has ${layout.columns.join(' or ')} columns, and this one has ${fields.length}. ${hint}`,
    );
  }
  return { ...layout.readRow(line, fields), line: line.number };
}

function headerValue(header: readonly TextLine[], label: RegExp): string | undefined {
  return header
    .map(({ text }) => label.exec(text)?.[1])
    .find(Boolean)
    ?.trim();
}

function codeOf(
  layout: RowLayout,
  header: readonly TextLine[],
  rows: readonly NumberedRow[],
  fileName: string,
): string {
  const [first] = rows;
  const other = rows.find(({ code }) => code?.toUpperCase() !== first.code?.toUpperCase());
  if (other)
    throw new FileError(
      other.line,
      `this row is of ${quoted(other.code ?? '')}, but the first row is of ${quoted(first.code ?? '')}. Give each station a file of its own.`,
    );
  const code =
    first.code ??
    headerValue(header, /^\s*4-character ID\s*:\s*(\S+)/i) ??
    /^([A-Z0-9]{4})(\d\d[A-Z]{3})?([-_. ]|$)/i.exec(fileName)?.[1];
  if (code === undefined)
    throw new FileError(
      null,
      `this ${layout.id} file does not name its station. Start the file's name with the station's four-character code, as in CKSV_igs.xyz.`,
    );
  if (!/^[A-Z0-9_-]{4}$/i.test(code))
    throw new FileError(first.code ? first.line : null, `${quoted(code)} is not a four-character station code.`);
  return code.toUpperCase();
}

/** NGL names a frame or a plate only in the file's name: POTS.IGS14.tenv3, POTS.EU.tenv3. */
function frameOf(header: readonly TextLine[], fileName: string): string | null {
  const frame =
    headerValue(header, /Reference Frame\s*:\s*(\S+)/i) ??
    /^\w{4}\.([A-Z]{2}|(?:IGS|IGb|ITRF|NA)\d{2,4})\.t(?:env3|xyz2)/i.exec(fileName)?.[1];
  return frame ? clipped(frame, 40).toUpperCase() : null;
}

function withoutRepeats(rows: readonly NumberedRow[], warnings: string[]): NumberedRow[] {
  const inOrder = rows.toSorted((a, b) => a.epoch - b.epoch);
  const kept = inOrder.filter((row, i) => {
    const before = inOrder[i - 1];
    if (before?.epoch !== row.epoch) return true;
    if (distance(before.xyz, row.xyz) === 0) return false;
    throw new FileError(
      row.line,
      `${toIso(row.epoch)} has another position at line ${before.line}. Remove one of them.`,
    );
  });
  if (kept.length < rows.length) warnings.push(`${rows.length - kept.length} rows repeat another, and count once.`);
  return kept;
}

function medianPosition(rows: readonly NumberedRow[]): Vec3 {
  return vec3((axis) => median(rows.map(({ xyz }) => xyz[axis])));
}

function readRows(layout: RowLayout, text: Buffer, fileName: string): SeriesContent {
  const firstRow = firstRowOf(layout, text);
  if (firstRow === undefined) throw new FileError(null, `it has no row of ${layout.name}.`);
  const lines = [...linesOf(text)];
  const header = lines.filter(({ number }) => number < firstRow);
  // A damaged first row must not be mistaken for the last line of the header.
  const damaged = header.find(
    (line) => !isComment(line) && fieldsOf(line).filter((field) => /^[-+]?[\d.]+(e[-+]\d+)?$/i.test(field)).length > 6,
  );
  if (damaged) throw new FileError(damaged.number, `this row does not start as a ${layout.id} row does.`);
  const all = lines.filter((line) => line.number >= firstRow && !isComment(line)).map((line) => readRow(layout, line));
  const code = codeOf(layout, header, all, fileName);
  const warnings: string[] = [];
  if (layout.isCodeGuessed?.(code, fileName))
    warnings.push(`The station is taken to be ${code}, from the start of the file's name.`);
  const note = (what: string, some: readonly NumberedRow[]): void => {
    if (some.length > 0)
      warnings.push(
        `${what}: line ${listed(
          some.map(({ line }) => String(line)),
          5,
        )}.`,
      );
  };

  const middle = medianPosition(all);
  requireOnEarth(code, middle, all[0].line);
  const isNear = ({ xyz }: NumberedRow): boolean => distance(xyz, middle) < SAME_DOMES_RADIUS;
  if (2 * all.filter(isNear).length <= all.length)
    throw new FileError(null, 'most of its positions are over 1 km apart, so it is not the series of one station.');
  note(
    'Rows over 1 km from the others are left out, since they may be of another station with the same code',
    all.filter((row) => !isNear(row)),
  );
  const rows = withoutRepeats(all.filter(isNear), warnings);

  const isUsable = ({ block }: NumberedRow): boolean =>
    [0, 4, 8].every((at) => isCredibleVariance(block[at])) && invert3(block) !== undefined;
  note(
    'Rows with a sigma of zero or impossible correlations are weighted as a typical row',
    rows.filter((row) => !isUsable(row)),
  );
  const typical = diagonal3(
    vec3((axis) => median(rows.filter(isUsable).map(({ block }) => block[4 * axis])) || NOMINAL_SIGMA ** 2),
  );
  return {
    code,
    description: clipped(headerValue(header, /^\s*Station name\s*:(.*)/i) ?? '', 80) || null,
    frame: frameOf(header, fileName),
    xyz: medianPosition(rows.slice(0, FIRST_POINTS)),
    positions: rows.map((row) => ({
      epoch: row.epoch,
      xyz: row.xyz,
      hasSigma: isUsable(row),
      block: isUsable(row) ? row.block : typical,
    })),
    warnings,
  };
}

export function rowFormat<Id extends string>(layout: RowLayout<Id>): SeriesFormat<Id> {
  return {
    kind: 'series',
    id: layout.id,
    name: layout.name,
    hallmark: 'with blanks between the columns',
    producer: layout.producer,
    recognises: (text) => firstRowOf(layout, text) !== undefined,
    firstRow: (text) => firstRowOf(layout, text),
    read: (text, fileName) => readRows(layout, text, fileName),
  };
}
