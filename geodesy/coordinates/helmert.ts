import { eigenPairs } from '../linalg/eigen.js';
import { fromRows, type Matrix, multiply, transpose, zeros } from '../linalg/matrix.js';
import { rms } from '../numerics/statistics.js';
import { add, centroid, cross, distance, subtract, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import { EARTH_RADIUS } from './ellipsoid.js';

export const HELMERT_PARAMETERS = ['TRANSLATION', 'ROTATION', 'SCALE'] as const;
export type HelmertParameter = (typeof HELMERT_PARAMETERS)[number];

/** IERS signs: target = X + T + D X + R × X. Metres, a ratio, and radians. */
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
 * The columns in use of the design matrix A, of (Tx, Ty, Tz, D, Rx, Ry, Rz). Scale and rotation act about `centre`
 * and are in metres at `radius`: about the geocentre, a small network's would be nearly the same as its translations.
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

/** A: three rows for each point. */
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

/** M such that the columns of A M are orthonormal, with one for each that A has independently. */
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

/** Orthonormal columns that span the ways in which the parameters move these points: by default seven, or fewer in a line. */
export function datumDirections(points: readonly Vec3[], parameters?: readonly HelmertParameter[]): Matrix {
  const a = partials(helmertBasis(points, parameters), points);
  return multiply(a, orthonormalizer(a));
}

/** Width over length. Along a great circle, the Earth's curvature alone gives 2,000 km of stations nearly the second. */
const NARROW = { undetermined: 1e-3, weak: 0.05 };
/** Metres, RMS. A cluster this wide holds the rotation about its line to a distant station well enough. */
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

/** Why these stations cannot determine the parameters, if they cannot. For a datum, a weak geometry is a fault too. */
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
  // Without translations the line runs through the geocentre, and any network is narrow seen from there.
  const isWeak =
    use === 'datum' &&
    parameters.includes('TRANSLATION') &&
    width < NARROW.weak * length &&
    spreads(points, ZERO)[0] < WIDE_CLUSTER;
  return isWeak || width < NARROW.undetermined * length ? 'collinear' : undefined;
}
