import type { Arrow } from './arrows';
import type { Dot } from './paint';
import type { MapPoint } from './projection';

/** A fraction of the typical arrow's length. The first view need not include a station that has moved less. */
const LEAST_SHARE = 0.15;

/** The points that an earthquake's map first shows: the epicentre, and the stations that have clearly moved. */
export function focusOf(
  epicentre: MapPoint,
  dots: readonly Dot[],
  arrows: ReadonlyMap<string, Arrow>,
  typical: number,
): MapPoint[] {
  const moved = dots.filter(({ id }) => {
    const vector = arrows.get(id)?.vector;
    return vector && Math.hypot(vector.east, vector.north) >= LEAST_SHARE * typical;
  });
  return [epicentre, ...moved.map(({ point }) => point)];
}
