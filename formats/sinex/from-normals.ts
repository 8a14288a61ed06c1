import { marginalize } from '../../geodesy/constraints/normal-equation.js';
import { type FreeSolution, solveFree } from '../../geodesy/constraints/solve-free.js';
import { ifDefinite, invert } from '../../geodesy/linalg/invert.js';
import { type Matrix, plus, range, scaled, submatrix } from '../../geodesy/linalg/matrix.js';
import { FileError } from '../input/file-error.js';
import { aprioriOf } from './apriori.js';
import { describeParameter, type Sinex, type SinexMatrix, siteKey } from './sinex.js';
import { type XyzParameters, xyzParameters } from './stations.js';

export interface FromNormals {
  /** The free solution. Undefined if the normal matrix is not positive definite. */
  readonly free: FreeSolution | undefined;
  /** The covariance under the constraints that the file states, if it states any. */
  readonly constrained: Matrix | undefined;
  readonly warnings: readonly string[];
}

/** The rows of the normal equation that belong to `stations`, in their order. */
function stationRows(sinex: Sinex, stations: readonly XyzParameters[]): number[] {
  const byKey = new Map(xyzParameters(sinex.normalVector, 'STA').map((found) => [siteKey(found), found]));
  return stations.flatMap((station) => {
    const found = byKey.get(siteKey(station));
    if (!found)
      throw new FileError(station.first.line, `station ${station.code} is missing from NORMAL_EQUATION_VECTOR.`);
    return found.rows;
  });
}

/**
 * The variance factor: (lᵀPl − bᵀN⁻¹b) over the degrees of freedom. Undefined if the file lacks the statistics for it.
 */
function estimatedFactor({ statistics }: Sinex, { squareSum }: FreeSolution): number | undefined {
  const freedom =
    statistics['NUMBER OF DEGREES OF FREEDOM'] ??
    statistics['NUMBER OF OBSERVATIONS'] - statistics['NUMBER OF UNKNOWNS'];
  const factor = (statistics['WEIGHTED SQUARE SUM OF O-C'] - squareSum) / freedom;
  return factor > 0 && Number.isFinite(factor) ? factor : undefined;
}

/**
 * Solves the NORMAL_EQUATION blocks. They include no constraints, so the constraints of the parameters other than
 * station coordinates are added first.
 */
export function freeFromNormals(
  sinex: Sinex,
  { values: normal }: SinexMatrix,
  stations: readonly XyzParameters[],
): FromNormals {
  const parameters = sinex.normalVector;
  const rows = stationRows(sinex, stations);
  const isStation = new Set(rows);
  const order = [...rows, ...range(parameters.length).filter((i) => !isStation.has(i))];
  const matrix = submatrix(normal, order);
  const vector = Float64Array.from(order, (row) => parameters[row].value);

  const solve = (factor: number): { free: FreeSolution; constraints?: Matrix } => {
    const { values, given, weights } = aprioriOf(
      sinex,
      order.map((row) => parameters[row]),
      factor,
    );
    const missing = given.indexOf(false);
    if (missing >= 0 && missing < rows.length) {
      const parameter = parameters[order[missing]];
      throw new FileError(
        parameter.line,
        `${describeParameter(parameter)} has no a priori value, and a normal equation means nothing without it.`,
      );
    }
    const kept = weights && {
      ...weights,
      data: weights.data.map((w, at) => (at >= rows.length * order.length && at % order.length >= rows.length ? w : 0)),
    };
    const equation = { apriori: values, matrix: kept ? plus(matrix, kept) : matrix, vector, reducedSquareSum: 0 };
    return { free: solveFree(marginalize(equation, rows.length)), constraints: weights };
  };

  const stated = sinex.statistics['VARIANCE FACTOR'] > 0 ? sinex.statistics['VARIANCE FACTOR'] : undefined;
  let solved = ifDefinite(() => solve(stated ?? 1));
  if (!solved) return { free: undefined, constrained: undefined, warnings: [] };
  const known = stated ?? estimatedFactor(sinex, solved.free);
  const factor = known ?? 1;
  // The constraints' weights depend on the variance factor, which was unknown for the first solve.
  if (factor !== (stated ?? 1) && solved.constraints) solved = ifDefinite(() => solve(factor)) ?? solved;

  const { free, constraints } = solved;
  const constrained = constraints && ifDefinite(() => invert(plus(matrix, constraints)));
  const inconsistent = known === undefined && 'WEIGHTED SQUARE SUM OF O-C' in sinex.statistics;
  return {
    free: { ...free, covariance: scaled(free.covariance, factor) },
    constrained: constrained && scaled(submatrix(constrained, range(rows.length)), factor),
    warnings: inconsistent
      ? [
          'The statistics give no variance factor for the normal equation, so it is taken as 1 and the free sigmas may be far off.',
        ]
      : [],
  };
}
