import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { PostSeismicTerm, Trajectory } from '../../../geodesy/coordinates/frame.js';
import { AXES } from '../../../geodesy/numerics/vector.js';
import type { StationVelocity } from './field.js';

/** Those that were taken out, and those that were estimated. */
function postSeismicTerms({ known, relaxations }: StationVelocity): PostSeismicTerm[] {
  return [
    ...known,
    ...relaxations.flatMap(({ amplitude, ...curve }) =>
      AXES.map((axis) => ({ ...curve, axis, amplitude: amplitude.enu[axis] })),
    ),
  ];
}

/** A segment holds from jump to jump. A frame has no seasonal terms: it is the motion that they vary about. */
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
