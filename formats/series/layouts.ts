// The columns of the per-station series formats.

import {
  DEGREE,
  enuRotation,
  fromGeodetic,
  latitudeAtArc,
  parallelRadius,
} from '../../geodesy/coordinates/ellipsoid.js';
import { DAY, type Epoch } from '../../geodesy/coordinates/epoch.js';
import { fromSigmas, type Mat3, rotateBlockBack, type Vec3, vec3 } from '../../geodesy/numerics/vector.js';
import { calendarTimeIn, monthNamed } from '../input/calendar.js';
import { FileError } from '../input/file-error.js';
import { type Line, numberIn, quoted } from '../input/text.js';

export type SeriesFormat = 'txyz2' | 'tenv3' | 'pos' | 'xyz';

export interface SeriesRow {
  /** Where the rows name their station. */
  readonly code?: string;
  readonly epoch: Epoch;
  readonly xyz: Vec3;
  readonly block: Mat3;
}

export interface SeriesLayout {
  readonly format: SeriesFormat;
  /** Who defines the format. It is the default network. */
  readonly producer: string;
  /** The counts of columns that a row can have. */
  readonly columns: readonly number[];
  /** What a row starts with. No other format's does. */
  readonly start: RegExp;
  read(line: Line, fields: readonly string[]): SeriesRow;
}

export const MJD_ORIGIN = Date.UTC(1858, 10, 17);

function threeFrom(line: Line, fields: readonly string[], first: number, what: string): Vec3 {
  return vec3((i) => numberIn(line, fields[first + i], `${what} in column ${first + i + 1}`));
}

/** Noon of a day such as 95MAY18. The decimal year beside it gives the century. */
function nglNoon(line: Line, [, date, decimal]: readonly string[]): Epoch {
  const near = numberIn(line, decimal, 'the decimal year');
  const short = Number(date.slice(0, 2));
  const year = short + 100 * Math.round((near - short) / 100);
  if (Math.abs(near - year - 0.5) > 0.51)
    throw new FileError(line.number, `the date ${quoted(date)} is not in the year ${near}.`);
  return calendarTimeIn(line, date, [year, monthNamed(date.slice(2, 5)), Number(date.slice(5))]) + DAY / 2;
}

/** YYYYMMDDhhmmss, with or without ISO punctuation. */
function instantOf(line: Line, written: string): Epoch {
  const [year, month, day, hour, minute, second] = (
    /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)$/.exec(written.replace(/[-:TZ ]/gi, '')) ?? []
  )
    .slice(1)
    .map(Number);
  return calendarTimeIn(line, written, [year, month, day, hour, minute, second]);
}

/** A row says its time twice, and an edited one may have changed only one of them. */
function agreeing(line: Line, epoch: Epoch, julianDay: string): Epoch {
  const mjd = numberIn(line, julianDay, 'the modified Julian day');
  if (
    Math.floor(mjd) !== Math.floor((epoch - MJD_ORIGIN) / DAY) &&
    Math.abs(MJD_ORIGIN + mjd * DAY - epoch) > DAY / 100
  )
    throw new FileError(line.number, `the date and the modified Julian day ${mjd} disagree.`);
  return epoch;
}

/** X, Y and Z, their sigmas, and the correlations xy, xz and yz. */
function cartesian(line: Line, fields: readonly string[], first: number): Pick<SeriesRow, 'xyz' | 'block'> {
  return {
    xyz: threeFrom(line, fields, first, 'the coordinate'),
    block: fromSigmas(
      threeFrom(line, fields, first + 3, 'the sigma'),
      threeFrom(line, fields, first + 6, 'the correlation'),
    ),
  };
}

/** Northings are the meridian's arc from the equator, and eastings the parallel's from a reference meridian. */
function readTenv3(line: Line, fields: readonly string[]): SeriesRow {
  const at = (column: number, what: string): number =>
    numberIn(line, fields[column], `${what} in column ${column + 1}`);
  const [east, north, height] = [7, 9, 11].map(
    (column) => at(column, 'the whole metres') + at(column + 1, 'the fraction'),
  );
  const latitude = latitudeAtArc(north);
  const longitude = at(6, 'the reference longitude') * DEGREE + east / parallelRadius(latitude);
  const xyz = fromGeodetic({ latitude, longitude, height });
  const local = fromSigmas(threeFrom(line, fields, 14, 'the sigma'), threeFrom(line, fields, 17, 'the correlation'));
  return {
    code: fields[0],
    epoch: agreeing(line, nglNoon(line, fields), fields[3]),
    xyz,
    block: rotateBlockBack(enuRotation(xyz), local),
  };
}

export const LAYOUTS: readonly SeriesLayout[] = [
  {
    format: 'tenv3',
    producer: 'NGL',
    columns: [20, 23],
    start: /^\S+ \d\d[A-Z]{3}\d\d \S+ \d{5} \d{3,4} \d /i,
    read: readTenv3,
  },
  {
    format: 'txyz2',
    producer: 'NGL',
    columns: [13],
    start: /^\S+ \d\d[A-Z]{3}\d\d \S+ \S*[.,]/i,
    // Its correlations run xy, yz, xz.
    read: (line, fields) => ({
      code: fields[0],
      epoch: nglNoon(line, fields),
      ...cartesian(line, [...fields.slice(0, 10), fields[11], fields[10]], 3),
    }),
  },
  {
    format: 'pos',
    producer: 'EARTHSCOPE',
    columns: [24, 25],
    start: /^\d{8} \d{1,6} \d{5}/,
    read: (line, fields) => ({
      epoch: agreeing(line, instantOf(line, `${fields[0]} ${fields[1].padStart(6, '0')}`), fields[2]),
      ...cartesian(line, fields, 3),
    }),
  },
  {
    format: 'xyz',
    producer: 'IGS-SERIES',
    columns: [13],
    start: /^\d{3,4} \d \d{5}\S* \d{4}-\d\d-\d\dT/i,
    read: (line, fields) => ({
      epoch: agreeing(line, instantOf(line, fields[3]), fields[2]),
      ...cartesian(line, fields, 4),
    }),
  },
];
