// A solution together with the constraints that were applied to it, in the form in which a SINEX file must state them.
// Q is the free covariance, and Nc is the weight matrix of the constraints.

import { type Coordinates, type Covariance, denseOf } from '../coordinates/covariance.js';
import { invert, invertInPlace } from '../linalg/invert.js';
import {
  addProduct,
  apply,
  copy,
  diagonal,
  type Matrix,
  mirrorUpper,
  multiply,
  plus,
  scaled,
} from '../linalg/matrix.js';
import { flatten, subtract, type Vec3 } from '../numerics/vector.js';
import type { NormalEquation } from './normal-equation.js';

/**
 * Metres: the sigma of the minimum constraints that are written to files, for each parameter, at the reference
 * stations' RMS distance from their centroid. Removing a tighter constraint would magnify the rounding of the file's
 * last digit to hundredths of a millimetre.
 */
export const DATUM_SIGMA = 1e-4;

/**
 * Removing a constraint magnifies the rounding of a file's last digit, 1e-8 m. At this magnification the error reaches
 * 0.01 mm, which is the most that is accepted.
 */
const LARGEST_MAGNIFICATION = 1000;

type Normals = Pick<NormalEquation, 'matrix' | 'vector'>;

export interface Constrained {
  readonly xyz: readonly Vec3[];
  readonly covariance: Matrix;
  /** The a priori coordinates: the target at each reference station, and the estimate at every other station. */
  readonly apriori: readonly Vec3[];
  /** Nc, the weight matrix of the constraints. */
  readonly weights: Matrix;
  /** The free normal equation. It is given only if subtracting Nc from the inverse covariance would not restore it. */
  readonly free?: Normals;
}

export interface ConstrainedMatrices extends Pick<Constrained, 'covariance' | 'weights'> {
  /** What must be added to the target coordinates so that these weights reproduce the aligned coordinates. */
  readonly targetShift?: Float64Array;
}

/** BᵀΣ⁻¹B, the weight matrix of minimum constraints. */
export function datumWeights(bT: Matrix): Matrix {
  return multiply(scaled(bT, DATUM_SIGMA ** -2), bT, 'ABt');
}

/** `xyz`, with each reference station at its target. */
export function aprioriOn(xyz: readonly Vec3[], references: readonly { index: number; target: Vec3 }[]): Vec3[] {
  const targets = new Map(references.map(({ index, target }) => [index, target]));
  return xyz.map((point, i) => targets.get(i) ?? point);
}

/** N = Q⁻¹ and b = N (x − x0), where x0 is `apriori`. */
export function normalsOf({ xyz, covariance }: Coordinates, apriori: readonly Vec3[]): Normals {
  const matrix = invert(denseOf(covariance));
  return { matrix, vector: apply(matrix, flatten(xyz.map((point, i) => subtract(point, apriori[i])))) };
}

/** Whether a file's rounding would spoil the free solution that a reader gets by removing these constraints. */
export function isLossy(weights: Matrix, free: Normals): boolean {
  const freeWeights = diagonal(free.matrix);
  return diagonal(weights).some((weight, i) => weight > LARGEST_MAGNIFICATION * freeWeights[i]);
}

/**
 * The constrained covariance (Q⁻¹ + Nc)⁻¹. A low-rank update of Q would be quicker, but its rounding errors are too
 * large for Nc to be subtracted again.
 */
export function underWeights(covariance: Covariance, weights: Matrix): ConstrainedMatrices {
  return { covariance: invertInPlace(plus(invert(denseOf(covariance)), weights)), weights };
}

/**
 * Removes a solution's own datum and applies minimum constraints. The covariance is (I − AB) Q (I − AB)ᵀ + AΣAᵀ, and
 * the weights are BᵀΣ⁻¹B.
 */
export function underDatum(covariance: Covariance, a: Matrix, bT: Matrix): ConstrainedMatrices {
  const q = copy(denseOf(covariance));
  // Each pass makes QBᵀ equal to AΣ. If the old datum was loose, the first pass leaves rounding errors, which the
  // second removes.
  for (let pass = 0; pass < 2; pass++) {
    const gap = plus(scaled(a, DATUM_SIGMA ** 2), multiply(q, bT), -1);
    addProduct(q, 1, gap, a, 'ABt');
    mirrorUpper(addProduct(q, 1, a, plus(gap, multiply(a, multiply(bT, gap, 'AtB')), -1), 'ABt'));
  }
  return { covariance: q, weights: datumWeights(bT) };
}
