// Eliminates a solution's own Helmert parameters from its observation equations. P is the solution's weight matrix, A
// holds the Helmert partials of its stations, and l their misclosures.

import { type HelmertParameter, helmertBasis, partials } from '../coordinates/helmert.js';
import type { Weighting } from '../coordinates/weighting.js';
import { choleskyInPlace, ifDefinite, solveFactored, whiten } from '../linalg/invert.js';
import { addProduct, apply, column, diagonal, dot, type Matrix, multiply, transpose, zeros } from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';
import { type Equations, SingularSolution, writeMisclosure, writeWeight } from './equations.js';

/** One solution after its Helmert parameters have been eliminated. */
export interface ReducedSolution {
  /** W = P − PA (AᵀPA)⁻¹ AᵀP */
  readonly weights: Matrix;
  /** The weighted misclosure, W l. */
  readonly weightedMisclosure: Float64Array;
  /** lᵀW l */
  readonly squareSum: number;
  /** The number of coordinates minus the number of Helmert parameters. */
  readonly redundancy: number;
}

export interface ReductionOptions {
  readonly weighting: Weighting;
  readonly parameters: readonly HelmertParameter[];
}

/** Writes the block-diagonal P of stations that are taken as uncorrelated. */
export function writeBlockWeights(
  { observations }: Equations,
  rows: Int32Array,
  weighting: Weighting,
  matrix: Matrix,
): void {
  const weight = new Float64Array(9);
  matrix.data.fill(0);
  for (let i = 0; i < rows.length; i++) {
    writeWeight(observations, rows[i], weighting, weight);
    for (let k = 0; k < 9; k++) matrix.data[(3 * i + Math.floor(k / 3)) * matrix.cols + 3 * i + (k % 3)] = weight[k];
  }
}

function partialsOf({ segments, segmentOf }: Equations, rows: Int32Array, { parameters }: ReductionOptions): Matrix {
  const anchors = Array.from(rows, (row) => segments[segmentOf[row]].anchor);
  return partials(helmertBasis(anchors, parameters), anchors);
}

/**
 * A covariance under minimum constraints is singular along the columns of A. Adding variance in those directions, in
 * place, makes it invertible and does not change W.
 */
export function makeInvertible(
  equations: Equations,
  rows: Int32Array,
  options: ReductionOptions,
  covariance: Matrix,
): Matrix {
  const a = partialsOf(equations, rows, options);
  return addProduct(covariance, median(diagonal(covariance)), a, a, 'ABt');
}

/** `weights` is P, with an XYZ block of rows for each of `rows`. It is overwritten with W. */
export function reduceSolution(
  equations: Equations,
  rows: Int32Array,
  options: ReductionOptions,
  weights: Matrix,
): ReducedSolution {
  const { observations, segments, segmentOf } = equations;
  const a = partialsOf(equations, rows, options);
  const raw = new Float64Array(a.rows);
  for (let i = 0; i < rows.length; i++)
    writeMisclosure(observations, rows[i], segments[segmentOf[rows[i]]], raw, 3 * i);
  // W ignores a Helmert transformation. But the datum of a loose solution can be metres off, which would cost lᵀWl its
  // significant digits, so an unweighted Helmert fit is subtracted first.
  const datum = apply(a, solveFactored(choleskyInPlace(multiply(a, a, 'AtB')), multiply(a, column(raw), 'AtB').data));
  const partialsAndMisclosure = zeros(a.cols + 1, a.rows);
  partialsAndMisclosure.data.set(transpose(a).data);
  const misclosure = partialsAndMisclosure.data.subarray(a.data.length);
  for (let i = 0; i < a.rows; i++) misclosure[i] = raw[i] - datum[i];

  const weighted = multiply(partialsAndMisclosure, weights).data;
  const atP = { rows: a.cols, cols: a.rows, data: weighted.subarray(0, a.data.length) };
  const choleskyFactor = ifDefinite(() => choleskyInPlace(multiply(atP, a)));
  if (!choleskyFactor) throw new SingularSolution(observations.solution[rows[0]]);
  const f = whiten(choleskyFactor, atP);
  const weightedMisclosure = addProduct(
    column(weighted.subarray(a.data.length)),
    -1,
    f,
    column(apply(f, misclosure)),
    'AtB',
  ).data;
  return {
    weights: addProduct(weights, -1, f, f, 'AtB'),
    weightedMisclosure,
    squareSum: dot(misclosure, weightedMisclosure),
    redundancy: a.rows - a.cols,
  };
}
