// How well a set of reference stations is spread over a network.
import { arc } from '../coordinates/ellipsoid.js';
import { geometryFault, HELMERT_PARAMETERS, helmertBasis, partials } from '../coordinates/helmert.js';
import { extent } from '../numerics/statistics.js';
import type { Vec3 } from '../numerics/vector.js';
import { amplificationOf } from './datum.js';

/** The distance in metres from each point to its nearest neighbour. */
export function spacings(points: readonly Vec3[]): number[] {
  return points.map((point, i) => extent(points.toSpliced(i, 1).map((other) => arc(point, other))).min);
}

/**
 * The largest factor by which a seven-parameter fit amplifies the reference stations' errors at any of the points.
 * Infinite if the reference stations do not determine the parameters.
 */
export function largestAmplification(references: readonly Vec3[], points: readonly Vec3[]): number {
  if (geometryFault(references, HELMERT_PARAMETERS, 'reduction')) return Infinity;
  const basis = helmertBasis(references);
  return extent(amplificationOf(partials(basis, points), partials(basis, references))).max;
}
