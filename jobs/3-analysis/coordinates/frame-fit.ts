// Works out how a frame or a saved solution was fitted to a station's data, from its segments and the station's
// scatter.

import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import { type FrameSegment, propagate, segmentAt, type Trajectory } from '../../../geodesy/coordinates/frame.js';
import { diagonal3, distance, type Mat3, rotate, subtract, type Vec3, vec3 } from '../../../geodesy/numerics/vector.js';
import type { EpochSpan, SegmentBoundary, SourceFit } from '../../../geodesy/prediction/basis.js';
import { dataSpanOf } from './data-spans.js';

/** In a published frame, velocities that were constrained to be equal differ by less than this, in m/yr. */
const SAME_VELOCITY = 1e-4;

function breaksOf(trajectory: Trajectory, rotation: Mat3): SegmentBoundary[] {
  const epochs = new Set(trajectory.segments.flatMap(({ validFrom, validTo }) => [validFrom, validTo]));
  return [...epochs].filter(Number.isFinite).map((epoch) => {
    const [before, after] = [segmentAt(trajectory, epoch - 1), segmentAt(trajectory, epoch)];
    return {
      epoch,
      step: before && after && rotate(rotation, subtract(propagate(after, epoch), propagate(before, epoch))),
    };
  });
}

export function fitOf(
  trajectory: Trajectory,
  segment: FrameSegment,
  dates: EpochSpan | undefined,
  scatter: Vec3 | undefined,
): SourceFit {
  const rotation = enuRotation(segment.xyz);
  const { isKnown } = dataSpanOf(segment, trajectory, dates);
  const { velocitySigma: sigma } = segment;
  return {
    spans: trajectory.segments
      .filter(({ velocity }) => distance(velocity, segment.velocity) < SAME_VELOCITY)
      .map((one) => dataSpanOf(one, trajectory, dates))
      .filter((span) => span.isKnown === isKnown),
    areSpansKnown: isKnown,
    breaks: breaksOf(trajectory, rotation),
    postSeismic: trajectory.postSeismic,
    velocitySigma: sigma?.some((value) => value > 0)
      ? enuSigmas(rotation, diagonal3(vec3((axis) => sigma[axis] ** 2)))
      : undefined,
    scatter,
  };
}
