import { extent } from '../numerics/statistics.js';
import { centroid, distance, type Vec3 } from '../numerics/vector.js';

/** Up to `count` of the items, each the furthest from those already chosen. */
export function spreadOut<T>(items: readonly T[], placeOf: (item: T) => Vec3, count: number): T[] {
  const places = items.map(placeOf);
  const middle = centroid(places);
  let gaps = places.map((place) => distance(place, middle));
  const chosen: T[] = [];
  while (chosen.length < Math.min(count, items.length)) {
    const next = gaps.indexOf(extent(gaps).max);
    gaps = gaps.map((gap, i) =>
      i === next ? -1 : Math.min(chosen.length === 0 ? Infinity : gap, distance(places[i], places[next])),
    );
    chosen.push(items[next]);
  }
  return chosen;
}

/** Those whose data spans at least half of the longest's. */
export function longOnes<T extends { readonly from: number; readonly to: number }>(items: readonly T[]): T[] {
  const longest = extent(items.map(({ from, to }) => to - from)).max;
  return items.filter(({ from, to }) => to - from >= longest / 2);
}
