import { invertInPlace } from '../../geodesy/linalg/invert.js';
import { type Matrix, range, submatrix, zeros } from '../../geodesy/linalg/matrix.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { FileError } from '../input/file-error.js';
import { describeParameter, type Parameter, type Sinex, type SinexMatrix } from './sinex.js';
import { matching } from './sites.js';

/** The a priori values and constraints of a list of parameters, in its order. */
export interface Apriori {
  /** Where the file gives no a priori value, this holds the parameter's own value. */
  readonly values: Float64Array;
  readonly given: readonly boolean[];
  /** The weight matrix of the constraints, Nc. Undefined if nothing is constrained. */
  readonly weights: Matrix | undefined;
  /**
   * An a priori coordinate that matches no estimate, while an estimate of the same type and site code has no a priori
   * row. The two may belong together.
   */
  readonly stray: Parameter | undefined;
}

function nameOf({ type, code }: Parameter): string {
  return `${type} ${code}`;
}

/**
 * Finds each parameter's a priori row by type, site code, point code and solution number. The epoch decides only
 * between rows that share all four, as daily pole coordinates can. If the two blocks number their solutions
 * differently, a parameter takes the only remaining row of its type and site code.
 */
function matchRows(parameters: readonly Parameter[], apriori: readonly Parameter[]): (number | undefined)[] {
  const groups = groupBy(
    apriori.map((parameter, row) => ({ ...parameter, row })),
    nameOf,
  );
  const rows = new Array<number | undefined>(parameters.length).fill(undefined);
  for (const [name, members] of groupBy(range(parameters.length), (i) => nameOf(parameters[i]))) {
    let left = groups.get(name) ?? [];
    for (const i of members) {
      const gap = ({ epoch }: Parameter): number => Math.abs((epoch ?? 0) - (parameters[i].epoch ?? 0));
      rows[i] = matching(
        left.toSorted((a, b) => gap(a) - gap(b)),
        parameters[i],
      )?.row;
      left = left.filter(({ row }) => row !== rows[i]);
    }
    const unmatched = members.filter((i) => rows[i] === undefined);
    if (unmatched.length === 1 && left.length === 1) rows[unmatched[0]] = left[0].row;
  }
  return rows;
}

function isDiagonal({ rows: n, data }: Matrix): boolean {
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) if (data[i * n + j] !== 0) return false;
  return true;
}

/**
 * The constraints' weight matrix Nc, over `size` parameters. Parameter `covered[p]` has the row `rows[p]` of the a
 * priori matrix.
 */
function weightsOf(
  { type, values }: SinexMatrix,
  rows: readonly number[],
  covered: readonly number[],
  size: number,
  varianceFactor: number,
): Matrix {
  const weights = zeros(size);
  if (isDiagonal(values)) {
    for (const [p, i] of covered.entries()) {
      const value = values.data[rows[p] * (values.cols + 1)];
      weights.data[i * (size + 1)] = type === 'INFO' ? value : varianceFactor * (1 / value);
    }
    return weights;
  }
  const part = submatrix(values, rows);
  const [{ data }, factor] = type === 'INFO' ? [part, 1] : [invertInPlace(part), varianceFactor];
  for (let p = 0, at = 0; p < covered.length; p++)
    for (let q = 0, start = covered[p] * size; q < covered.length; q++)
      weights.data[start + covered[q]] = factor * data[at++];
  return weights;
}

/**
 * MATRIX_APRIORI is used in full and as written. The sigma column is used only for the parameters that the matrix does
 * not cover. `varianceFactor` brings covariances to the scale of a normal equation. Throws NotPositiveDefinite for a
 * singular COVA matrix.
 */
export function aprioriOf(
  { apriori, aprioriMatrix }: Sinex,
  parameters: readonly Parameter[],
  varianceFactor = 1,
): Apriori {
  const n = parameters.length;
  const rows = matchRows(parameters, apriori);
  const stated = (i: number): number => aprioriMatrix?.values.data[(rows[i] ?? -1) * (apriori.length + 1)] ?? 0;
  const negative = range(n).find((i) => stated(i) < 0);
  if (aprioriMatrix && negative !== undefined) {
    throw new FileError(
      aprioriMatrix.line,
      `MATRIX_APRIORI has a negative diagonal element for ${describeParameter(parameters[negative])}.`,
    );
  }

  let weights: Matrix | undefined;
  const covered = range(n).filter((i) => stated(i) > 0);
  if (aprioriMatrix && covered.length > 0) {
    const own = covered.map((i) => rows[i] as number);
    weights = weightsOf(aprioriMatrix, own, covered, n, varianceFactor);
  }
  for (const [i, row] of rows.entries()) {
    if (row === undefined || stated(i) > 0 || apriori[row].sigma === 0) continue;
    weights ??= zeros(n);
    weights.data[i * (n + 1)] = varianceFactor / apriori[row].sigma ** 2;
  }
  const [taken, wanting] = [new Set(rows), new Set(parameters.filter((_, i) => rows[i] === undefined).map(nameOf))];
  return {
    stray: apriori.find(
      (parameter, row) => !taken.has(row) && parameter.type.startsWith('STA') && wanting.has(nameOf(parameter)),
    ),
    values: Float64Array.from(rows, (row, i) => (row === undefined ? parameters[i] : apriori[row]).value),
    given: rows.map((row) => row !== undefined),
    weights,
  };
}
