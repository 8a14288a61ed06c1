// Gives a combination its datum. The adjustment leaves it without one, because each input's datum is absorbed by that
// input's seven Helmert parameters.

import type { Reference } from '../alignment/datum.js';
import { aprioriOn, type Constrained, underDatum } from '../constraints/constrained.js';
import { rowsOf } from '../coordinates/covariance.js';
import { helmertBasis, partials } from '../coordinates/helmert.js';
import { estimatorOn } from '../coordinates/weighting.js';
import { apply, column, type Matrix, multiply } from '../linalg/matrix.js';
import { flatten, shifted, subtract, type Vec3 } from '../numerics/vector.js';

/**
 * Applies minimum constraints on the reference stations. The coordinates become X + AB (X_target − X), and the
 * covariance (I − AB) Q (I − AB)ᵀ + AΣAᵀ. If one of the reference stations is given as `anchor`, it alone defines the
 * translations.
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

  const misclosure = flatten(aprioriOn(xyz, references).map((target, i) => subtract(target, xyz[i])));
  const moved = shifted(xyz, apply(a, multiply(bT, column(misclosure), 'AtB').data));
  return {
    xyz: moved,
    apriori: aprioriOn(moved, references),
    ...underDatum({ kind: 'full', matrix: covariance }, a, bT),
  };
}
