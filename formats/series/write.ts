// Writes a station's positions as CSV, NGL's tenv3, EarthScope's pos or GeoJSON.
import { arcAtLatitude, DEGREE, enuRotation, parallelRadius, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { DAY, type Epoch, gpsWeek, gpsWeekStart, toDecimalYear, toIso, YEAR } from '../../geodesy/coordinates/epoch.js';
import { type Mat3, rotate, rotateBlock, subtract, type Vec3, vec3, ZERO } from '../../geodesy/numerics/vector.js';
import { fixedField as field } from '../input/text.js';
import { enuColumns, LIST_WRITERS, type Properties, placeColumns } from '../lists/point-list.js';
import { MJD_ORIGIN } from './fields.js';

export interface WrittenPoint {
  readonly epoch: Epoch;
  readonly xyz: Vec3;
  /** The 3x3 covariance of `xyz`, in m². Null if the source gives none. */
  readonly block: Mat3 | null;
  readonly outlier: boolean;
}

export interface WrittenSeries {
  readonly id: string;
  readonly code: string;
  readonly description: string | null;
  readonly frame: string;
  readonly origin: Vec3;
  readonly released: Epoch;
  /** What has been done to the positions, and any warnings about them. */
  readonly notes: readonly string[];
  readonly points: readonly WrittenPoint[];
}

interface SigmasAndCorrelations {
  readonly sigmas: Vec3;
  /** Between the first and second components, the first and third, and the second and third. */
  readonly correlations: Vec3;
}

const J2000 = Date.UTC(2000, 0, 1, 12);

/** Zeros for a point without a covariance. */
function sigmasAndCorrelationsOf(block: Mat3 | null): SigmasAndCorrelations {
  const sigmas = block ? vec3((axis) => Math.sqrt(Math.max(0, block[4 * axis]))) : ZERO;
  const between = (i: number, j: number): number =>
    block && sigmas[i] * sigmas[j] > 0 ? block[3 * i + j] / (sigmas[i] * sigmas[j]) : 0;
  return { sigmas, correlations: [between(0, 1), between(0, 2), between(1, 2)] };
}

function localSigmasAndCorrelations({ xyz, block }: WrittenPoint): SigmasAndCorrelations {
  return sigmasAndCorrelationsOf(block && rotateBlock(enuRotation(xyz), block));
}

function fixed(values: readonly number[], width: number, decimals: number): string {
  return values.map((value) => ` ${value.toFixed(decimals).padStart(width)}`).join('');
}

/** The frame's name as a single word, since readers of these formats take only one word. */
export function frameWord(frame: string): string {
  return field(frame, 120).trim().replace(/\s+/g, '_');
}

function wordOf(code: string): string {
  return field(code, 4).replaceAll(' ', '_');
}

function rowsOf({ id, frame, origin, points }: WrittenSeries): Properties[] {
  const rotation = enuRotation(origin);
  return points.map((point) => {
    const { epoch, xyz, block, outlier } = point;
    const { sigmas, correlations } = localSigmasAndCorrelations(point);
    return {
      station: id,
      frame,
      epoch: toIso(epoch),
      decimal_year: +toDecimalYear(epoch).toFixed(6),
      ...placeColumns(xyz),
      ...enuColumns('', rotate(rotation, subtract(xyz, origin))),
      ...enuColumns('sigma_', block && sigmas),
      ...Object.fromEntries(
        ['en', 'eu', 'nu'].map((name, k) => [`correlation_${name}`, block && +correlations[k].toFixed(4)]),
      ),
      outlier,
    };
  });
}

function csv(series: WrittenSeries): Generator<string> {
  return LIST_WRITERS.csv(rowsOf(series));
}

function geojson(series: WrittenSeries): Generator<string> {
  return LIST_WRITERS.geojson(rowsOf(series), { frame: series.frame, notes: series.notes });
}

/** Each coordinate is written as whole metres, which stay the same through the file, and a remainder. */
function* tenv3({ code, frame, origin, points }: WrittenSeries): Generator<string> {
  const meridian = Math.round((10 * toGeodetic(origin).longitude) / DEGREE) / 10;
  const grid = (xyz: Vec3): Vec3 => {
    const { latitude, longitude, height } = toGeodetic(xyz);
    const turn = longitude - meridian * DEGREE;
    return [Math.atan2(Math.sin(turn), Math.cos(turn)) * parallelRadius(latitude), arcAtLatitude(latitude), height];
  };
  const whole = grid(origin).map(Math.trunc);
  yield `site YYMMMDD yyyy.yyyy __MJD week d reflon _e0(m) __east(m) ____n0(m) _north(m) u0(m) ____up(m) _ant(m) sig_e(m) sig_n(m) sig_u(m) __corr_en __corr_eu __corr_nu Reference Frame: ${frameWord(frame)}\n`;
  for (const point of points) {
    const noon = DAY * (Math.floor(point.epoch / DAY) + 0.5);
    const [, day, month, year] = new Date(noon).toUTCString().toUpperCase().split(' ');
    const week = gpsWeek(noon);
    const times = `${year.slice(2)}${month}${day} ${(2000 + (noon - J2000) / YEAR).toFixed(4)} ${Math.floor((noon - MJD_ORIGIN) / DAY)} ${String(week).padStart(4)} ${Math.floor((noon - gpsWeekStart(week)) / DAY)}`;
    const parts = grid(point.xyz).map(
      (value, axis) => fixed([whole[axis]], [6, 9, 5][axis], 0) + fixed([value - whole[axis]], 9, 6),
    );
    const { sigmas, correlations } = localSigmasAndCorrelations(point);
    yield `${wordOf(code)} ${times}${fixed([meridian], 6, 1)}${parts.join('')}  0.0000${fixed(sigmas, 8, 6)}${fixed(correlations, 9, 6)}\n`;
  }
}

function stamp(epoch: Epoch): string {
  return toIso(epoch).slice(0, 19).replace(/[-:]/g, '').replace('T', ' ');
}

function degrees(xyz: Vec3): string {
  const { latitude, longitude, height } = toGeodetic(xyz);
  return fixed([latitude / DEGREE, (longitude / DEGREE + 360) % 360], 15, 10) + fixed([height], 10, 5);
}

/** Other programs skip exactly this many lines of field description. */
const POS_DESCRIPTION_LINES = 25;

function* pos({ code, description, frame, origin, released, notes, points }: WrittenSeries): Generator<string> {
  const described = [
    'Epoch         Date, time (UTC) and modified Julian day',
    'X Y Z         Geocentric, with sigmas Sx Sy Sz, in meters, and their correlations',
    'NLat Elong    Degrees on GRS80, and the ellipsoidal height in meters',
    'dN dE dU      From the reference position, with sigmas Sn Se Su, in meters, and their correlations',
    'Sigmas        Zero where the source gives none',
    ...notes.map((note) => `Note          ${field(note, 200).trimEnd()}`),
  ];
  yield [
    `PBO Station Position Time Series. Reference Frame : ${frameWord(frame)}`,
    'Format Version: 1.1.0',
    `4-character ID: ${wordOf(code)}`,
    `Station name  : ${field(description ?? code, 60).trimEnd()}`,
    `First Epoch   : ${stamp(points[0].epoch)}`,
    `Last Epoch    : ${stamp(points[points.length - 1].epoch)}`,
    `Release Date  : ${stamp(released)}`,
    `XYZ Reference position :${fixed(origin, 14, 5)} (${frameWord(frame)})`,
    `NEU Reference position :${degrees(origin)} (${frameWord(frame)}/GRS80)`,
    'Start Field Description',
    ...Array.from({ length: POS_DESCRIPTION_LINES }, (_, i) => described[i] ?? '-'),
    'End Field Description',
    '*YYYYMMDD HHMMSS JJJJJ.JJJJ X Y Z Sx Sy Sz Rxy Rxz Ryz NLat Elong Height dN dE dU Sn Se Su Rne Rnu Reu Soln',
    '',
  ].join('\n');
  const rotation = enuRotation(origin);
  for (const point of points) {
    const { epoch, xyz, block } = point;
    const [own, { sigmas, correlations }] = [sigmasAndCorrelationsOf(block), localSigmasAndCorrelations(point)];
    const northFirst = ([east, north, up]: Vec3): number[] => [north, east, up];
    yield [
      ` ${stamp(epoch)}${fixed([(epoch - MJD_ORIGIN) / DAY], 10, 4)}${fixed(xyz, 14, 5)}${fixed(own.sigmas, 8, 5)}${fixed(own.correlations, 6, 3)}`,
      `    ${degrees(xyz)}  ${fixed(northFirst(rotate(rotation, subtract(xyz, origin))), 9, 5)}  ${fixed(northFirst(sigmas), 8, 5)}`,
      `${fixed([correlations[0], correlations[2], correlations[1]], 6, 3)} final\n`,
    ].join('');
  }
}

/** Each writer yields its file in pieces. The series must have at least one point. */
export const SERIES_WRITERS = { csv, tenv3, pos, geojson };
