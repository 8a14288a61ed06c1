import { enuRotation } from './ellipsoid.js';
import { type Epoch, yearsBetween } from './epoch.js';
import { add, rotateBack, type Vec3, ZERO } from './vector.js';

/** One linear stretch of a station in a cumulative frame. Open ends are infinite. */
export interface FrameSegment {
  readonly validFrom: Epoch;
  readonly validTo: Epoch;
  readonly referenceEpoch: Epoch;
  readonly xyz: Vec3;
  /** m/yr */
  readonly velocity: Vec3;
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

/** Where several are valid, the one that starts last. */
export function segmentAt({ segments }: Trajectory, epoch: Epoch): FrameSegment | undefined {
  let found: FrameSegment | undefined;
  for (const segment of segments) {
    const valid = segment.validFrom <= epoch && epoch < segment.validTo;
    if (valid && (!found || segment.validFrom > found.validFrom)) found = segment;
  }
  return found;
}

/** The linear part alone. */
export function propagate(segment: FrameSegment, epoch: Epoch): Vec3 {
  return add(segment.xyz, segment.velocity, yearsBetween(segment.referenceEpoch, epoch));
}

/** The sum of A ln(1 + t/τ) and A (1 − exp(−t/τ)) over past earthquakes, in XYZ. */
export function postSeismicMotion({ segments, postSeismic }: Trajectory, epoch: Epoch): Vec3 {
  if (postSeismic.length === 0) return ZERO;
  const enu: [number, number, number] = [0, 0, 0];
  for (const term of postSeismic) {
    const t = yearsBetween(term.earthquake, epoch) / term.timeConstantYears;
    if (t > 0) enu[term.axis] += term.amplitude * (term.kind === 'log' ? Math.log1p(t) : -Math.expm1(-t));
  }
  return rotateBack(enuRotation(segments[0].xyz), enu);
}

/** Undefined where no segment is valid. `dataEpoch` chooses the segment, for an estimate propagated away from its data. */
export function positionAt(trajectory: Trajectory, epoch: Epoch, dataEpoch: Epoch = epoch): Vec3 | undefined {
  const segment = segmentAt(trajectory, dataEpoch);
  return segment && add(propagate(segment, epoch), postSeismicMotion(trajectory, epoch));
}
