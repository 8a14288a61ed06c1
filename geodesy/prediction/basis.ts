// What a predicted position rests on.
import { type Epoch, WEEK, yearsBetween } from '../coordinates/epoch.js';
import type { PostSeismicTerm } from '../coordinates/frame.js';
import type { Vec3 } from '../numerics/vector.js';

export interface Span {
  readonly from: Epoch;
  readonly to: Epoch;
}

/** A boundary of a source's position segments. */
export interface Break {
  readonly epoch: Epoch;
  /** Metres, in east, north and up. Undefined where the source has a segment on one side only. */
  readonly step?: Vec3;
}

/** How a frame or a saved solution was fitted to a station. */
export interface Fit {
  /** The data of the position segments that share the velocity. */
  readonly spans: readonly Span[];
  /** If false, the spans are only bounds, and the data may lie anywhere within them. */
  readonly areSpansKnown: boolean;
  readonly breaks: readonly Break[];
  readonly postSeismic: readonly PostSeismicTerm[];
  /** The formal sigmas of the velocity, in m/yr in east, north and up. */
  readonly velocitySigma?: Vec3;
  /** The RMS of the solutions about the fit, in metres in east, north and up, where there were enough to tell. */
  readonly scatter?: Vec3;
}

/** A position from the data of one span, carried to other epochs by a fit. */
export type Basis =
  | {
      readonly kind: 'segment';
      readonly data: Span;
      readonly fit: Fit;
      /** The epochs that the source itself gives for the segment, which say a little where its span is unknown. */
      readonly statedEpochs: readonly Epoch[];
    }
  /** Without a fit, the solution is not moved. */
  | { readonly kind: 'solution'; readonly data: Span; readonly fit?: Fit };

/** Two lists can date one jump so far apart. */
export const SAME_JUMP = 2 * WEEK;

export function isSpanKnown({ kind, fit }: Basis): boolean {
  return kind === 'solution' || fit.areSpansKnown;
}

export function middleOf({ from, to }: Span): Epoch {
  return (from + to) / 2;
}

export function yearsOf({ from, to }: Span): number {
  return yearsBetween(from, to);
}

export function nearestIn({ from, to }: Span, epoch: Epoch): Epoch {
  return Math.max(from, Math.min(epoch, to));
}

export function yearsOutside(span: Span, epoch: Epoch): number {
  return Math.abs(yearsBetween(nearestIn(span, epoch), epoch));
}

/** Whether an event at `time` separates all of the data from the epoch. Data at its very time comes after it. */
export function liesBetween(time: Epoch, { from, to }: Span, epoch: Epoch): boolean {
  return (to <= time && time <= epoch) || (epoch < time && time <= from);
}
