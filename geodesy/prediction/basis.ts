// The data and the fit from which a station's position is predicted at some epoch. The other files of this folder
// estimate the errors of such a prediction. A "source" is the frame or saved cumulative solution that supplies the fit.
// See docs/methods/coordinates.md.

import { type Epoch, WEEK, yearsBetween } from '../coordinates/epoch.js';
import type { PostSeismicTerm } from '../coordinates/frame.js';
import type { Vec3 } from '../numerics/vector.js';

export interface EpochSpan {
  readonly from: Epoch;
  readonly to: Epoch;
}

/** A boundary between a source's position segments. */
export interface SegmentBoundary {
  readonly epoch: Epoch;
  /**
   * The step at the boundary, in metres in east, north and up. Undefined if the source has a segment on only one side.
   */
  readonly step?: Vec3;
}

/** How a frame or a saved cumulative solution was fitted to a station's data. */
export interface SourceFit {
  /** The data span of each of the position segments that share the velocity. */
  readonly spans: readonly EpochSpan[];
  /** If false, the spans are only bounds, and the data may lie anywhere within them. */
  readonly areSpansKnown: boolean;
  readonly breaks: readonly SegmentBoundary[];
  readonly postSeismic: readonly PostSeismicTerm[];
  /** The formal sigmas of the velocity, in m/yr in east, north and up. */
  readonly velocitySigma?: Vec3;
  /**
   * The RMS of the solutions about the fit, in metres in east, north and up, if there were enough solutions to measure
   * it.
   */
  readonly scatter?: Vec3;
}

/**
 * What a prediction starts from: a position segment of a source, or a single solution. Either is a position from the
 * data of one span, which a fit propagates to other epochs.
 */
export type PredictionBasis =
  | {
      readonly kind: 'segment';
      readonly data: EpochSpan;
      readonly fit: SourceFit;
      /**
       * The epochs that the source states for the segment. They are a rough guide to the time of the data if its span
       * is unknown.
       */
      readonly statedEpochs: readonly Epoch[];
    }
  /** Without a fit, the solution's position is not propagated. */
  | { readonly kind: 'solution'; readonly data: EpochSpan; readonly fit?: SourceFit };

/** The dates that two lists give for the same jump can differ by this much. */
export const SAME_JUMP = 2 * WEEK;

export function isSpanKnown({ kind, fit }: PredictionBasis): boolean {
  return kind === 'solution' || fit.areSpansKnown;
}

export function middleOf({ from, to }: EpochSpan): Epoch {
  return (from + to) / 2;
}

export function yearsOf({ from, to }: EpochSpan): number {
  return yearsBetween(from, to);
}

export function nearestIn({ from, to }: EpochSpan, epoch: Epoch): Epoch {
  return Math.max(from, Math.min(epoch, to));
}

export function yearsOutside(span: EpochSpan, epoch: Epoch): number {
  return Math.abs(yearsBetween(nearestIn(span, epoch), epoch));
}

/**
 * Whether an event at `time` lies between all of the data and the epoch. Data at exactly that time counts as after the
 * event.
 */
export function liesBetween(time: Epoch, { from, to }: EpochSpan, epoch: Epoch): boolean {
  return (to <= time && time <= epoch) || (epoch < time && time <= from);
}
