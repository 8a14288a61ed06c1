import { FileError } from '../input/file-error.js';
import { parseDomes } from '../input/station-name.js';
import { linesOf, numberIn, printable, type TextLine } from '../input/text.js';
import { sinexTimeIn } from '../input/time.js';
import { optional } from '../sinex/fields.js';
import type { StationTerm } from './frame-file.js';
import type { PostSeismicFormat } from './frame-format.js';
import { AXIS, credibleAmplitude, credibleTimeConstant } from './post-seismic.js';

/** The terms of models 0 to 4 in the ITRF's table. */
const MODELS: readonly (readonly StationTerm['kind'][])[] = [[], ['log'], ['exp'], ['log', 'exp'], ['exp', 'exp']];

const TABLE_ROW = /^\s*(?:(\S{4})\s+(?:(\S{1,2})\s+)?(\S{9})\s+(\S+:\d{3}:\d{5})\s+)?([ENU])\s+(\d)(.*)$/i;

/** Reads the three rows (east, north and up) of one earthquake at one station. The amplitudes are in millimetres. */
function readEvent(rows: readonly TextLine[]): StationTerm[] {
  const matches = [0, 1, 2].map((axis) => {
    const match = TABLE_ROW.exec(rows[axis]?.text ?? '');
    if (match && AXIS[match[5].toUpperCase()] === axis && Boolean(match[1]) === (axis === 0)) return match;
    const expected =
      axis === 0 ? 'a code, point, DOMES number, earthquake time, E and a model number' : `the ${'ENU'[axis]} row`;
    throw new FileError(
      (rows[axis] ?? rows[0]).number,
      `this is not a post-seismic table, or it was cut short: expected ${expected}.`,
    );
  });
  const [, code, point = '', domes, time] = matches[0];
  const earthquake = sinexTimeIn(rows[0], time);
  if (earthquake === null) throw new FileError(rows[0].number, `the earthquake of ${code} has no time.`);
  const station = {
    code: printable(code).toUpperCase(),
    point: optional(printable(point)),
    domes: parseDomes(domes),
    earthquake,
  };
  return matches.flatMap((match, axis) => {
    const kinds = MODELS[Number(match[6])];
    if (!kinds)
      throw new FileError(rows[axis].number, `there is no post-seismic model ${match[6]}; they run from 0 to 4.`);
    const fields = match[7].replace(/(\d)-/g, '$1 -').trim().split(/\s+/);
    return kinds.map((kind, i) => ({
      ...station,
      kind,
      axis,
      amplitude: credibleAmplitude(numberIn(rows[axis], fields[2 * i], 'the amplitude') / 1000, rows[axis].number),
      timeConstantYears: credibleTimeConstant(
        numberIn(rows[axis], fields[2 * i + 1], 'the time constant'),
        rows[axis].number,
      ),
    }));
  });
}

function rowsOf(text: Buffer): TextLine[] {
  return [...linesOf(text)].filter((line) => !line.text.startsWith('#'));
}

export const ITRF_POST_SEISMIC: PostSeismicFormat = {
  kind: 'post-seismic models',
  name: 'an ITRF post-seismic table',
  recognises: (text) => TABLE_ROW.test(rowsOf(text)[0]?.text ?? ''),
  // The table has no header, so any file may be one with a damaged first row.
  resembles: () => true,
  read(text) {
    const rows = rowsOf(text);
    return rows.flatMap((_, i) => (i % 3 === 0 ? readEvent(rows.slice(i, i + 3)) : []));
  },
};
