// Simulated station series, and a writer for each series file format.
import { DEGREE, enuRotation, fromGeodetic, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { DAY, gpsWeek, toDecimalYear, toIso, YEAR } from '../../geodesy/coordinates/epoch.js';
import { add, rotateBack } from '../../geodesy/numerics/vector.js';

export const START = Date.UTC(1999, 11, 30, 12);
export const PLACE = fromGeodetic({ latitude: -33.46 * DEGREE, longitude: -70.62 * DEGREE, height: 612.3 });
const SIGMAS = [0.002, 0.003, 0.004];
/** xy, xz, yz */
const CORRELATIONS = [-0.5, 0.2, -0.3];
export const BLOCK = [0, 1, 2].flatMap((i) =>
  [0, 1, 2].map((j) => SIGMAS[i] * SIGMAS[j] * (i === j ? 1 : CORRELATIONS[i + j - 1])),
);

/**
 * Daily positions from `START`. `enuAt(years)` gives the displacement from `place` in east, north and up, in metres.
 */
export function days(count, enuAt = (years) => [0.02 * years, 0.01 * years, 0], place = PLACE) {
  return Array.from({ length: count }, (_, day) => ({
    epoch: START + day * DAY,
    xyz: add(place, rotateBack(enuRotation(place), enuAt((day * DAY) / YEAR))),
  }));
}

const mjd = (epoch) => epoch / DAY + 40587;
const nglDate = (epoch) => {
  const [, day, month, year] = new Date(epoch).toUTCString().toUpperCase().split(' ');
  return `${year.slice(2)}${month}${day} ${toDecimalYear(epoch).toFixed(4)}`;
};
const weekDay = (epoch) => `${gpsWeek(epoch)} ${new Date(epoch).getUTCDay()}`;
const lines = (rows) => `${rows.join('\n')}\n`;

/** The meridian arc by Simpson's rule, which is independent of the series expansion that the reader uses. */
function meridianArc(latitude) {
  const e2 = 0.00669438002290079;
  const radius = (at) => (6378137 * (1 - e2)) / (1 - e2 * Math.sin(at) ** 2) ** 1.5;
  const weights = Array.from({ length: 401 }, (_, i) => (i % 400 === 0 ? 1 : 2 + 2 * (i % 2)));
  return (weights.reduce((sum, weight, i) => sum + weight * radius((i * latitude) / 400), 0) * latitude) / 1200;
}

function tenv3Row(code, { epoch, xyz }) {
  const { latitude, longitude, height } = toGeodetic(xyz);
  const reference = Math.round((10 * longitude) / DEGREE) / 10;
  const [x, y] = fromGeodetic({ latitude, longitude, height: 0 });
  const metres = [(longitude - reference * DEGREE) * Math.hypot(x, y), meridianArc(latitude), height];
  const r = enuRotation(xyz);
  const cell = (i, j) =>
    BLOCK.reduce((sum, value, k) => sum + r[3 * i + Math.floor(k / 3)] * value * r[3 * j + (k % 3)], 0);
  const sigmas = [0, 1, 2].map((i) => Math.sqrt(cell(i, i)));
  const correlations = [
    [0, 1],
    [0, 2],
    [1, 2],
  ].map(([i, j]) => cell(i, j) / sigmas[i] / sigmas[j]);
  const parts = metres.map((value) => `${Math.trunc(value)} ${(value % 1).toFixed(6)}`);
  return [
    code,
    nglDate(epoch),
    Math.floor(mjd(epoch)),
    weekDay(epoch),
    reference,
    ...parts,
    '0.0000',
    ...sigmas,
    ...correlations,
  ].join(' ');
}

export const WRITERS = {
  txyz2: (code, points) =>
    lines(
      points.map(({ epoch, xyz }) =>
        [code, nglDate(epoch), ...xyz, ...SIGMAS, CORRELATIONS[0], CORRELATIONS[2], CORRELATIONS[1], 0].join(' '),
      ),
    ),
  tenv3: (code, points) =>
    lines(['site YYMMMDD yyyy.yyyy __MJD week d reflon', ...points.map((point) => tenv3Row(code, point))]),
  pos: (code, points, frame = 'NAM14') =>
    lines([
      `PBO Station Position Time Series. Reference Frame : ${frame}`,
      `4-character ID: ${code}`,
      'Station name  : Simulated_2000',
      '*YYYYMMDD HHMMSS JJJJJ.JJJJ X Y Z',
      ...points.map(({ epoch, xyz }) =>
        [
          '',
          toIso(epoch).replace(/[-:Z]/g, '').replace('T', ' '),
          mjd(epoch),
          ...xyz,
          ...SIGMAS,
          ...CORRELATIONS,
          ...new Array(12).fill(0),
          'final',
        ].join(' '),
      ),
    ]),
  xyz: (_, points) =>
    lines(
      points.map(({ epoch, xyz }) =>
        [weekDay(epoch), mjd(epoch), toIso(epoch).slice(0, -1), ...xyz, ...SIGMAS, ...CORRELATIONS].join(' '),
      ),
    ),
};
