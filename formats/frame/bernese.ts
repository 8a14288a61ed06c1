// A pair of Bernese CRD and VEL files, in Bernese's own layout or in that of SIRGAS, which adds sigmas and data spans.

import { listed } from '../../errors/listed.js';
import { DAY, type Epoch } from '../../geodesy/coordinates/epoch.js';
import type { FrameSegment } from '../../geodesy/coordinates/frame.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { norm, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { calendarTimeIn } from '../input/calendar.js';
import { FileError } from '../input/file-error.js';
import { byStation, FILE_LIMITS, MOST } from '../input/limits.js';
import { LF, plainText } from '../input/plain-text.js';
import { codeIn, parseDomes, requireOnEarth } from '../input/station-name.js';
import { linesOf, numberIn, printable, quoted, type TextLine } from '../input/text.js';
import { WrongFileError } from '../input/wrong-file.js';
import { credibleSigmas, type FrameFile } from './frame-file.js';
import type { PairedFrameFormat } from './frame-format.js';

interface BerneseRow {
  readonly line: number;
  /** The station's name as written, with its point code and solution number if it has them. */
  readonly name: string;
  readonly code: string;
  readonly domes: string | null;
  readonly point: string;
  readonly value: Vec3;
  readonly sigma?: Vec3;
  readonly dataFrom?: Epoch;
  readonly dataTo?: Epoch;
}

export interface BerneseFile {
  readonly kind: 'CRD' | 'VEL';
  readonly datum: string | null;
  readonly epoch: Epoch | null;
  readonly rows: readonly BerneseRow[];
}

const TITLES = /^\s*NUM\s+STATION NAME\s+(\S+)/i;
const ROW = /^\s*(?:\d+|\*+)\s+(\S(?:.*?\S)??)\s+(-?\d*\.\d+\s.*)$/s;
const THREE_VALUES = /^(-?\d*\.\d{3,}(\s+|$)){3}/;
const SPAN = /^([!-~]+) +(\d+) +(\d{4}-\d\d-\d\d) +(\d{4}-\d\d-\d\d)$/;
/** m/yr. A larger velocity is taken to be in another unit. */
const FASTEST = 20;
const PAIRING = 'a Bernese frame is a CRD file and a VEL file';

function isBernese(text: Buffer): boolean {
  return /^[ \t]*NUM\s+STATION NAME/im.test(text.toString('latin1', 0, 20_000));
}

function timeIn(line: TextLine, written: string): Epoch {
  return calendarTimeIn(line, written, written.split(/\D+/).map(Number));
}

function readRow(line: TextLine, hasSigmas: boolean): BerneseRow {
  const [, name, rest] = ROW.exec(line.text) ?? [];
  if (!name)
    throw new FileError(line.number, `expected a number, a station and three values, and found ${quoted(line.text)}.`);
  const fields = rest.split(/\s+/);
  const vectorAt = (offset: number, what: string): Vec3 =>
    vec3((axis) => numberIn(line, fields[(hasSigmas ? 2 : 1) * axis + offset], what));
  const [code, domes = ''] = name.toUpperCase().split(/\s+/);
  const row = {
    line: line.number,
    name: `${code} ${domes}`,
    code: codeIn(line, code),
    domes: parseDomes(domes),
    point: '',
    value: vectorAt(0, 'the value'),
  };
  if (!hasSigmas) return row;
  const [, point, solution, from, to] = SPAN.exec(fields.slice(6).join(' ')) ?? [];
  if (!point)
    throw new FileError(line.number, 'expected a point code, a solution number and two dates after the values.');
  return {
    ...row,
    name: `${row.name} ${point} ${solution}`,
    point: point.toUpperCase(),
    sigma: credibleSigmas(row.code, vectorAt(1, 'the sigma'), line.number),
    dataFrom: timeIn(line, from),
    dataTo: timeIn(line, to) + DAY,
  };
}

/**
 * The lines that are rows of the table. After a ruler or a comment, free text and further rows can both follow, so only
 * lines with three values count there.
 */
function rowLines(lines: readonly TextLine[]): TextLine[] {
  const end = lines.findIndex(({ text }) => /^\s*(\*?-{5}|#)/.test(text));
  return lines.filter(({ text }, i) => end < 0 || i < end || THREE_VALUES.test(ROW.exec(text)?.[2] ?? ''));
}

/**
 * A last value that has been cut short still reads as a number. It shows by having fewer decimals than the other two.
 */
function refuseCutValue(line: TextLine): void {
  const [, x, y, z = ''] = /\.(\d+)\s+-?\d*\.(\d+)\s+-?\d*(?:\.(\d*))?$/.exec(line.text.slice(-100)) ?? [];
  if (x && x.length === y.length && z.length < y.length)
    throw new FileError(line.number, 'the file ends inside a value. It was cut short: fetch it again.');
}

export function readBernese(bytes: Uint8Array): BerneseFile {
  const text = plainText(bytes, FILE_LIMITS.stations);
  const lines = [...linesOf(text)];
  if (lines.length === 0) throw new FileError(null, 'the file is empty.');
  const at = lines.findIndex(({ text }) => TITLES.test(text));
  if (at < 0) throw new FileError(null, 'this is not a Bernese CRD or VEL file: it has no line NUM STATION NAME.');
  const first = `${TITLES.exec(lines[at].text)?.[1]}`.toUpperCase();
  if (!/^V?X/.test(first))
    throw new FileError(lines[at].number, 'its columns are not geocentric. Use the files with X, Y and Z.');
  if (/[[(]\s*[mck]m\b/i.test(lines[at].text)) throw new FileError(lines[at].number, 'its columns are not in metres.');
  const stated = (pattern: RegExp): { line: TextLine; text: string } | undefined =>
    lines.slice(0, at).flatMap(
      (line) =>
        pattern
          .exec(line.text.replace(/\s+/g, ' '))
          ?.slice(1)
          .map((text) => ({ line, text })) ?? [],
    )[0];
  const epoch = stated(/EPOCH\s*:\s*(\d{4}-\d\d-\d\d(?:[ T]\d\d?:\d\d(?::\d\d)?)?)/i);
  const datum = stated(/(?:GEODETIC DATUM|Reference frame)\s*:\s*(.+?)(?:\s+EPOCH.*)?$/i);
  const body = rowLines(lines.slice(at + 1));
  if (text.at(-1) !== LF && body.at(-1) === lines.at(-1)) refuseCutValue(body[body.length - 1]);
  const hasSigmas = /sig_/i.test(lines[at].text);
  const rows = body.map((line) => readRow(line, hasSigmas));
  if (rows.length === 0) throw new FileError(null, 'it has no stations.');
  byStation(rows, 'rows', MOST.positionsOfStation);
  for (const [first, repeat] of groupBy(rows, ({ name }) => name).values())
    if (repeat)
      throw new FileError(repeat.line, `${first.name.trim()} is given twice; the first is at line ${first.line}.`);
  return {
    kind: first.startsWith('V') ? 'VEL' : 'CRD',
    datum: datum ? printable(datum.text) : null,
    epoch: epoch ? timeIn(epoch.line, epoch.text) : null,
    rows,
  };
}

/** As in a SINEX frame, a segment is valid until the next segment's data starts, and the last segment has no end. */
export function berneseFrame(positions: BerneseFile, velocities: BerneseFile): FrameFile {
  const { epoch, datum } = positions;
  if (positions.kind !== 'CRD' || velocities.kind !== 'VEL')
    throw new WrongFileError(null, `${PAIRING}, in that order.`, { lacks: 'velocity file' });
  if (epoch === null) throw new FileError(null, 'its header gives no epoch.');
  if (datum && velocities.datum && datum.toUpperCase() !== velocities.datum.toUpperCase())
    throw new FileError(null, `it is in ${quoted(datum)}, and its velocities in ${quoted(velocities.datum)}.`);
  const velocityByName = new Map(velocities.rows.map((row) => [row.name, row]));
  const lacking: string[] = [];
  const stations = [
    ...groupBy(positions.rows, ({ code, domes, point }) => `${code} ${domes} ${point}`).values(),
  ].flatMap((own) => {
    const { code, domes, point } = own[0];
    const dated = own.toSorted((a, b) => (a.dataFrom ?? 0) - (b.dataFrom ?? 0));
    const segments = dated.flatMap(({ name, line, value, sigma, dataFrom, dataTo }, i): FrameSegment[] => {
      const velocity = velocityByName.get(name);
      if (!velocity || (own.length > 1 && dataFrom === undefined)) return [];
      requireOnEarth(code, value, line);
      if (norm(velocity.value) > FASTEST) throw new FileError(null, `the velocity of ${code} is not in metres a year.`);
      const [validFrom, validTo] = [i > 0 ? Number(dataFrom) : -Infinity, dated[i + 1]?.dataFrom ?? Infinity];
      return [
        {
          validFrom,
          validTo,
          dataFrom,
          dataTo,
          referenceEpoch: epoch,
          xyz: value,
          sigma,
          velocity: velocity.value,
          velocitySigma: velocity.sigma,
        },
      ];
    });
    if (segments.length === own.length) return [{ code, domes, point, description: null, segments, postSeismic: [] }];
    lacking.push(code);
    return [];
  });
  if (stations.length === 0) throw new FileError(null, 'none of its stations is in the VEL file. Is it the right one?');
  const warning = `These stations are left out, because they have no velocity, or have several positions without dates: ${listed(lacking)}.`;
  return { stations, statedFrame: datum ?? undefined, warnings: lacking.length > 0 ? [warning] : [] };
}

export const BERNESE_FRAME: PairedFrameFormat<BerneseFile> = {
  kind: 'frame',
  name: 'a Bernese CRD file',
  hallmark: 'which has the line NUM STATION NAME',
  recognises: isBernese,
  pairing: PAIRING,
  velocityPaths: (path) => ['VEL', 'vel'].map((ending) => path.replace(/\.crd(?=(\.gz|\.z)?$)/i, `.${ending}`)),
  readHalf: readBernese,
  join: berneseFrame,
};
