import { extent } from '../numerics/statistics.js';
import { centroid, distance, type Vec3 } from '../numerics/vector.js';

export interface SpreadOptions<T> {
  /** The items that are already chosen. They count towards the number wanted. */
  readonly chosen?: readonly T[];
  /** An item of half the merit must be twice as far from the chosen ones to be preferred. By default, all are equal. */
  readonly meritOf?: (item: T) => number;
  /** How far apart two places are. By default, the straight distance. */
  readonly separation?: (a: Vec3, b: Vec3) => number;
}

/**
 * Chooses up to `count` items that lie far apart. The first is the furthest from the centroid, and each later one is the
 * furthest from those already chosen.
 */
export function spreadOut<T>(
  items: readonly T[],
  placeOf: (item: T) => Vec3,
  count: number,
  { chosen = [], meritOf = () => 1, separation = distance }: SpreadOptions<T> = {},
): T[] {
  const result = [...chosen];
  const places = items.map(placeOf);
  const left = new Set(items.keys());
  const gaps = places.map((place) => extent(chosen.map((item) => separation(place, placeOf(item)))).min);
  const middle = centroid(places);
  const scoreOf = (i: number): number =>
    meritOf(items[i]) * (result.length > 0 ? gaps[i] : distance(places[i], middle));
  while (result.length < count && left.size > 0) {
    const best = [...left].reduce((a, b) => (scoreOf(b) > scoreOf(a) ? b : a));
    left.delete(best);
    result.push(items[best]);
    for (const i of left) gaps[i] = Math.min(gaps[i], separation(places[i], places[best]));
  }
  return result;
}

/** The items whose data span is at least half of the longest span. */
export function withLongSpans<T extends { readonly from: number; readonly to: number }>(items: readonly T[]): T[] {
  const longest = extent(items.map(({ from, to }) => to - from)).max;
  return items.filter(({ from, to }) => to - from >= longest / 2);
}
