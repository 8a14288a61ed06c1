// A solution together with the constraints that it stands under, as a file must state them.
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
 * Metres, for each parameter, at the reference stations' RMS distance from their centre. Removing a tighter constraint
 * would magnify a file's last digit to hundredths of a millimetre.
 */
export const DATUM_SIGMA = 1e-4;

/** A file's last digit of 1e-8 m, magnified so much, is 0.01 mm. */
const LARGEST_MAGNIFICATION = 1000;

type Normals = Pick<NormalEquation, 'matrix' | 'vector'>;

export interface Constrained {
  readonly xyz: readonly Vec3[];
  readonly covariance: Matrix;
  /** The target at the references, and the estimate elsewhere. */
  readonly apriori: readonly Vec3[];
  /** Nc */
  readonly weights: Matrix;
  /** Only where taking Nc away does not give it. */
  readonly free?: Normals;
}

export interface Matrices extends Pick<Constrained, 'covariance' | 'weights'> {
  /** What must be added to the targets for these weights to give the same coordinates. */
  readonly targetShift?: Float64Array;
}

/** BᵀΣ⁻¹B */
export function datumWeights(bT: Matrix): Matrix {
  return multiply(scaled(bT, DATUM_SIGMA ** -2), bT, 'ABt');
}

export function aprioriOn(xyz: readonly Vec3[], references: readonly { index: number; target: Vec3 }[]): Vec3[] {
  const targets = new Map(references.map(({ index, target }) => [index, target]));
  return xyz.map((point, i) => targets.get(i) ?? point);
}

export function normalsOf({ xyz, covariance }: Coordinates, apriori: readonly Vec3[]): Normals {
  const matrix = invert(denseOf(covariance));
  return { matrix, vector: apply(matrix, flatten(xyz.map((point, i) => subtract(point, apriori[i])))) };
}

/** Whether removing these constraints from a file would lose too much to its rounding. */
export function isLossy(weights: Matrix, free: Normals): boolean {
  const own = diagonal(free.matrix);
  return diagonal(weights).some((weight, i) => weight > LARGEST_MAGNIFICATION * own[i]);
}

/** (Q⁻¹ + Nc)⁻¹. An update of Q would be quicker, but rounds too much for Nc to be taken away again. */
export function underWeights(covariance: Covariance, weights: Matrix): Matrices {
  return { covariance: invertInPlace(plus(invert(denseOf(covariance)), weights)), weights };
}

/** (I − AB) Q (I − AB)ᵀ + AΣAᵀ and BᵀΣ⁻¹B: minimum constraints on a solution that has given up its own datum. */
export function underDatum(covariance: Covariance, a: Matrix, bT: Matrix): Matrices {
  const q = copy(denseOf(covariance));
  // Each pass makes QBᵀ equal AΣ. The second clears what a loose datum's rounding has left of the first.
  for (let pass = 0; pass < 2; pass++) {
    const gap = plus(scaled(a, DATUM_SIGMA ** 2), multiply(q, bT), -1);
    addProduct(q, 1, gap, a, 'ABt');
    mirrorUpper(addProduct(q, 1, a, plus(gap, multiply(a, multiply(bT, gap, 'AtB')), -1), 'ABt'));
  }
  return { covariance: q, weights: datumWeights(bT) };
}
