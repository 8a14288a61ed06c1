// The time series that the detector searches, and the conversion between epochs and its points.

import { DAY, type Epoch } from '../coordinates/epoch.js';
import type { Component } from '../trajectory/component.js';

/** Metres: the smallest noise that the detector assumes for any series. */
export const DETECTION_NOISE_FLOOR = 1e-4;

/** One station's points, oldest first. */
export interface DetectionSeries {
  /** The epoch of each point's coordinates. */
  readonly epochs: Float64Array;
  /** The middle of each point's data. This time decides on which side of a jump the point lies. */
  readonly times: Float64Array;
  /** East, north and up. */
  readonly components: readonly Component[];
}

export function withoutPoints({ epochs, times, components }: DetectionSeries, isLeftOut: Uint8Array): DetectionSeries {
  const kept = (values: Float64Array): Float64Array => values.filter((_, i) => !isLeftOut[i]);
  return {
    epochs: kept(epochs),
    times: kept(times),
    components: components.map(({ values, sigmas }) => ({ values: kept(values), sigmas: kept(sigmas) })),
  };
}

/** The index of the first point after a jump at `epoch`, or the number of points if there is none. */
export function firstAfter(times: Float64Array, epoch: Epoch): number {
  let [low, high] = [0, times.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (times[middle] < epoch) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * An epoch for a jump between a point and the one before it. It is the midnight nearest to halfway, or halfway itself
 * if no midnight lies between the two.
 */
export function epochBefore(times: Float64Array, point: number): Epoch {
  const middle = Math.ceil((times[point - 1] + times[point]) / 2);
  const midnight = Math.round(middle / DAY) * DAY;
  return times[point - 1] < midnight && midnight <= times[point] ? midnight : middle;
}
