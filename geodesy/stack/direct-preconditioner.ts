// A direct preconditioner for the preliminary fit. In a small network, seven Helmert parameters absorb most of each
// solution, and conjugate gradients need a thousand steps. But such a network has few station unknowns. So with D the
// normal matrix of the Helmert parameters, N that of the stations, and C their coupling, the reduced normal matrix can
// be inverted directly by the Woodbury identity:
//
//     (D − CᵀN⁻¹C)⁻¹ = D⁻¹ + D⁻¹Cᵀ (N − C D⁻¹Cᵀ)⁻¹ C D⁻¹

import { choleskyInPlace, dampInPlace, ifDefinite, solveFactored, whiten } from '../linalg/invert.js';
import { addGram, apply, fromRows, type Matrix, transpose, zeros } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import { AXES } from '../numerics/vector.js';
import { termCount } from '../trajectory/model.js';
import type { StackSolution } from './input.js';
import { PARAMETER_STRIDE, type PreliminaryStationFit } from './preliminary-station-fit.js';

export type Preconditioner = (rightHandSide: Float64Array) => Float64Array;

const MOST_UNKNOWNS = 4000;
/** The preliminary fit has no datum constraints, so this damping makes its normal matrix invertible. */
const DAMPING = 1e-9;

interface SolutionCoupling {
  /** The stations' unknowns that one solution touches, and their rows of C. */
  readonly columns: number[];
  readonly coupling: number[][];
  readonly normal: Matrix;
}

function addStation(
  stationFit: PreliminaryStationFit,
  first: number,
  stations: Matrix,
  solutions: readonly SolutionCoupling[],
): void {
  const width = termCount(stationFit.model);
  stationFit.eachPointInUse((point, terms, coefficients) => {
    const solution = solutions[stationFit.solutions[point]];
    for (const axis of AXES) {
      const [weight, a] = [stationFit.inverseSigmas[axis * stationFit.count + point] ** 2, stationFit.partials[axis]];
      for (let p = 0; p < PARAMETER_STRIDE; p++)
        for (let q = p; q < PARAMETER_STRIDE; q++)
          solution.normal.data[p * PARAMETER_STRIDE + q] += weight * a[p] * a[q];
      const columns = terms.map((term) => first + axis * width + term);
      for (const [i, column] of columns.entries()) {
        for (const [j, other] of columns.entries())
          stations.data[column * stations.cols + other] += weight * coefficients[i] * coefficients[j];
        solution.columns.push(column);
        solution.coupling.push(a.map((partial) => weight * coefficients[i] * partial));
      }
    }
  });
}

/** Undefined if the stations have too many unknowns, or if their reduced normal matrix is not positive definite. */
export function directPreconditioner(
  stationFits: readonly PreliminaryStationFit[],
  input: readonly StackSolution[],
): Preconditioner | undefined {
  const count = 3 * sum(stationFits.map(({ model }) => termCount(model)));
  if (count > MOST_UNKNOWNS) return undefined;
  const stations = zeros(count);
  const solutions = input.map((): SolutionCoupling => ({ columns: [], coupling: [], normal: zeros(PARAMETER_STRIDE) }));
  let first = 0;
  for (const stationFit of stationFits) {
    addStation(stationFit, first, stations, solutions);
    first += 3 * termCount(stationFit.model);
  }
  // An unknown that no observation touches has an empty row and a zero right-hand side, so a 1 on the diagonal changes
  // nothing.
  const filled = (matrix: Matrix): Matrix => {
    for (let j = 0; j < matrix.data.length; j += matrix.cols + 1) matrix.data[j] ||= 1;
    return dampInPlace(matrix, DAMPING);
  };
  filled(stations);

  const parts = solutions.flatMap(({ columns, coupling, normal }, solution) => {
    if (input[solution].standsInFrame || columns.length === 0) return [];
    const choleskyFactor = choleskyInPlace(filled(normal));
    const ct = transpose(fromRows(coupling, PARAMETER_STRIDE));
    const { data } = addGram(zeros(columns.length), 1, whiten(choleskyFactor, { ...ct, data: ct.data.slice() }));
    for (let i = 0; i < columns.length; i++) {
      for (let j = i; j < columns.length; j++) {
        const at = Math.min(columns[i], columns[j]) * count + Math.max(columns[i], columns[j]);
        stations.data[at] -= (i !== j && columns[i] === columns[j] ? 2 : 1) * data[i * columns.length + j];
      }
    }
    return [{ start: PARAMETER_STRIDE * solution, columns, choleskyFactor, ct, c: transpose(ct) }];
  });
  const reduced = ifDefinite(() => choleskyInPlace(stations));
  if (!reduced) return undefined;

  return (rightHandSide) => {
    const [result, onStations] = [new Float64Array(rightHandSide.length), new Float64Array(count)];
    for (const { start, columns, choleskyFactor, c } of parts) {
      const contribution = apply(
        c,
        solveFactored(choleskyFactor, rightHandSide.subarray(start, start + PARAMETER_STRIDE)),
      );
      for (let i = 0; i < columns.length; i++) onStations[columns[i]] += contribution[i];
    }
    const solved = solveFactored(reduced, onStations);
    for (const { start, columns, choleskyFactor, ct } of parts) {
      const correction = apply(
        ct,
        columns.map((column) => solved[column]),
      );
      result.set(
        solveFactored(
          choleskyFactor,
          correction.map((value, j) => value + rightHandSide[start + j]),
        ),
        start,
      );
    }
    return result;
  };
}
