import { DensifyError } from '../../errors/densify-error.js';
import { ifDefinite, invert } from '../linalg/invert.js';
import { apply, dot, fromRows, multiply, range } from '../linalg/matrix.js';
import { robustSigma, sum } from '../numerics/statistics.js';
import { cross, type Mat3, rotate, subtract, type Vec3, vec3, vectorAt } from '../numerics/vector.js';
import { enuRotation } from './ellipsoid.js';

export interface PoleStation {
  readonly xyz: Vec3;
  /** m/yr. Only east and north are used. */
  readonly velocityEnu: Vec3;
  readonly sigmaEnu: Vec3;
  readonly eastNorthCorrelation: number;
}

/** A rigid rotation: v = ω × x. */
export interface EulerPole {
  /** rad/yr */
  readonly rotation: Vec3;
  /** The covariance of `rotation`. It is scaled by `reducedChiSquare` if that exceeds 1. */
  readonly covariance: Mat3;
  readonly reducedChiSquare: number;
  /** The indices of the stations that were rejected. */
  readonly rejected: readonly number[];
  /** m/yr: the WRMS of the kept stations' east and north residuals. */
  readonly wrms: readonly [number, number];
}

/**
 * m/yr, added to every sigma in quadrature. No plate is more rigid than this, and a datum station's own sigma can be
 * nearly zero.
 */
const SIGMA_FLOOR = 1e-4;
/** A station is rejected if a standardised residual exceeds this many robust sigmas. */
const THRESHOLD = 4;
const FEWEST_TO_REJECT = 5;

/** A station's velocity minus the plate's. The up component is unchanged. */
export function relativeVelocity(rotation: Vec3, xyz: Vec3, velocityEnu: Vec3): Vec3 {
  const [east, north] = subtract(velocityEnu, rotate(enuRotation(xyz), cross(rotation, xyz)));
  return [east, north, velocityEnu[2]];
}

function sigmasOf({ sigmaEnu }: PoleStation): number[] {
  return [0, 1].map((axis) => Math.hypot(sigmaEnu[axis], SIGMA_FLOOR));
}

/**
 * A station's east and north observation equations, decorrelated and scaled to unit variance. Each row holds three
 * partials and then the observation.
 */
function whitenedRows(station: PoleStation): number[][] {
  const { xyz, velocityEnu, sigmaEnu, eastNorthCorrelation } = station;
  const sigmas = sigmasOf(station);
  const [east, north] = [0, 1].map((axis) =>
    [...cross(xyz, vectorAt(enuRotation(xyz), axis)), velocityEnu[axis]].map((value) => value / sigmas[axis]),
  );
  const correlation = (eastNorthCorrelation * sigmaEnu[0] * sigmaEnu[1]) / (sigmas[0] * sigmas[1]);
  return [east, north.map((value, i) => (value - correlation * east[i]) / Math.sqrt(1 - correlation ** 2))];
}

function adjust(rows: readonly number[][]): { rotation: Vec3; cofactors: Mat3 } {
  const a = fromRows(
    rows.map((row) => row.slice(0, 3)),
    3,
  );
  const inverse = ifDefinite(() => invert(multiply(a, a, 'AtB'), 1e-9));
  if (!inverse) {
    throw new DensifyError(
      'BAD_USER_INPUT',
      'An Euler pole needs at least two stations with a velocity, at different places. Name more, or further apart.',
    );
  }
  const rightHandSide = range(3).map((j) => sum(rows.map((row) => row[j] * row[3])));
  return { rotation: vectorAt(apply(inverse, rightHandSide), 0), cofactors: [...inverse.data] };
}

/**
 * Fits a pole to the horizontal velocities by weighted least squares, with no correlation between stations. Outliers
 * are rejected one at a time, the worst first.
 */
export function fitEulerPole(stations: readonly PoleStation[], rejectOutliers: boolean): EulerPole {
  const rows = stations.map(whitenedRows);
  for (let kept = range(stations.length); ; ) {
    const { rotation, cofactors } = adjust(kept.flatMap((i) => rows[i]));
    const residual = (row: number[]): number => row[3] - dot(rotation, row);
    const leverage = (row: number[]): number => dot(rotate(cofactors, vectorAt(row, 0)), row);
    const standardized = kept.map((i) =>
      rows[i].map((row) => residual(row) / Math.sqrt(Math.max(0.05, 1 - leverage(row)))),
    );
    const sizes = standardized.map((pair) => Math.max(...pair.map(Math.abs)));
    const worst = sizes.reduce((at, size, i) => (size > sizes[at] ? i : at), 0);
    const limit = THRESHOLD * Math.max(1, robustSigma(standardized.flat()));
    if (rejectOutliers && kept.length >= FEWEST_TO_REJECT && sizes[worst] > limit) {
      kept = kept.filter((_, i) => i !== worst);
      continue;
    }
    const reducedChiSquare = sum(kept.flatMap((i) => rows[i].map((row) => residual(row) ** 2))) / (2 * kept.length - 3);
    const used = kept.map((i) => stations[i]);
    const wrms = (axis: number): number =>
      Math.sqrt(
        sum(
          used.map(
            (station) =>
              (relativeVelocity(rotation, station.xyz, station.velocityEnu)[axis] / sigmasOf(station)[axis]) ** 2,
          ),
        ) / sum(used.map((station) => sigmasOf(station)[axis] ** -2)),
      );
    const inFit = new Set(kept);
    return {
      rotation,
      covariance: cofactors.map((value) => value * Math.max(1, reducedChiSquare)),
      reducedChiSquare,
      rejected: range(stations.length).filter((i) => !inFit.has(i)),
      wrms: [wrms(0), wrms(1)],
    };
  }
}

/**
 * `place` holds the pole's longitude and geocentric latitude, in radians, and its rate in rad/yr. `sigmas` holds their
 * sigmas.
 */
export function describePole({ rotation, covariance }: Pick<EulerPole, 'rotation' | 'covariance'>): {
  place: Vec3;
  sigmas: Vec3;
} {
  const [x, y, z] = rotation;
  // A pole on the Earth's axis has no longitude, and a zero rotation has no pole. The lower bound keeps their sigmas
  // finite, though huge.
  const [equatorial, rate] = [Math.hypot(x, y), Math.hypot(x, y, z)].map((value) => Math.max(value, 1e-30));
  const partials: Vec3[] = [
    [-y / equatorial ** 2, x / equatorial ** 2, 0],
    [(-x * z) / (equatorial * rate ** 2), (-y * z) / (equatorial * rate ** 2), equatorial / rate ** 2],
    [x / rate, y / rate, z / rate],
  ];
  return {
    place: [Math.atan2(y, x), Math.atan2(z, equatorial), rate],
    sigmas: vec3((i) => Math.sqrt(dot(partials[i], rotate(covariance, partials[i])))),
  };
}
