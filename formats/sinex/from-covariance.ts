import { marginalize, unconstrain } from '../../geodesy/constraints/normal-equation.js';
import { type FreeSolution, solveFree } from '../../geodesy/constraints/solve-free.js';
import { minusProduct } from '../../geodesy/coordinates/covariance.js';
import { datumDirections } from '../../geodesy/coordinates/helmert.js';
import { cholesky, ifDefinite, invert, invertInPlace, NotPositiveDefinite } from '../../geodesy/linalg/invert.js';
import { diagonal, type Matrix, range, scaled, submatrix } from '../../geodesy/linalg/matrix.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { FileError } from '../input/file-error.js';
import { aprioriOf } from './apriori.js';
import { describeParameter, type Sinex, type SinexMatrix } from './sinex.js';
import type { XyzParameters } from './stations.js';

/** The outcome of trying to remove the constraints. */
export type ConstraintRemoval =
  | { readonly kind: 'free'; readonly solution: FreeSolution }
  | { readonly kind: 'unconstrained' }
  | { readonly kind: 'failed'; readonly why: string };

export const INDEFINITE = 'the normal matrix without them is not positive definite';

/** m². The variance given to a coordinate that was held fixed, and so has an empty row. */
const FIXED_VARIANCE = 1e-12;

function damaged(sinex: Sinex, { line }: SinexMatrix, row: number): FileError {
  return new FileError(
    line,
    `MATRIX_ESTIMATE is not positive definite at ${describeParameter(sinex.estimates[row])}, so it is damaged or incomplete.`,
  );
}

/** The covariance of every estimate. */
export function estimateCovariance(sinex: Sinex, matrix: SinexMatrix): Matrix {
  try {
    return matrix.type === 'INFO' ? invert(matrix.values) : matrix.values;
  } catch (error) {
    throw error instanceof NotPositiveDefinite ? damaged(sinex, matrix, error.row) : error;
  }
}

/** The stations' part of the covariance, with its diagonal checked. */
export function stationCovariance(
  sinex: Sinex,
  matrix: SinexMatrix,
  covariance: Matrix,
  stations: readonly XyzParameters[],
): Matrix {
  const rows = stations.flatMap((station) => station.rows);
  const part = submatrix(covariance, rows);
  for (const [i, variance] of diagonal(part).entries()) {
    if (variance < 0 || (variance === 0 && sinex.estimates[rows[i]].sigma > 0)) throw damaged(sinex, matrix, rows[i]);
    if (variance === 0) part.data[i * (part.cols + 1)] = FIXED_VARIANCE;
  }
  return part;
}

/**
 * The stations' covariance may be singular in the directions of the datum, as minimum constraints leave it, but in no
 * other direction.
 */
export function requireDefinite(
  sinex: Sinex,
  matrix: SinexMatrix,
  part: Matrix,
  stations: readonly XyzParameters[],
): void {
  const rows = stations.flatMap((station) => station.rows);
  const g = datumDirections(stations.map(({ value }) => value));
  try {
    ifDefinite(() => cholesky(part)) ??
      cholesky(minusProduct({ kind: 'full', matrix: part }, scaled(g, -1e-3 * median(diagonal(part))), g));
  } catch (error) {
    throw error instanceof NotPositiveDefinite ? damaged(sinex, matrix, rows[error.row]) : error;
  }
}

/**
 * The unit of the coordinates' last digit, in metres. The 15 digits of SINEX end at 1e-8 m, but some writers round to
 * fewer.
 */
function lastDigitOf(stations: readonly XyzParameters[]): number {
  const values = stations.flatMap(({ value }) => value);
  return (
    [1e-3, 1e-4, 1e-5, 1e-6, 1e-7].find((digit) =>
      values.every((value) => Math.abs(value - digit * Math.round(value / digit)) < 2e-9),
    ) ?? 1e-8
  );
}

/** Removes the stations' constraints. Other parameters keep theirs, and are marginalised. */
export function freeFromCovariance(
  sinex: Sinex,
  matrix: SinexMatrix,
  covariance: Matrix,
  stations: readonly XyzParameters[],
): ConstraintRemoval {
  const rows = stations.flatMap((station) => station.rows);
  const n = sinex.estimates.length;
  const fixed = stations.filter((station) => station.rows.some((row) => covariance.data[row * (n + 1)] === 0));
  if (fixed.length > 0) return { kind: 'failed', why: `station ${fixed[0].code} was held fixed` };
  const apriori = ifDefinite(() => aprioriOf(sinex, sinex.estimates));
  if (!apriori) return { kind: 'failed', why: 'MATRIX_APRIORI is singular' };
  if (apriori.stray)
    return {
      kind: 'failed',
      why: `it is not clear which estimate the a priori ${describeParameter(apriori.stray)} belongs to`,
    };
  const { weights } = apriori;
  if (!weights || rows.every((row) => weights.data[row * (n + 1)] === 0)) return { kind: 'unconstrained' };

  // Taking a sub-block of a covariance marginalises the other parameters at no cost. A parameter that a constraint ties
  // to a station must stay until the constraints are removed, as must every parameter of an INFO matrix.
  const isStation = new Set(rows);
  const others = range(n).filter(
    (i) => !isStation.has(i) && (matrix.type === 'INFO' || rows.some((row) => weights.data[i * n + row] !== 0)),
  );
  const order = [...rows, ...others];
  const removed = submatrix(weights, order);
  for (let i = rows.length; i < order.length; i++)
    removed.data.fill(0, i * order.length + rows.length, (i + 1) * order.length);

  const solution = ifDefinite(() => {
    const total =
      matrix.type === 'INFO' ? submatrix(matrix.values, order) : invertInPlace(submatrix(covariance, order));
    const pick = (values: (row: number) => number): Float64Array => Float64Array.from(order, values);
    const equation = unconstrain(
      pick((row) => sinex.estimates[row].value),
      pick((row) => apriori.values[row]),
      total,
      removed,
    );
    const variances = Float64Array.from(rows, (row) => covariance.data[row * (n + 1)]);
    return solveFree(marginalize(equation, rows.length), {
      weights: others.length > 0 ? submatrix(total, range(rows.length)) : total,
      variances,
      lastDigit: lastDigitOf(stations),
    });
  });
  return solution ? { kind: 'free', solution } : { kind: 'failed', why: INDEFINITE };
}
