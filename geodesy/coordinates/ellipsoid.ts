import { distance, type Mat3, norm, rotate, scale, type Vec3, vec3, vectorAt } from '../numerics/vector.js';

/** GRS80's semi-major axis, in metres. */
export const EARTH_RADIUS = 6378137;
const FLATTENING = 1 / 298.257222101;
const E2 = FLATTENING * (2 - FLATTENING);

export const DEGREE = Math.PI / 180;
export const MILLIARCSECOND = DEGREE / 3600e3;

/** Radians and metres, on GRS80. */
export interface Geodetic {
  readonly latitude: number;
  readonly longitude: number;
  readonly height: number;
}

function primeVerticalRadius(latitude: number): number {
  return EARTH_RADIUS / Math.sqrt(1 - E2 * Math.sin(latitude) ** 2);
}

export function toGeodetic([x, y, z]: Vec3): Geodetic {
  const p = Math.hypot(x, y);
  let latitude = Math.atan2(z, p * (1 - E2));
  // Each iteration reduces the error by a factor of e², and the starting value is exact at height zero.
  for (let i = 0; i < 5; i++) latitude = Math.atan2(z + E2 * primeVerticalRadius(latitude) * Math.sin(latitude), p);
  const height = p * Math.cos(latitude) + z * Math.sin(latitude) - EARTH_RADIUS ** 2 / primeVerticalRadius(latitude);
  return { latitude, longitude: Math.atan2(y, x), height };
}

export function fromGeodetic({ latitude, longitude, height }: Geodetic): Vec3 {
  const n = primeVerticalRadius(latitude);
  const p = (n + height) * Math.cos(latitude);
  return [p * Math.cos(longitude), p * Math.sin(longitude), (n * (1 - E2) + height) * Math.sin(latitude)];
}

/** The rotation from XYZ to east, north and up at `xyz`. Its rows are the unit vectors east, north and up. */
export function enuRotation(xyz: Vec3): Mat3 {
  // This is the iteration of toGeodetic without trigonometric functions, for speed: an alignment calls it for every
  // station of every solution. The ellipsoid's normal has the direction (p, normalZ).
  const [x, y, z] = xyz;
  const p = Math.sqrt(x * x + y * y);
  if (p === 0) return z < 0 ? [0, 1, 0, 1, 0, 0, 0, 0, -1] : [0, 1, 0, -1, 0, 0, 0, 0, 1];
  let normalZ = z / (1 - E2);
  for (let i = 0; i < 4; i++)
    normalZ = z + (E2 * EARTH_RADIUS * normalZ) / Math.sqrt(p * p + (1 - E2) * normalZ * normalZ);
  const length = Math.sqrt(p * p + normalZ * normalZ);
  const sp = normalZ / length;
  const cp = p / length;
  const sl = y / p;
  const cl = x / p;
  return [-sl, cl, 0, -sp * cl, -sp * sl, cp, cp * cl, cp * sl, sp];
}

/** The square roots of the diagonal of R Q Rᵀ. */
export function enuSigmas(rotation: Mat3, covariance: Mat3): Vec3 {
  return vec3((axis) => {
    const direction = vectorAt(rotation, axis);
    const [x, y, z] = rotate(covariance, direction);
    return Math.sqrt(Math.max(0, x * direction[0] + y * direction[1] + z * direction[2]));
  });
}

/** The distance in metres from the polar axis to a point on the ellipsoid. */
export function parallelRadius(latitude: number): number {
  return primeVerticalRadius(latitude) * Math.cos(latitude);
}

/** The latitude at `arc` metres along a meridian from the equator, from the series in the third flattening. */
export function latitudeAtArc(arc: number): number {
  const n = FLATTENING / (2 - FLATTENING);
  const rectifying = arc / ((EARTH_RADIUS / (1 + n)) * (1 + n ** 2 / 4 + n ** 4 / 64));
  const terms = [
    (3 / 2) * n - (27 / 32) * n ** 3,
    (21 / 16) * n ** 2 - (55 / 32) * n ** 4,
    (151 / 96) * n ** 3,
    (1097 / 512) * n ** 4,
  ];
  return terms.reduce((sum, term, i) => sum + term * Math.sin(2 * (i + 1) * rectifying), rectifying);
}

/** The inverse of `latitudeAtArc`. Each iteration reduces the error to about 1/300. */
export function arcAtLatitude(latitude: number): number {
  let metres = 0;
  for (let i = 0; i < 9; i++) metres += EARTH_RADIUS * (latitude - latitudeAtArc(metres));
  return metres;
}

/** The distance between two points along a great circle, in metres. */
export function arc(a: Vec3, b: Vec3): number {
  return 2 * EARTH_RADIUS * Math.asin(Math.min(1, distance(scale(a, 1 / norm(a)), scale(b, 1 / norm(b))) / 2));
}
