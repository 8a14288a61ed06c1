import { DAY, type Epoch } from '../coordinates/epoch.js';
import type { Component } from '../trajectory/component.js';

/** Metres. No series counts as finer than this. */
export const FINEST_NOISE = 1e-4;

/** One station's points, oldest first. */
export interface Series {
  /** When the coordinates hold. */
  readonly epochs: Float64Array;
  /** The middle of each point's data, which decides the side of a jump. */
  readonly times: Float64Array;
  /** East, north and up. */
  readonly components: readonly Component[];
}

export function without({ epochs, times, components }: Series, isOut: Uint8Array): Series {
  const kept = (values: Float64Array): Float64Array => values.filter((_, i) => !isOut[i]);
  return {
    epochs: kept(epochs),
    times: kept(times),
    components: components.map(({ values, sigmas }) => ({ values: kept(values), sigmas: kept(sigmas) })),
  };
}

/** The first point that comes after a jump at `epoch`. The count of the points if none does. */
export function firstAfter(times: Float64Array, epoch: Epoch): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < epoch) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** Between a point and the one before it: the midnight nearest to halfway, where there is one. */
export function epochBefore(times: Float64Array, point: number): Epoch {
  const middle = Math.ceil((times[point - 1] + times[point]) / 2);
  const midnight = Math.round(middle / DAY) * DAY;
  return times[point - 1] < midnight && midnight <= times[point] ? midnight : middle;
}
