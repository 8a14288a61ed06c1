import { type Mat3, type Vec3, vectorAt } from '../numerics/vector.js';

/**
 * The observed positions as a table of columns, with a row for each station in each solution. Typed arrays are used
 * because millions of positions would not fit in memory as objects.
 */
export interface Observations {
  /** The caller's ids of the solution and of the station record. */
  readonly solution: Int32Array;
  readonly record: Int32Array;
  /** The index of the position within its solution. */
  readonly entry: Int32Array;
  readonly epoch: Float64Array;
  /** The middle of the position's data. It decides on which side of a jump the position lies. */
  readonly dataEpoch: Float64Array;
  /** Metres, free of constraints: X, Y and Z for each row. */
  readonly xyz: Float64Array;
  /**
   * The covariance within the network, without the variance of the datum. Six numbers for each row: xx, xy, xz, yy, yz,
   * zz.
   */
  readonly covariance: Float64Array;
}

/** One row of `Observations`, with its covariance as a 3 x 3 matrix. */
export interface Observation {
  readonly solution: number;
  readonly record: number;
  readonly entry: number;
  readonly epoch: number;
  readonly dataEpoch: number;
  readonly xyz: Vec3;
  readonly block: Mat3;
}

const WIDTHS = { solution: 1, record: 1, entry: 1, epoch: 1, dataEpoch: 1, xyz: 3, covariance: 6 } as const;
const OBSERVATION_COLUMNS = Object.keys(WIDTHS) as (keyof Observations)[];

export function emptyObservations(count: number): Observations {
  return {
    solution: new Int32Array(count),
    record: new Int32Array(count),
    entry: new Int32Array(count),
    epoch: new Float64Array(count),
    dataEpoch: new Float64Array(count),
    xyz: new Float64Array(3 * count),
    covariance: new Float64Array(6 * count),
  };
}

export function toColumns(list: readonly Observation[]): Observations {
  const table = emptyObservations(list.length);
  for (const [row, observation] of list.entries()) {
    for (const name of ['solution', 'record', 'entry', 'epoch', 'dataEpoch'] as const)
      table[name][row] = observation[name];
    table.xyz.set(observation.xyz, 3 * row);
    table.covariance.set(
      [0, 1, 2, 4, 5, 8].map((cell) => observation.block[cell]),
      6 * row,
    );
  }
  return table;
}

/** Copies the given rows of `from` into the first rows of `to`. */
export function copyRows(from: Observations, rows: Int32Array, to: Observations): void {
  for (const name of OBSERVATION_COLUMNS) {
    const [source, target, width] = [from[name], to[name], WIDTHS[name]];
    for (let i = 0; i < rows.length; i++)
      for (let j = 0; j < width; j++) target[i * width + j] = source[rows[i] * width + j];
  }
}

export function xyzAt({ xyz }: Observations, row: number): Vec3 {
  return vectorAt(xyz, row);
}

/** A position's sigma in the direction that is row `axis` of a rotation matrix, such as east, north or up. */
export function sigmaAlong({ covariance: q }: Observations, row: number, rotation: Mat3, axis: number): number {
  const x = rotation[3 * axis];
  const y = rotation[3 * axis + 1];
  const z = rotation[3 * axis + 2];
  const at = 6 * row;
  const variance =
    x * (x * q[at] + 2 * (y * q[at + 1] + z * q[at + 2])) + y * (y * q[at + 3] + 2 * z * q[at + 4]) + z * z * q[at + 5];
  return Math.sqrt(Math.max(0, variance));
}

export function valuesAt(column: Float64Array, rows: Int32Array): Float64Array {
  const values = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) values[i] = column[rows[i]];
  return values;
}

/** Sorts the rows from 0 to `rowCount` − 1 into `count` groups. A row whose group is negative is left out. */
export function groupRows(rowCount: number, count: number, groupOf: (row: number) => number): Int32Array[] {
  const sizes = new Int32Array(count);
  for (let row = 0; row < rowCount; row++) {
    const group = groupOf(row);
    if (group >= 0) sizes[group]++;
  }
  const groups = Array.from(sizes, (size) => new Int32Array(size));
  for (let row = rowCount - 1; row >= 0; row--) {
    const group = groupOf(row);
    if (group >= 0) groups[group][--sizes[group]] = row;
  }
  return groups;
}
