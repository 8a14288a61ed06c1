import { EARTH_RADIUS } from './ellipsoid.js';
import { eigenPairs } from './linalg/eigen.js';
import { type Matrix, multiply, zeros } from './linalg/matrix.js';
import { rms } from './statistics.js';
import { add, centroid, cross, distance, flatten, scale, subtract, type Vec3, vec3, ZERO } from './vector.js';

export const HELMERT_PARAMETERS = ['TRANSLATION', 'ROTATION', 'SCALE'] as const;
export type HelmertParameter = (typeof HELMERT_PARAMETERS)[number];

/** IERS signs: target = X + T + D X + R × X. Metres, a ratio, and radians. */
export interface Helmert {
  readonly translation: Vec3;
  readonly scale: number;
  readonly rotation: Vec3;
}

export function applyHelmert(helmert: Helmert, xyz: Vec3): Vec3 {
  return add(xyz, add(add(helmert.translation, xyz, helmert.scale), cross(helmert.rotation, xyz)));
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

const COLUMNS: Record<HelmertParameter, readonly number[]> = {
  TRANSLATION: [0, 1, 2],
  SCALE: [3],
  ROTATION: [4, 5, 6],
};

export function helmertBasis(
  points: readonly Vec3[],
  parameters: readonly HelmertParameter[] = HELMERT_PARAMETERS,
): HelmertBasis {
  const columns = [...new Set(parameters.flatMap((parameter) => COLUMNS[parameter]))].sort();
  if (!parameters.includes('TRANSLATION')) return { columns, centre: ZERO, radius: EARTH_RADIUS };
  const centre = centroid(points);
  return { columns, centre, radius: rms(points.map((point) => distance(point, centre))) || 1 };
}

/** A: three rows for each point. */
export function partials({ columns, centre, radius }: HelmertBasis, points: readonly Vec3[]): Matrix {
  const a = zeros(3 * points.length, columns.length);
  let at = 0;
  for (const point of points) {
    const [x, y, z] = scale(subtract(point, centre), 1 / radius);
    const rows = [1, 0, 0, x, 0, z, -y, 0, 1, 0, y, -z, 0, x, 0, 0, 1, z, y, -x, 0];
    for (let row = 0; row < 21; row += 7) for (const col of columns) a.data[at++] = rows[row + col];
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

/** Orthonormal columns that span the ways in which a similarity moves these points: seven, unless they are in a line. */
export function datumDirections(points: readonly Vec3[]): Matrix {
  const a = partials(helmertBasis(points), points);
  const pairs = eigenPairs(multiply(a, a, 'AtB')).filter(({ value }) => value > 1e-10 * points.length);
  const data = Float64Array.from(pairs.flatMap(({ value, vector }) => vector.map((v) => v / Math.sqrt(value))));
  return multiply(a, { rows: pairs.length, cols: 7, data }, 'ABt');
}

/** Along a great circle, 2,000 km of stations come out just under this, through the Earth's curvature alone. */
const LEAST_WIDTH_TO_LENGTH = 0.05;

export function stationsNeeded(parameters: readonly HelmertParameter[]): number {
  if (parameters.includes('ROTATION')) return parameters.includes('TRANSLATION') ? 3 : 2;
  return parameters.includes('TRANSLATION') && parameters.includes('SCALE') ? 2 : 1;
}

/** Why these stations cannot determine the parameters, if they cannot. */
export function geometryFault(
  points: readonly Vec3[],
  parameters: readonly HelmertParameter[],
): 'too few' | 'collinear' | undefined {
  const needed = stationsNeeded(parameters);
  if (points.length < needed) return 'too few';
  if (needed === 1) return undefined;
  const { centre } = helmertBasis(points, parameters);
  const spread = { rows: points.length, cols: 3, data: flatten(points.map((point) => subtract(point, centre))) };
  const [, width, length] = eigenPairs(multiply(spread, spread, 'AtB')).map(({ value }) =>
    Math.sqrt(Math.max(0, value)),
  );
  if (length < 1) return 'too few';
  // Without translations the line runs through the geocentre, and any network is narrow seen from there.
  const least = parameters.includes('TRANSLATION') ? LEAST_WIDTH_TO_LENGTH : 1e-3;
  return parameters.includes('ROTATION') && width < least * length ? 'collinear' : undefined;
}
