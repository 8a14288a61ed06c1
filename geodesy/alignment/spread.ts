// How well a set of reference stations is spread over a network.
import { arc } from '../coordinates/ellipsoid.js';
import { geometryFault, HELMERT_PARAMETERS, helmertBasis, partials } from '../coordinates/helmert.js';
import { extent } from '../numerics/statistics.js';
import type { Vec3 } from '../numerics/vector.js';
import { amplificationOf } from './datum.js';

/** Metres from each point to the nearest other. */
export function spacings(points: readonly Vec3[]): number[] {
  return points.map((point, i) => extent(points.toSpliced(i, 1).map((other) => arc(point, other))).min);
}

/** The largest factor by which seven parameters carry a reference station's error to a point. Infinite if they are undetermined. */
export function largestAmplification(references: readonly Vec3[], points: readonly Vec3[]): number {
  if (geometryFault(references, HELMERT_PARAMETERS, 'reduction')) return Infinity;
  const basis = helmertBasis(references);
  return extent(amplificationOf(partials(basis, points), partials(basis, references))).max;
}
