// The seven-parameter Helmert transformation: its partials, and whether a set of stations can determine it.

import { eigenPairs } from '../linalg/eigen.js';
import { fromRows, type Matrix, multiply, transpose, zeros } from '../linalg/matrix.js';
import { rms } from '../numerics/statistics.js';
import { add, centroid, cross, distance, subtract, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import { EARTH_RADIUS } from './ellipsoid.js';

export const HELMERT_PARAMETERS = ['TRANSLATION', 'ROTATION', 'SCALE'] as const;
export type HelmertParameter = (typeof HELMERT_PARAMETERS)[number];

/** With the IERS's signs: target = X + T + D X + R × X. T is in metres, D is a ratio, and R is in radians. */
export interface Helmert {
  readonly translation: Vec3;
  readonly scale: number;
  readonly rotation: Vec3;
}

/** T + D X + R × X. */
export function helmertShift(helmert: Helmert, xyz: Vec3): Vec3 {
  return add(add(helmert.translation, xyz, helmert.scale), cross(helmert.rotation, xyz));
}

export function applyHelmert(helmert: Helmert, xyz: Vec3): Vec3 {
  return add(xyz, helmertShift(helmert, xyz));
}

/**
 * How the design matrix A is parametrised. `columns` says which of (Tx, Ty, Tz, D, Rx, Ry, Rz) are estimated. Scale and
 * rotation act about `centre`, and are expressed in metres at the distance `radius` from it. About the geocentre, a
 * small network's scale and rotations could hardly be separated from its translations.
 */
export interface HelmertBasis {
  readonly columns: readonly number[];
  readonly centre: Vec3;
  readonly radius: number;
}

const COLUMNS = ['TRANSLATION', 'TRANSLATION', 'TRANSLATION', 'SCALE', 'ROTATION', 'ROTATION', 'ROTATION'] as const;
const ALL_COLUMNS = [...COLUMNS.keys()];

export function helmertBasis(
  points: readonly Vec3[],
  parameters: readonly HelmertParameter[] = HELMERT_PARAMETERS,
): HelmertBasis {
  const columns = ALL_COLUMNS.filter((col) => parameters.includes(COLUMNS[col]));
  if (!parameters.includes('TRANSLATION')) return { columns, centre: ZERO, radius: EARTH_RADIUS };
  const centre = centroid(points);
  return { columns, centre, radius: rms(points.map((point) => distance(point, centre))) || 1 };
}

/** The design matrix A, with three rows for each point. */
export function partials({ columns, centre, radius }: HelmertBasis, points: readonly Vec3[]): Matrix {
  const a = zeros(3 * points.length, columns.length);
  const { cols, data } = a;
  const factor = 1 / radius;
  for (let i = 0; i < points.length; i++) {
    const x = factor * (points[i][0] - centre[0]);
    const y = factor * (points[i][1] - centre[1]);
    const z = factor * (points[i][2] - centre[2]);
    const rows = [1, 0, 0, x, 0, z, -y, 0, 1, 0, y, -z, 0, x, 0, 0, 1, z, y, -x, 0];
    for (let row = 0; row < 3; row++)
      for (let j = 0; j < cols; j++) data[(3 * i + row) * cols + j] = rows[7 * row + columns[j]];
  }
  return a;
}

/** The transformation whose displacements are A times `coefficients`. */
export function toHelmert({ columns, centre, radius }: HelmertBasis, coefficients: ArrayLike<number>): Helmert {
  const all = new Float64Array(7);
  for (const [i, col] of columns.entries()) all[col] = coefficients[i];
  const factor = all[3] / radius;
  const rotation = vec3((axis) => all[4 + axis] / radius);
  const translation = subtract(
    add(
      vec3((axis) => all[axis]),
      centre,
      -factor,
    ),
    cross(rotation, centre),
  );
  return { translation, scale: factor, rotation };
}

/** A matrix M such that the columns of A M are orthonormal. M has as many columns as A has independent columns. */
export function orthonormalizer(a: Matrix): Matrix {
  const pairs = eigenPairs(multiply(a, a, 'AtB'));
  const independent = pairs.filter(({ value }) => value > 1e-13 * pairs[pairs.length - 1].value);
  return transpose(
    fromRows(
      independent.map(({ value, vector }) => vector.map((v) => v / Math.sqrt(value))),
      a.cols,
    ),
  );
}

/**
 * Orthonormal columns that span the displacements which the parameters can give these points. With all the parameters
 * there are seven, or fewer if the points lie on a line.
 */
export function datumDirections(points: readonly Vec3[], parameters?: readonly HelmertParameter[]): Matrix {
  const a = partials(helmertBasis(points, parameters), points);
  return multiply(a, orthonormalizer(a));
}

/**
 * Limits on a network's width divided by its length. Stations along 2,000 km of a great circle nearly reach `weak`
 * through the Earth's curvature alone.
 */
const NARROW = { undetermined: 1e-3, weak: 0.05 };
/**
 * Metres, RMS. A cluster of stations this wide, with one distant station, determines the rotation about the line
 * between them well enough.
 */
const WIDE_CLUSTER = 20e3;

/** The RMS spread of the points about `centre` along its three principal axes, smallest first. */
function spreads(points: readonly Vec3[], centre: Vec3): number[] {
  const moments = zeros(3);
  for (const point of points)
    for (let p = 0; p < 3; p++)
      for (let q = 0; q < 3; q++) moments.data[3 * p + q] += (point[p] - centre[p]) * (point[q] - centre[q]);
  return eigenPairs(moments).map(({ value }) => Math.sqrt(Math.max(0, value) / points.length));
}

export function stationsNeeded(parameters: readonly HelmertParameter[]): number {
  if (parameters.includes('ROTATION')) return parameters.includes('TRANSLATION') ? 3 : 2;
  return parameters.includes('TRANSLATION') && parameters.includes('SCALE') ? 2 : 1;
}

/**
 * The reason why these stations cannot determine the parameters, or undefined if they can. To define a `datum`, a weak
 * geometry is refused too. For a `reduction`, in which the parameters are only eliminated, a weak geometry is accepted.
 */
export function geometryFault(
  points: readonly Vec3[],
  parameters: readonly HelmertParameter[],
  use: 'datum' | 'reduction' = 'datum',
): 'too few' | 'collinear' | undefined {
  const needed = stationsNeeded(parameters);
  if (points.length < needed) return 'too few';
  if (needed === 1) return undefined;
  const [, width, length] = spreads(points, parameters.includes('TRANSLATION') ? centroid(points) : ZERO);
  if (length < 1) return 'too few';
  if (!parameters.includes('ROTATION')) return undefined;
  // Without translations, the line in question runs through the geocentre, and any network looks narrow from there.
  const isWeak =
    use === 'datum' &&
    parameters.includes('TRANSLATION') &&
    width < NARROW.weak * length &&
    spreads(points, ZERO)[0] < WIDE_CLUSTER;
  return isWeak || width < NARROW.undetermined * length ? 'collinear' : undefined;
}
