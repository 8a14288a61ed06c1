import { groupBy } from '../../geodesy/group-by.js';
import { invert } from '../../geodesy/linalg/invert.js';
import { type Matrix, range, submatrix, zeros } from '../../geodesy/linalg/matrix.js';
import { FileError } from '../file-error.js';
import { describeParameter, type Parameter, type Sinex } from './sinex.js';
import { matching } from './sites.js';

/** The a priori values and constraints of a list of parameters, in its order. */
export interface Apriori {
  /** A parameter's own value where the file gives none. */
  readonly values: Float64Array;
  readonly given: readonly boolean[];
  /** Nc; undefined where nothing is constrained. */
  readonly weights: Matrix | undefined;
}

/** By type, site, point and solution number. The epoch only decides between rows that share those, as daily poles can. */
function matchRows(parameters: readonly Parameter[], apriori: readonly Parameter[]): (number | undefined)[] {
  const groups = groupBy(
    apriori.map((parameter, row) => ({ ...parameter, row })),
    ({ type, code }) => `${type} ${code}`,
  );
  const taken = new Set<number>();
  return parameters.map((parameter) => {
    const gap = ({ epoch }: Parameter): number => Math.abs((epoch ?? 0) - (parameter.epoch ?? 0));
    const candidates = (groups.get(`${parameter.type} ${parameter.code}`) ?? []).filter(({ row }) => !taken.has(row));
    const found = matching(
      candidates.sort((a, b) => gap(a) - gap(b)),
      parameter,
    );
    if (found) taken.add(found.row);
    return found?.row;
  });
}

function isDiagonal({ rows: n, data }: Matrix): boolean {
  for (let i = 0; i < n; i++) for (let j = 0; j < i; j++) if (data[i * n + j] !== 0) return false;
  return true;
}

function weightsOf(covariance: Matrix): Matrix {
  if (!isDiagonal(covariance)) return invert(covariance);
  return { ...covariance, data: covariance.data.map((value) => value && 1 / value) };
}

/**
 * The matrix counts whole and as written; the sigma column serves only for the parameters that it does not cover.
 * `varianceFactor` brings covariances to the scale of a normal equation. Throws NotPositiveDefinite for a singular COVA.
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
    const part = submatrix(
      aprioriMatrix.values,
      covered.map((i) => rows[i] as number),
    );
    const [{ data }, factor] = aprioriMatrix.type === 'INFO' ? [part, 1] : [weightsOf(part), varianceFactor];
    weights = zeros(n);
    for (let p = 0, at = 0; p < covered.length; p++)
      for (const j of covered) weights.data[covered[p] * n + j] = factor * data[at++];
  }
  for (const [i, row] of rows.entries()) {
    if (row === undefined || stated(i) > 0 || apriori[row].sigma === 0) continue;
    weights ??= zeros(n);
    weights.data[i * (n + 1)] = varianceFactor / apriori[row].sigma ** 2;
  }
  return {
    values: Float64Array.from(rows, (row, i) => (row === undefined ? parameters[i] : apriori[row]).value),
    given: rows.map((row) => row !== undefined),
    weights,
  };
}
