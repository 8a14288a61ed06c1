// Turns a station of a cumulative solution into a frame's trajectory, so that a saved solution can serve as a frame.

import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { PostSeismicTerm, Trajectory } from '../../../geodesy/coordinates/frame.js';
import { AXES } from '../../../geodesy/numerics/vector.js';
import type { StationVelocity } from './field.js';

/** The known terms that were subtracted before the adjustment, and the terms that it estimated. */
function postSeismicTerms({ known, relaxations }: StationVelocity): PostSeismicTerm[] {
  return [
    ...known,
    ...relaxations.flatMap(({ amplitude, ...curve }) =>
      AXES.map((axis) => ({ ...curve, axis, amplitude: amplitude.enu[axis] })),
    ),
  ];
}

/**
 * Each segment is valid from one jump to the next. Seasonal terms are dropped, because a frame describes the motion
 * about which they vary.
 */
export function asTrajectory(station: StationVelocity, referenceEpoch: Epoch): Trajectory {
  return {
    segments: station.segments.map(({ from, to, validFrom, validTo, xyz, sigma, velocity, velocitySigma }) => ({
      validFrom: validFrom ?? -Infinity,
      validTo: validTo ?? Infinity,
      dataFrom: from,
      dataTo: to,
      referenceEpoch,
      xyz,
      sigma,
      velocity,
      velocitySigma,
    })),
    postSeismic: postSeismicTerms(station),
  };
}
