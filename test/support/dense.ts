// Textbook formulae on ml-matrix, which share no code with geodesy/.
import { inverse, Matrix } from 'ml-matrix';

export const dense = ({ rows, cols, data }) => Matrix.from1DArray(rows, cols, [...data]);
export const columnOf = (vectors) => Matrix.columnVector(vectors.flat());

/** The design matrix of (Tx, Ty, Tz, D, Rx, Ry, Rz), the last four in metres at the Earth's radius. */
export function helmertDesign(points, columns = [0, 1, 2, 3, 4, 5, 6]) {
  const rows = points.flatMap((point) => {
    const [x, y, z] = point.map((value) => value / 6378137);
    return [
      [1, 0, 0, x, 0, z, -y],
      [0, 1, 0, y, -z, 0, x],
      [0, 0, 1, z, y, -x, 0],
    ];
  });
  return new Matrix(rows).subMatrixColumn(columns);
}

/** (AᵀPA)⁻¹AᵀP */
export function leastSquares(a, p = Matrix.eye(a.rows)) {
  const weighted = a.transpose().mmul(p);
  return inverse(weighted.mmul(a)).mmul(weighted);
}

export function blockDiagonal(q) {
  return new Matrix(
    q.to2DArray().map((row, i) => row.map((value, j) => (Math.floor(i / 3) === Math.floor(j / 3) ? value : 0))),
  );
}

const numbers = (values) =>
  values.to1DArray
    ? values.to1DArray()
    : Object.values(values).flatMap((value) => (typeof value === 'object' ? numbers(value) : value));

/**
 * The largest absolute difference between two arrays, nested arrays, objects or matrices of the same size. NaN if
 * either holds a NaN.
 */
export function largestDifference(a, b) {
  const [p, q] = [numbers(a), numbers(b)];
  if (p.length !== q.length || p.length === 0) throw new Error(`Cannot compare ${p.length} numbers with ${q.length}`);
  return p.reduce((largest, value, i) => Math.max(largest, Math.abs(value - q[i])), 0);
}
