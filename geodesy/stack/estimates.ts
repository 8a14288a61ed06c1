// Turns one station's unknowns and their covariance into what is reported: segments, jumps, seasonal and post-seismic
// terms.

import { enuRotation, enuSigmas } from '../coordinates/ellipsoid.js';
import type { Epoch } from '../coordinates/epoch.js';
import type { Matrix } from '../linalg/matrix.js';
import { add, type Mat3, rotate, type Vec3, vec3, vectorAt, ZERO } from '../numerics/vector.js';
import type { JumpKind } from '../stations/jump.js';
import {
  curveTerm,
  isAbsentIn,
  isWave,
  type LinearCombination,
  positionOf,
  type Relaxation,
  stepInto,
  type TrajectoryModel,
  velocityTerm,
  velocityTermOfSegment,
} from '../trajectory/model.js';
import type { SegmentedStation } from './layout.js';

/** An estimated vector in east, north and up, with its formal sigmas. */
export interface EnuEstimate {
  readonly enu: Vec3;
  readonly sigmaEnu: Vec3;
}

export interface StackedSegment {
  /** The first and last epochs of its data. */
  readonly from: Epoch;
  readonly to: Epoch;
  /** The jumps on either side, if there are any. */
  readonly validFrom: Epoch | null;
  readonly validTo: Epoch | null;
  /** At the reference epoch. */
  readonly xyz: Vec3;
  readonly sigma: Vec3;
  readonly sigmaEnu: Vec3;
  /** m/yr */
  readonly velocity: Vec3;
  readonly velocitySigma: Vec3;
  readonly velocityEnu: Vec3;
  readonly velocitySigmaEnu: Vec3;
  readonly eastNorthCorrelation: number;
  /** The 3 x 3 covariances of `xyz` and of `velocity`. Absent in a result that was stored without them. */
  readonly block?: Mat3;
  readonly velocityBlock?: Mat3;
}

/** The change in position and velocity between two successive position segments. */
export interface StackedJump {
  readonly epoch: Epoch;
  /**
   * The epochs of all the jumps between the two segments. If no data separates several jumps, only their sum can be
   * estimated.
   */
  readonly epochs: readonly Epoch[];
  readonly kind: JumpKind;
  readonly step: EnuEstimate;
  /** m/yr. Null for a POSITION jump. */
  readonly velocityChange: EnuEstimate | null;
}

export interface Season {
  readonly cyclesPerYear: number;
  readonly cos: EnuEstimate;
  readonly sin: EnuEstimate;
  readonly amplitude: EnuEstimate;
}

export interface StationEstimates {
  readonly segments: readonly StackedSegment[];
  readonly jumps: readonly StackedJump[];
  readonly seasons: readonly Season[];
  readonly relaxations: readonly (Relaxation & { readonly amplitude: EnuEstimate })[];
}

/** The X, Y and Z of each of one station's terms, and their covariance. */
export interface TermValues {
  readonly values: Float64Array;
  readonly covariance: Matrix;
}

function covarianceOfCombination({ cols, data }: Matrix, terms: LinearCombination): number[] {
  const block = new Array<number>(9).fill(0);
  for (const [p, first] of terms) {
    for (const [q, second] of terms) {
      for (let k = 0; k < 9; k++)
        block[k] += first * second * data[(3 * p + Math.floor(k / 3)) * cols + 3 * q + (k % 3)];
    }
  }
  return block;
}

/** The covariance between two components of a vector after a rotation, such as east and north. */
function covarianceBetween(rotation: Mat3, block: Mat3, first: number, second: number): number {
  return rotate(rotation, rotate(block, vectorAt(rotation, second)))[first];
}

/** The velocity of a position segment minus that of the segment before it. */
export function velocityChangeInto(model: TrajectoryModel, positionSegment: number): LinearCombination {
  return [
    [velocityTermOfSegment(model, positionSegment), 1],
    [velocityTermOfSegment(model, positionSegment - 1), -1],
  ];
}

export function stationEstimates(
  segmentedStation: SegmentedStation,
  model: TrajectoryModel,
  { values, covariance }: TermValues,
  referenceEpoch: Epoch,
): StationEstimates {
  const rotation = enuRotation(segmentedStation.xyz);
  const xyzOf = (terms: LinearCombination): Vec3 =>
    terms.reduce((total, [term, factor]) => add(total, vectorAt(values, term), factor), ZERO);
  const blockOf = (terms: LinearCombination): Mat3 => covarianceOfCombination(covariance, terms);
  const sigmaOf = (terms: LinearCombination): Vec3 => vec3((axis) => Math.sqrt(Math.max(0, blockOf(terms)[4 * axis])));
  const estimate = (terms: LinearCombination): EnuEstimate => ({
    enu: rotate(rotation, xyzOf(terms)),
    sigmaEnu: enuSigmas(rotation, blockOf(terms)),
  });
  const curve = (i: number): LinearCombination => [[curveTerm(model, i), 1]];

  const segments = segmentedStation.positionSegments.map(({ from, to, opened, closed, velocitySegment }, i) => {
    const position = positionOf(model, i, referenceEpoch);
    const velocity: LinearCombination = [[velocityTerm(model, velocitySegment), 1]];
    const { enu, sigmaEnu } = estimate(velocity);
    const correlation = covarianceBetween(rotation, blockOf(velocity), 0, 1) / (sigmaEnu[0] * sigmaEnu[1]);
    return {
      from,
      to,
      validFrom: Number.isFinite(opened) ? opened : null,
      validTo: Number.isFinite(closed) ? closed : null,
      xyz: add(segmentedStation.xyz, xyzOf(position)),
      sigma: sigmaOf(position),
      sigmaEnu: estimate(position).sigmaEnu,
      velocity: xyzOf(velocity),
      velocitySigma: sigmaOf(velocity),
      block: blockOf(position),
      velocityBlock: blockOf(velocity),
      velocityEnu: enu,
      velocitySigmaEnu: sigmaEnu,
      eastNorthCorrelation: Number.isFinite(correlation) ? Math.max(-1, Math.min(1, correlation)) : 0,
    };
  });
  const jumps = segmentedStation.positionSegments.slice(1).map(({ opened, velocitySegment }, i): StackedJump => {
    const before = segmentedStation.positionSegments[i];
    return {
      epoch: before.closed,
      epochs: segmentedStation.station.jumps
        .map(({ epoch }) => epoch)
        .filter((epoch) => before.closed <= epoch && epoch <= opened),
      kind: velocitySegment === before.velocitySegment ? 'POSITION' : 'VELOCITY',
      step: estimate(stepInto(model, i + 1, before.closed)),
      velocityChange: velocitySegment === before.velocitySegment ? null : estimate(velocityChangeInto(model, i + 1)),
    };
  });
  const seasons = model.curves.flatMap((modelCurve, i) => {
    if (modelCurve.kind !== 'cos') return [];
    const [cos, sin] = [estimate(curve(i)), estimate(curve(i + 1))];
    const enu = vec3((axis) => Math.hypot(cos.enu[axis], sin.enu[axis]));
    const along = (axis: number): LinearCombination => {
      const phase = Math.atan2(sin.enu[axis], cos.enu[axis]);
      return [
        [curveTerm(model, i), Math.cos(phase)],
        [curveTerm(model, i + 1), Math.sin(phase)],
      ];
    };
    const sigmaEnu = vec3((axis) => estimate(along(axis)).sigmaEnu[axis]);
    return [{ cyclesPerYear: modelCurve.cyclesPerYear, cos, sin, amplitude: { enu, sigmaEnu } }];
  });
  const relaxations = model.curves.flatMap((modelCurve, i) => {
    if (isWave(modelCurve)) return [];
    const { enu, sigmaEnu } = estimate(curve(i));
    const kept = (values: Vec3): Vec3 => vec3((axis) => (isAbsentIn(modelCurve, axis) ? 0 : values[axis]));
    return [{ ...modelCurve, amplitude: { enu: kept(enu), sigmaEnu: kept(sigmaEnu) } }];
  });
  return { segments, jumps, seasons, relaxations };
}
