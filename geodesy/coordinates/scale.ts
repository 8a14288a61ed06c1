// The scale of a GNSS network follows the satellites' antenna z-offsets (Zhu, Massmann, Yu and Reigber, 2002).

import { sum } from '../numerics/statistics.js';
import { type Epoch, yearsBetween } from './epoch.js';

/** The magnitude of the change in scale that one metre of z-offset causes. */
const SCALE_PER_METRE = 7.8e-9;

export interface ScaleTrend {
  /** The mean of the epochs. `scale` is the line's value at this epoch. */
  readonly epoch: Epoch;
  readonly scale: number;
  /** The change of scale per year. Its sigma comes from the scatter about the line, taken as white noise. */
  readonly rate: number;
  readonly rateSigma: number;
}

/** The magnitude, in metres, of the error in the z-offsets that would cause this scale. */
export function equivalentZOffset(scale: number): number {
  return Math.abs(scale) / SCALE_PER_METRE;
}

/** Fits an unweighted straight line to the scales. Undefined with fewer than three distinct epochs. */
export function scaleTrend(
  points: readonly { readonly epoch: Epoch; readonly scale: number }[],
): ScaleTrend | undefined {
  if (new Set(points.map((point) => point.epoch)).size < 3) return undefined;
  const epoch = Math.round(sum(points.map((point) => point.epoch)) / points.length);
  const scale = sum(points.map((point) => point.scale)) / points.length;
  const centred = points.map((point) => [yearsBetween(epoch, point.epoch), point.scale - scale]);
  const spread = sum(centred.map(([t]) => t * t));
  const rate = sum(centred.map(([t, d]) => t * d)) / spread;
  const variance = sum(centred.map(([t, d]) => (d - rate * t) ** 2)) / (points.length - 2);
  return { epoch, scale, rate, rateSigma: Math.sqrt(variance / spread) };
}
