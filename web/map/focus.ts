import type { Arrow } from './arrows';
import type { Dot } from './paint';
import type { Point } from './projection';

/** Of a typical arrow's length. A station that has moved less lies outside the part of the field that shows. */
const LEAST_SHARE = 0.15;

/** What the map of an earthquake starts on: its epicentre, and the stations that it has plainly moved. */
export function focusOf(
  epicentre: Point,
  dots: readonly Dot[],
  arrows: ReadonlyMap<string, Arrow>,
  typical: number,
): Point[] {
  const moved = dots.filter(({ id }) => {
    const vector = arrows.get(id)?.vector;
    return vector && Math.hypot(vector.east, vector.north) >= LEAST_SHARE * typical;
  });
  return [epicentre, ...moved.map(({ point }) => point)];
}
