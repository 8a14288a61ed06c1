export type Vec3 = readonly [number, number, number];

/** Row-major: nine numbers. */
export type Mat3 = readonly number[];

export const ZERO: Vec3 = [0, 0, 0];
export const AXES = [0, 1, 2] as const;

export function vec3(component: (axis: number) => number): Vec3 {
  return [component(0), component(1), component(2)];
}

/** a + factor b */
export function add(a: Vec3, b: Vec3, factor = 1): Vec3 {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function subtract(a: Vec3, b: Vec3): Vec3 {
  return add(a, b, -1);
}

export function scale(a: Vec3, factor: number): Vec3 {
  return add(ZERO, a, factor);
}

export function cross(a: Vec3, b: Vec3): Vec3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function dot3(a: Vec3, b: Vec3): number {
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

export function norm(a: Vec3): number {
  return Math.sqrt(dot3(a, a));
}

export function horizontalNorm([east, north]: Vec3): number {
  return Math.hypot(east, north);
}

export function distance(a: Vec3, b: Vec3): number {
  return norm(subtract(a, b));
}

export function centroid(points: readonly Vec3[]): Vec3 {
  const total: [number, number, number] = [0, 0, 0];
  for (const point of points) {
    total[0] += point[0];
    total[1] += point[1];
    total[2] += point[2];
  }
  return scale(total, 1 / points.length);
}

/** XYZ block `i` of a vector that has three values for each station or term. */
export function vectorAt(values: ArrayLike<number>, i: number): Vec3 {
  return [values[3 * i], values[3 * i + 1], values[3 * i + 2]];
}

/** Adds a shift to each point. `shift` has three values for each point. */
export function shifted(xyz: readonly Vec3[], shift: ArrayLike<number>): Vec3[] {
  return xyz.map((point, i) => add(point, vectorAt(shift, i)));
}

export function flatten(vectors: readonly Vec3[]): Float64Array {
  const values = new Float64Array(3 * vectors.length);
  for (let i = 0; i < values.length; i++) values[i] = vectors[(i / 3) | 0][i % 3];
  return values;
}

export function diagonal3([x, y, z]: Vec3): Mat3 {
  return [x, 0, 0, 0, y, 0, 0, 0, z];
}

/** M v */
export function rotate(m: Mat3, v: Vec3): Vec3 {
  return [
    m[0] * v[0] + m[1] * v[1] + m[2] * v[2],
    m[3] * v[0] + m[4] * v[1] + m[5] * v[2],
    m[6] * v[0] + m[7] * v[1] + m[8] * v[2],
  ];
}

/** Mᵀ v */
export function rotateBack(m: Mat3, v: Vec3): Vec3 {
  return vec3((i) => m[i] * v[0] + m[3 + i] * v[1] + m[6 + i] * v[2]);
}

/** The inverse of a symmetric 3 x 3 matrix. Undefined unless the matrix is positive definite. */
export function invert3(m: Mat3): Mat3 | undefined {
  const xx = m[4] * m[8] - m[5] * m[7];
  const xy = m[5] * m[6] - m[3] * m[8];
  const xz = m[3] * m[7] - m[4] * m[6];
  const zz = m[0] * m[4] - m[1] * m[3];
  const determinant = m[0] * xx + m[1] * xy + m[2] * xz;
  if (!(m[0] > 0 && zz > 0 && determinant > 0)) return undefined;
  const f = 1 / determinant;
  const yy = m[8] * m[0] - m[6] * m[2];
  const yz = m[6] * m[1] - m[7] * m[0];
  return [f * xx, f * xy, f * xz, f * xy, f * yy, f * yz, f * xz, f * yz, f * zz];
}

/** A 3 x 3 covariance from three sigmas and the three correlations between them. */
export function fromSigmas([a, b, c]: Vec3, [ab, ac, bc]: Vec3): Mat3 {
  return [a * a, ab * a * b, ac * a * c, ab * a * b, b * b, bc * b * c, ac * a * c, bc * b * c, c * c];
}

/** M Q Mᵀ */
export function rotateBlock(m: Mat3, q: Mat3): Mat3 {
  return AXES.flatMap((i) => rotate(m, rotate(q, vectorAt(m, i))));
}

/** Mᵀ Q M */
export function rotateBlockBack(m: Mat3, q: Mat3): Mat3 {
  const columnOf = (i: number): Vec3 => [m[i], m[3 + i], m[6 + i]];
  return AXES.flatMap((i) => rotateBack(m, rotate(q, columnOf(i))));
}
