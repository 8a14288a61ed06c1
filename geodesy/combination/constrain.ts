// A combination has no datum of its own: each input's went into its seven parameters.
import type { Reference } from '../alignment/datum.js';
import { aprioriOn, type Constrained, underDatum } from '../constraints/constrained.js';
import { rowsOf } from '../coordinates/covariance.js';
import { helmertBasis, partials } from '../coordinates/helmert.js';
import { estimatorOn } from '../coordinates/weighting.js';
import { apply, column, type Matrix, multiply } from '../linalg/matrix.js';
import { flatten, shifted, subtract, type Vec3 } from '../numerics/vector.js';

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

  const misfit = flatten(aprioriOn(xyz, references).map((target, i) => subtract(target, xyz[i])));
  const moved = shifted(xyz, apply(a, multiply(bT, column(misfit), 'AtB').data));
  return {
    xyz: moved,
    apriori: aprioriOn(moved, references),
    ...underDatum({ kind: 'full', matrix: covariance }, a, bT),
  };
}
