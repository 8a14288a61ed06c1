// A combination has no datum of its own: each input's went into its seven parameters.
import type { Reference } from '../alignment/datum.js';
import { rowsOf } from '../covariance.js';
import { helmertBasis, partials } from '../helmert.js';
import {
  addProduct,
  apply,
  column,
  copy,
  diagonalMatrix,
  type Matrix,
  multiply,
  plus,
  scaled,
} from '../linalg/matrix.js';
import { flatten, shifted, subtract, type Vec3 } from '../vector.js';
import { estimatorOn } from '../weighting.js';

/**
 * Metres, for each parameter, at the reference stations' RMS distance from their centre. Removing a tighter constraint
 * would magnify a file's last digit to hundredths of a millimetre.
 */
const SIGMA = 1e-4;

export interface Constrained {
  readonly xyz: readonly Vec3[];
  readonly covariance: Matrix;
  /** The target at the references, and the estimate elsewhere. */
  readonly apriori: readonly Vec3[];
  /** BᵀΣ⁻¹B */
  readonly weights: Matrix;
}

/**
 * Minimum constraints: X + AB (X_target − X), and (I − AB) Q (I − AB)ᵀ + AΣAᵀ. With an `anchor`, one of the references,
 * that station alone gives the translations.
 */
export function constrain(
  { xyz, covariance }: { readonly xyz: readonly Vec3[]; readonly covariance: Matrix },
  references: readonly Reference[],
  anchor?: Reference,
): Constrained {
  const stations = references.map(({ index }) => index);
  const points = stations.map((i) => xyz[i]);
  const basis = { ...helmertBasis(points), ...(anchor && { centre: xyz[anchor.index] }) };
  const a = partials(basis, xyz);
  const bT = estimatorOn(a, rowsOf(stations));
  for (let row = 0; anchor && row < a.rows; row++)
    for (let axis = 0; axis < 3; axis++) bT.data[7 * row + axis] = Number(row === 3 * anchor.index + axis);

  const targets = new Map(references.map(({ index, target }) => [index, target]));
  const misfit = flatten(xyz.map((point, i) => subtract(targets.get(i) ?? point, point)));
  const shift = apply(a, multiply(bT, column(misfit), 'AtB').data);
  const moved = shifted(xyz, shift);
  const qbT = multiply(covariance, bT);
  const along = plus(multiply(bT, qbT, 'AtB'), diagonalMatrix(new Array(7).fill(SIGMA ** 2)));
  return {
    xyz: moved,
    covariance: addProduct(
      addProduct(copy(covariance), -1, qbT, a, 'ABt'),
      1,
      a,
      plus(multiply(a, along), qbT, -1),
      'ABt',
    ),
    apriori: moved.map((point, i) => targets.get(i) ?? point),
    weights: multiply(scaled(bT, SIGMA ** -2), bT, 'ABt'),
  };
}
