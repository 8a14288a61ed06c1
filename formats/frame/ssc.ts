// The ITRF's SSC tables, in which each segment has a row for its position and a row for its velocity.

import { type Epoch, fromDecimalYear } from '../../geodesy/coordinates/epoch.js';
import type { FrameSegment } from '../../geodesy/coordinates/frame.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { isYearOfGnss } from '../input/calendar.js';
import { FileError } from '../input/file-error.js';
import { byStation, MOST } from '../input/limits.js';
import { codeIn, parseDomes, requireOnEarth, type StationName } from '../input/station-name.js';
import { linesOf, numberIn, parseNumber, printable, quoted, type TextLine } from '../input/text.js';
import { boundaryIn } from '../input/time.js';
import { credibleSigmas, type FrameFile, requireSlow } from './frame-file.js';
import type { FrameFormat } from './frame-format.js';

const STARTS_WITH_DOMES = /^\s*\d{5}[A-Z]\d{3}\s/i;
const POSITION_ROW = /^\s*(\S{9})\s(.*?)(?:GNSS|GPS|SLR|LLR|VLBI|DORIS)\s+(\S{4})\s+(-?\d*[.,]\d+\s.*)$/is;
const HAS_COORDINATES = /\d{5}[.,]\d{3}/;

function vectorIn(line: TextLine, fields: readonly string[], what: string): Vec3 {
  if (fields.length < 6)
    throw new FileError(line.number, `the line is cut short: it needs the ${what} in X, Y and Z, and three sigmas.`);
  return vec3((axis) => numberIn(line, fields[axis], `the ${what}`));
}

/** `2 96:277:00000 03:113:00000` from ITRF2005 on; `2 AFTER 98:361` or `BETWEEN 97:144-98:158` before. */
function validityIn(line: TextLine, text: string): Pick<FrameSegment, 'validFrom' | 'validTo'> {
  const match =
    /^(?:\d+ )?(?:(\S+:\d{5}) (\S+:\d{5})|AFTER (\d\d:\d{3})|BEFORE (\d\d:\d{3})|BETWEEN (\d\d:\d{3}) ?- ?(\d\d:\d{3}))$|^\d*$/i.exec(
      text,
    );
  if (!match)
    throw new FileError(
      line.number,
      `cannot read the validity ${quoted(text)}; expected a solution number, a start and an end.`,
    );
  const time = (value?: string): Epoch | null =>
    value ? boundaryIn(line, value.length === 6 ? `${value}:00000` : value) : null;
  return {
    validFrom: time(match[1] ?? match[3] ?? match[5]) ?? -Infinity,
    validTo: time(match[2] ?? match[4] ?? match[6]) ?? Infinity,
  };
}

function readPair(
  first: TextLine,
  second: TextLine | undefined,
  referenceEpoch: Epoch,
): StationName & { segment: FrameSegment; line: number } {
  const match = POSITION_ROW.exec(first.text);
  if (!match)
    throw new FileError(
      first.number,
      'expected a position row: DOMES number, name, technique, code, X, Y, Z and sigmas.',
    );
  const [, domes, name, written, rest] = match;
  const code = codeIn(first, written);
  const [again, ...velocityFields] = second?.text.trim().split(/\s+/) ?? [];
  if (!second || again !== domes || POSITION_ROW.test(second.text))
    throw new FileError(first.number, `station ${code} has no velocity row after its position row.`);
  const fields = rest.split(/\s+/);
  const xyz = vectorIn(first, fields, 'position');
  const velocity = vectorIn(second, velocityFields, 'velocity');
  requireOnEarth(code, xyz, first.number);
  requireSlow(code, velocity, second.number);
  const [sigma, velocitySigma] = [fields, velocityFields].map((row, i) =>
    credibleSigmas(
      code,
      vec3((axis) => parseNumber(row[3 + axis]) ?? 0),
      [first, second][i].number,
    ),
  );
  const segment = {
    ...validityIn(first, fields.slice(6).join(' ')),
    referenceEpoch,
    xyz,
    sigma,
    velocity,
    velocitySigma,
  };
  return {
    code,
    point: '',
    domes: parseDomes(domes),
    description: printable(name) || null,
    segment,
    line: first.number,
  };
}

function isRow({ text }: TextLine): boolean {
  return STARTS_WITH_DOMES.test(text) || HAS_COORDINATES.test(text);
}

/** The decimal year that the title gives as the epoch. Undefined if there is none, or no row follows the title. */
function titleEpoch(text: Buffer): string | undefined {
  let year: string | undefined;
  for (const line of linesOf(text)) {
    if (isRow(line)) return year;
    year ??= /EPOCH\s*(?:(?:OF|:)\s*)?(\d{4}(?:\.\d+)?)(?![-/:\d])/i.exec(line.text)?.[1];
  }
  return undefined;
}

function readSsc(text: Buffer): FrameFile {
  const year = titleEpoch(text);
  if (!isYearOfGnss(Number(year)))
    throw new FileError(null, `its title gives the epoch ${year}, which is outside the years of GNSS.`);
  const rows = [...linesOf(text)].filter(isRow);
  const pairs = rows.flatMap((row, i) =>
    i % 2 === 0 ? [readPair(row, rows[i + 1], fromDecimalYear(Number(year)))] : [],
  );
  byStation(pairs, 'segments', MOST.positionsOfStation);
  const stations = [...groupBy(pairs, ({ code, domes }) => `${code} ${domes}`).values()].map((members) => {
    const clash = members.find((a, i) =>
      members
        .slice(0, i)
        .some((b) => a.segment.validFrom === b.segment.validFrom && a.segment.validTo === b.segment.validTo),
    );
    if (clash) throw new FileError(clash.line, `station ${clash.code} already has a segment with this validity.`);
    const { code, point, domes, description } = members[0];
    return { code, point, domes, description, segments: members.map(({ segment }) => segment), postSeismic: [] };
  });
  return { stations, warnings: [] };
}

export const ITRF_SSC: FrameFormat = {
  kind: 'frame',
  name: 'an ITRF SSC table',
  hallmark: 'whose title says AT EPOCH 2010.0, or the like',
  recognises: (text) => titleEpoch(text) !== undefined,
  read: readSsc,
};
