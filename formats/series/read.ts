import { listed } from '../../errors/listed.js';
import { type Epoch, toIso } from '../../geodesy/coordinates/epoch.js';
import { NOMINAL_SIGMA } from '../../geodesy/coordinates/weighting.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { diagonal3, distance, invert3, type Mat3, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../geodesy/stations/identity.js';
import { isCredibleVariance } from '../input/credible.js';
import { FileError } from '../input/file-error.js';
import { KINDS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { requireOnEarth } from '../input/station-name.js';
import { clipped, type Line, linesOf, quoted } from '../input/text.js';
import { isSinex } from '../sinex/blocks.js';
import { LAYOUTS, type SeriesFormat, type SeriesLayout, type SeriesRow } from './layouts.js';

export interface SeriesPosition {
  readonly epoch: Epoch;
  readonly xyz: Vec3;
  readonly block: Mat3;
  /** False where the file gives no usable covariance, and `block` is a typical one. */
  readonly hasSigma: boolean;
}

/** One station's positions, already in a frame. */
export interface StationSeries {
  readonly format: SeriesFormat;
  readonly producer: string;
  readonly code: string;
  readonly description: string | null;
  /** As the header or the file's name has it. */
  readonly frame: string | null;
  /** Where it stood at first, whatever single points say. */
  readonly xyz: Vec3;
  /** Oldest first. */
  readonly positions: readonly SeriesPosition[];
  readonly warnings: readonly string[];
}

type NumberedRow = SeriesRow & { readonly line: number };

/** A header is never longer. */
const HEADER_LINES = 100;
const FIRST_POINTS = 30;

function fieldsOf({ text }: Line): string[] {
  return text.trim().split(/\s+/);
}

function isComment({ text }: Line): boolean {
  return /^\s*([#*%]|site\s+YYMMMDD)/i.test(text);
}

/** The format of the first data row, if this is a series at all. `text` is from `plainText`. */
export function seriesLayout(text: Buffer): { layout: SeriesLayout; line: number } | undefined {
  if (isSinex(text) && !/^\s*\*YYYYMMDD/.test(text.toString('latin1', 0, 20))) return undefined;
  for (const line of linesOf(text)) {
    const layout = isComment(line) ? undefined : LAYOUTS.find(({ start }) => start.test(fieldsOf(line).join(' ')));
    if (layout) return { layout, line: line.number };
    if (line.number > HEADER_LINES) break;
  }
  return undefined;
}

function readRow(layout: SeriesLayout, line: Line): NumberedRow {
  const fields = fieldsOf(line);
  if (!layout.columns.includes(fields.length)) {
    const hint = fields.length < layout.columns[0] ? 'It may be cut short.' : 'Two rows may have run together.';
    throw new FileError(
      line.number,
      `a ${layout.format} row has ${layout.columns.join(' or ')} columns, and this one has ${fields.length}. ${hint}`,
    );
  }
  return { ...layout.read(line, fields), line: line.number };
}

function stated(header: readonly Line[], label: RegExp): string | undefined {
  return header
    .map(({ text }) => label.exec(text)?.[1])
    .find(Boolean)
    ?.trim();
}

function codeOf(layout: SeriesLayout, header: readonly Line[], rows: readonly NumberedRow[], fileName: string): string {
  const [first] = rows;
  const other = rows.find(({ code }) => code?.toUpperCase() !== first.code?.toUpperCase());
  if (other)
    throw new FileError(
      other.line,
      `this row is of ${quoted(other.code ?? '')}, and the first of ${quoted(first.code ?? '')}. Give each station a file of its own.`,
    );
  const code =
    first.code ??
    stated(header, /^\s*4-character ID\s*:\s*(\S+)/i) ??
    /^([A-Z0-9]{4})(\d\d[A-Z]{3})?([-_. ]|$)/i.exec(fileName)?.[1];
  if (code === undefined)
    throw new FileError(
      null,
      `this ${layout.format} file does not say whose series it is. Start the file's name with the station's four-character code, as in CKSV_igs.xyz.`,
    );
  if (!/^[A-Z0-9_-]{4}$/i.test(code))
    throw new FileError(first.code ? first.line : null, `${quoted(code)} is not a four-character station code.`);
  return code.toUpperCase();
}

/** NGL names a frame or a plate only in the file's name: POTS.IGS14.tenv3, POTS.EU.tenv3. */
function frameOf(header: readonly Line[], fileName: string): string | null {
  const frame =
    stated(header, /Reference Frame\s*:\s*(\S+)/i) ??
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

function middleOf(rows: readonly NumberedRow[]): Vec3 {
  return vec3((axis) => median(rows.map(({ xyz }) => xyz[axis])));
}

/** NGL `txyz2` and `tenv3`, EarthScope `.pos` or IGS `.xyz`, told apart by content. The last names its station only in `fileName`. */
export function readSeries(bytes: Uint8Array, fileName = ''): StationSeries {
  const text = plainText(bytes, KINDS.series);
  const found = seriesLayout(text);
  if (!found) throw new FileError(null, 'it has no row of a txyz2, tenv3, pos or xyz series.');
  const { layout } = found;
  const lines = [...linesOf(text)];
  const header = lines.filter(({ number }) => number < found.line);
  // A damaged first row must not pass for the end of the header.
  const damaged = header.find(
    (line) => !isComment(line) && fieldsOf(line).filter((field) => /^[-+]?[\d.]+(e[-+]\d+)?$/i.test(field)).length > 6,
  );
  if (damaged) throw new FileError(damaged.number, `this row does not start as a ${layout.format} row does.`);
  const all = lines
    .filter((line) => line.number >= found.line && !isComment(line))
    .map((line) => readRow(layout, line));
  const code = codeOf(layout, header, all, fileName);
  const warnings: string[] = [];
  if (layout.format === 'xyz' && !fileName.startsWith(`${code}.`) && !/^\w{4}(\d\d[A-Z]{3})?_igs/i.test(fileName))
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

  const middle = middleOf(all);
  requireOnEarth(code, middle, all[0].line);
  const isNear = ({ xyz }: NumberedRow): boolean => distance(xyz, middle) < SAME_DOMES_RADIUS;
  if (2 * all.filter(isNear).length <= all.length)
    throw new FileError(null, 'most of its positions are over 1 km apart, so it is not the series of one station.');
  note(
    'Left out, being over 1 km from the others, as another station of the same code would be',
    all.filter((row) => !isNear(row)),
  );
  const rows = withoutRepeats(all.filter(isNear), warnings);

  const isUsable = ({ block }: NumberedRow): boolean =>
    [0, 4, 8].every((at) => isCredibleVariance(block[at])) && invert3(block) !== undefined;
  note(
    'A sigma of zero or impossible correlations, so weighted as a typical row',
    rows.filter((row) => !isUsable(row)),
  );
  const typical = diagonal3(
    vec3((axis) => median(rows.filter(isUsable).map(({ block }) => block[4 * axis])) || NOMINAL_SIGMA ** 2),
  );
  return {
    format: layout.format,
    producer: layout.producer,
    code,
    description: clipped(stated(header, /^\s*Station name\s*:(.*)/i) ?? '', 80) || null,
    frame: frameOf(header, fileName),
    xyz: middleOf(rows.slice(0, FIRST_POINTS)),
    positions: rows.map((row) => ({
      epoch: row.epoch,
      xyz: row.xyz,
      hasSigma: isUsable(row),
      block: isUsable(row) ? row.block : typical,
    })),
    warnings,
  };
}
