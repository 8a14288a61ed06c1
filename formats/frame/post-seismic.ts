import { groupBy } from '../../geodesy/numerics/group-by.js';
import { LARGEST_OFFSET } from '../input/credible.js';
import { FileError } from '../input/file-error.js';
import { KINDS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { parseDomes } from '../input/station-name.js';
import { type Line, linesOf, numberIn, printable } from '../input/text.js';
import { sinexTimeIn } from '../input/time.js';
import { dataLines, isSinex, splitBlocks } from '../sinex/blocks.js';
import { optional } from '../sinex/fields.js';
import { readParameters } from '../sinex/parameters.js';
import type { Sinex } from '../sinex/sinex.js';
import { readSites } from '../sinex/sites.js';
import { siteIndex } from '../sinex/stations.js';
import type { StationTerm } from './frame-file.js';

/** ITRF2014 calls the vertical H in SINEX. */
const AXIS: Record<string, number> = { E: 0, N: 1, U: 2, H: 2 };

/** The terms of models 0 to 4 in the ITRF's table. */
const MODELS: readonly (readonly StationTerm['kind'][])[] = [[], ['log'], ['exp'], ['log', 'exp'], ['exp', 'exp']];

const TABLE_ROW = /^\s*(?:(\S{4})\s+(?:(\S{1,2})\s+)?(\S{9})\s+(\S+:\d{3}:\d{5})\s+)?([ENU])\s+(\d)(.*)$/i;

const YEARS = { least: 1e-12, most: 1e12 };

function timeConstant(years: number, line: number): number {
  if (!(years > 0)) throw new FileError(line, `the time constant ${years} is not positive.`);
  if (years < YEARS.least || years > YEARS.most)
    throw new FileError(line, `the time constant ${years} is not credible.`);
  return years;
}

function amplitudeOf(metres: number, line: number): number {
  if (Math.abs(metres) > LARGEST_OFFSET) throw new FileError(line, `the amplitude of ${metres} m is not credible.`);
  return metres;
}

/** Each amplitude row goes with the time-constant row of the same rank. Those say `m` in ITRF2014, and mean years. */
export function sinexPostSeismic(sinex: Pick<Sinex, 'sites' | 'spans' | 'estimates'>): StationTerm[] {
  const lookUp = siteIndex(sinex);
  const rows = sinex.estimates.filter(({ type }) => /^[AT](LOG|EXP)_[ENUH]$/.test(type));
  return [
    ...groupBy(rows, ({ type, code, point, epoch }) => [type.slice(1), code, point, epoch].join()).values(),
  ].flatMap((members) => {
    const [amplitudes, constants] = ['A', 'T'].map((letter) => members.filter(({ type }) => type[0] === letter));
    const { type, code, point, epoch, line } = members[0];
    if (amplitudes.length !== constants.length)
      throw new FileError(line, `the A${type.slice(1)} and T${type.slice(1)} rows of ${code} do not pair up.`);
    if (epoch === null) throw new FileError(line, `the earthquake of ${code} has no time.`);
    return amplitudes.map((amplitude, i) => {
      if (amplitude.unit !== 'm')
        throw new FileError(amplitude.line, `${amplitude.type} is in "${amplitude.unit}", and SINEX has it in m.`);
      return {
        code,
        point,
        domes: lookUp(amplitude).name.domes,
        kind: type.includes('LOG') ? 'log' : 'exp',
        earthquake: epoch,
        axis: AXIS[type[5]],
        amplitude: amplitudeOf(amplitude.value, amplitude.line),
        timeConstantYears: timeConstant(constants[i].value, constants[i].line),
      };
    });
  });
}

/** Three rows, east, north and up, for each earthquake at a station; amplitudes in millimetres. */
function readEvent(rows: readonly Line[]): StationTerm[] {
  const matches = [0, 1, 2].map((axis) => {
    const match = TABLE_ROW.exec(rows[axis]?.text ?? '');
    if (match && AXIS[match[5].toUpperCase()] === axis && Boolean(match[1]) === (axis === 0)) return match;
    const expected =
      axis === 0 ? 'a code, point, DOMES number, earthquake time, E and a model number' : `the ${'ENU'[axis]} row`;
    throw new FileError(
      (rows[axis] ?? rows[0]).number,
      `this is not a post-seismic table, or it is cut: expected ${expected}.`,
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
      amplitude: amplitudeOf(numberIn(rows[axis], fields[2 * i], 'the amplitude') / 1000, rows[axis].number),
      timeConstantYears: timeConstant(numberIn(rows[axis], fields[2 * i + 1], 'the time constant'), rows[axis].number),
    }));
  });
}

function readTerms(text: Buffer): StationTerm[] {
  if (isSinex(text)) {
    const file = splitBlocks(text, true);
    return sinexPostSeismic({
      sites: readSites(dataLines(file, 'SITE/ID')),
      spans: [],
      estimates: readParameters(dataLines(file, 'SOLUTION/ESTIMATE')),
    });
  }
  const rows = [...linesOf(text)].filter((line) => !line.text.startsWith('#'));
  return rows.flatMap((_, i) => (i % 3 === 0 ? readEvent(rows.slice(i, i + 3)) : []));
}

/** Post-seismic models, in SINEX or in the ITRF's .dat table. */
export function readPostSeismic(bytes: Uint8Array): StationTerm[] {
  const terms = readTerms(plainText(bytes, KINDS.stations));
  if (terms.length === 0) throw new FileError(null, 'it holds no post-seismic models.');
  return terms;
}
