// A station's trajectory in a reference frame: linear position segments, plus post-seismic deformation.

import { add, rotateBack, type Vec3, vec3, ZERO } from '../numerics/vector.js';
import { enuRotation } from './ellipsoid.js';
import { type Epoch, yearsBetween } from './epoch.js';

/** One position segment of a station in a cumulative frame. An open end of its validity is infinite. */
export interface FrameSegment {
  readonly validFrom: Epoch;
  readonly validTo: Epoch;
  /** The first and last epochs of the segment's data, if they are known. */
  readonly dataFrom?: Epoch;
  readonly dataTo?: Epoch;
  readonly referenceEpoch: Epoch;
  readonly xyz: Vec3;
  /** Metres: the sigmas of X, Y and Z at the reference epoch, if the frame states them. */
  readonly sigma?: Vec3;
  /** m/yr */
  readonly velocity: Vec3;
  /** m/yr: the sigmas of the velocity in X, Y and Z, if the frame states them. */
  readonly velocitySigma?: Vec3;
}

export interface PostSeismicTerm {
  readonly kind: 'log' | 'exp';
  readonly earthquake: Epoch;
  /** 0, 1 or 2: east, north or up. */
  readonly axis: number;
  readonly amplitude: number;
  readonly timeConstantYears: number;
}

export interface Trajectory {
  readonly segments: readonly FrameSegment[];
  readonly postSeismic: readonly PostSeismicTerm[];
}

/** The segment that is valid at an epoch. If several are valid, it is the one that starts last. */
export function segmentAt({ segments }: Trajectory, epoch: Epoch): FrameSegment | undefined {
  let found: FrameSegment | undefined;
  for (const segment of segments) {
    const valid = segment.validFrom <= epoch && epoch < segment.validTo;
    if (valid && (!found || segment.validFrom > found.validFrom)) found = segment;
  }
  return found;
}

/** The position at an epoch from the segment's velocity alone, without post-seismic deformation. */
export function propagate(segment: FrameSegment, epoch: Epoch): Vec3 {
  return add(segment.xyz, segment.velocity, yearsBetween(segment.referenceEpoch, epoch));
}

/** Post-seismic motion of unit amplitude: ln(1 + t/τ) or 1 − exp(−t/τ). It is zero before the earthquake. */
export function relaxation(term: Omit<PostSeismicTerm, 'axis' | 'amplitude'>, epoch: Epoch): number {
  const t = yearsBetween(term.earthquake, epoch) / term.timeConstantYears;
  if (t <= 0) return 0;
  return term.kind === 'log' ? Math.log1p(t) : -Math.expm1(-t);
}

/** The sum of the terms, in east, north and up. */
export function postSeismicEnu(terms: readonly PostSeismicTerm[], epoch: Epoch): Vec3 {
  const enu: [number, number, number] = [0, 0, 0];
  for (const term of terms) enu[term.axis] += term.amplitude * relaxation(term, epoch);
  return enu;
}

/** The sum of a trajectory's post-seismic terms, in X, Y and Z. */
export function postSeismicMotion({ segments, postSeismic }: Trajectory, epoch: Epoch): Vec3 {
  if (postSeismic.length === 0) return ZERO;
  return rotateBack(enuRotation(segments[0].xyz), postSeismicEnu(postSeismic, epoch));
}

/**
 * The position at an epoch, or undefined if no segment is valid. The segment is chosen by `dataEpoch`, which differs
 * from `epoch` for an estimate that was propagated away from the time of its data.
 */
export function positionAt(trajectory: Trajectory, epoch: Epoch, dataEpoch: Epoch = epoch): Vec3 | undefined {
  const segment = segmentAt(trajectory, dataEpoch);
  return segment && add(propagate(segment, epoch), postSeismicMotion(trajectory, epoch));
}

/**
 * The variance of `positionAt` in X, Y and Z, as if position and velocity were uncorrelated. Undefined if the frame
 * states no sigma.
 */
export function varianceAt(trajectory: Trajectory, epoch: Epoch, dataEpoch: Epoch = epoch): Vec3 | undefined {
  const segment = segmentAt(trajectory, dataEpoch);
  if (!segment?.sigma?.some((sigma) => sigma > 0)) return undefined;
  const { sigma, velocitySigma = ZERO, referenceEpoch } = segment;
  return vec3((axis) => sigma[axis] ** 2 + (velocitySigma[axis] * yearsBetween(referenceEpoch, epoch)) ** 2);
}
