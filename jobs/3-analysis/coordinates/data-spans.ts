// Tells whether the data span that is stored for a frame's segment came from the frame's file. An SSC table gives no
// data spans, and nor do most CRD files.

import type { FrameSegment, Trajectory } from '../../../geodesy/coordinates/frame.js';
import { type EpochSpan, nearestIn } from '../../../geodesy/prediction/basis.js';

export interface SegmentDataSpan extends EpochSpan {
  /** If false, the span only bounds the data. */
  readonly isKnown: boolean;
}

function hasPlaceholderSpan({ dataFrom, dataTo, validFrom, validTo }: FrameSegment, dates: EpochSpan): boolean {
  return dataFrom === Math.max(dates.from, validFrom) && dataTo === Math.min(dates.to, validTo);
}

/**
 * If a file gives no data span, the segment is stored with a placeholder: its period of validity, cut to the first and
 * last of the frame's `dates`. Nothing marks placeholders, so they are recognised by their values. Real data can fill
 * the time between two breaks exactly, so such a segment's span counts as a placeholder only if all of the station's
 * spans look like one. A saved solution has real spans, and needs no `dates`.
 */
export function dataSpanOf(
  segment: FrameSegment,
  { segments }: Trajectory,
  dates: EpochSpan | undefined,
): SegmentDataSpan {
  const { dataFrom, dataTo, validFrom, validTo, referenceEpoch } = segment;
  const isOpen = validFrom === -Infinity || validTo === Infinity;
  const isPlaceholder = dates && (isOpen ? [segment] : segments).every((one) => hasPlaceholderSpan(one, dates));
  if (dataFrom !== undefined && dataTo !== undefined && !isPlaceholder)
    return { from: dataFrom, to: dataTo, isKnown: true };
  const bounds = dates ?? { from: referenceEpoch, to: referenceEpoch };
  return { from: nearestIn(bounds, validFrom), to: nearestIn(bounds, validTo), isKnown: false };
}
