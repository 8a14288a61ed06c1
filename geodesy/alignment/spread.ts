// Choosing reference stations that lie far apart, and judging a choice.
import { arc } from '../coordinates/ellipsoid.js';
import { geometryFault, HELMERT_PARAMETERS, helmertBasis, partials } from '../coordinates/helmert.js';
import { range } from '../linalg/matrix.js';
import { extent } from '../numerics/statistics.js';
import { centroid, distance, type Vec3 } from '../numerics/vector.js';
import { amplificationOf } from './datum.js';

export interface Choice {
  readonly xyz: Vec3;
  /** One of half the merit must be twice as far from those chosen to be preferred. */
  readonly merit: number;
}

/** Adds to `chosen` until it has `count`: each time the one whose distance from them, times its merit, is largest. */
export function spreadOut<T extends Choice>(candidates: readonly T[], count: number, chosen: readonly T[] = []): T[] {
  const result = [...chosen];
  const left = new Set(range(candidates.length));
  const gaps = candidates.map(({ xyz }) => extent(chosen.map((one) => arc(xyz, one.xyz))).min);
  const middle = centroid(candidates.map(({ xyz }) => xyz));
  const scoreOf = (i: number): number =>
    candidates[i].merit * (result.length > 0 ? gaps[i] : distance(candidates[i].xyz, middle));
  while (result.length < count && left.size > 0) {
    const best = [...left].reduce((a, b) => (scoreOf(b) > scoreOf(a) ? b : a));
    left.delete(best);
    result.push(candidates[best]);
    for (const i of left) gaps[i] = Math.min(gaps[i], arc(candidates[i].xyz, candidates[best].xyz));
  }
  return result;
}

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
