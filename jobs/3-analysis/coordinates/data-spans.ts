// Which of a loaded frame's data spans its file gave. An SSC table gives none, and nor do most CRD files.
import type { FrameSegment, Trajectory } from '../../../geodesy/coordinates/frame.js';
import { nearestIn, type Span } from '../../../geodesy/prediction/basis.js';

export interface DataSpan extends Span {
  /** If false, the span only bounds the data. */
  readonly isKnown: boolean;
}

function hasStandIns({ dataFrom, dataTo, validFrom, validTo }: FrameSegment, dates: Span): boolean {
  return dataFrom === Math.max(dates.from, validFrom) && dataTo === Math.min(dates.to, validTo);
}

/**
 * A segment whose file gave no span is stored with its validity in that place, cut to the first and last of the frame's
 * `dates`. Nothing marks such stand-ins, so they are recognised by their values. Real data can fill the time between
 * two breaks exactly, so there the station's other segments decide. A saved solution needs no `dates`.
 */
export function dataSpanOf(segment: FrameSegment, { segments }: Trajectory, dates: Span | undefined): DataSpan {
  const { dataFrom, dataTo, validFrom, validTo, referenceEpoch } = segment;
  const isOpen = validFrom === -Infinity || validTo === Infinity;
  const standsIn = dates && (isOpen ? [segment] : segments).every((one) => hasStandIns(one, dates));
  if (dataFrom !== undefined && dataTo !== undefined && !standsIn) return { from: dataFrom, to: dataTo, isKnown: true };
  const bounds = dates ?? { from: referenceEpoch, to: referenceEpoch };
  return { from: nearestIn(bounds, validFrom), to: nearestIn(bounds, validTo), isKnown: false };
}
