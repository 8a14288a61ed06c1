// The observation equations of a stack, and the misclosure and the weight of a single position.

import { enuRotation } from '../coordinates/ellipsoid.js';
import type { Epoch } from '../coordinates/epoch.js';
import { type PostSeismicTerm, postSeismicEnu } from '../coordinates/frame.js';
import { UNIT_WEIGHT, type Weighting } from '../coordinates/weighting.js';
import { type Mat3, rotateBack, type Vec3 } from '../numerics/vector.js';
import { type Curve, isWave, type TrajectoryModel, termsOfSegment } from '../trajectory/model.js';
import type { SegmentedStation } from './layout.js';
import type { Observations } from './observations.js';
import type { Unknowns } from './unknowns.js';

/** The a priori values that are subtracted from a station's observed positions. */
export interface AprioriValues {
  readonly anchor: Vec3;
  /** From XYZ to east, north and up at the anchor. */
  readonly rotation: Mat3;
  /** Post-seismic terms that are subtracted, and not estimated. */
  readonly known: readonly PostSeismicTerm[];
}

/**
 * Everything on which the observation equations of one position segment depend. If two of these are equal, so are their
 * equations. That is how an update finds the solutions that need not be added again.
 */
export interface SegmentEquations extends AprioriValues {
  readonly curves: readonly Curve[];
  /** The names of its XYZ blocks: the position, the velocity, and then each curve's amplitude. */
  readonly keys: readonly string[];
}

export interface Equations {
  readonly observations: Observations;
  readonly origin: Epoch;
  readonly segments: readonly SegmentEquations[];
  /** For each row of the observations, its index in `segments`. Negative for a row that is not used. */
  readonly segmentOf: Int32Array;
}

/** Thrown when a solution's covariance cannot be inverted into weights. */
export class SingularSolution extends Error {
  constructor(readonly solution: number) {
    super(`The covariance of solution ${solution} is singular`);
  }
}

export function aprioriValuesOf({ xyz, known }: SegmentedStation): AprioriValues {
  return { anchor: xyz, rotation: enuRotation(xyz), known };
}

export function equationsOf(
  observations: Observations,
  segmentedStations: readonly SegmentedStation[],
  models: readonly TrajectoryModel[],
  { keys, termBlocks }: Unknowns,
): Equations {
  const segments: SegmentEquations[] = [];
  const segmentOf = new Int32Array(observations.epoch.length).fill(-1);
  for (const [stationIndex, segmentedStation] of segmentedStations.entries()) {
    const [model, apriori] = [models[stationIndex], aprioriValuesOf(segmentedStation)];
    for (const [i, { rows, to }] of segmentedStation.positionSegments.entries()) {
      const acts = (curve: Curve): boolean => isWave(curve) || curve.earthquake < to;
      const actingTerms = termsOfSegment(model, i).filter((_, j) => j < 2 || acts(model.curves[j - 2]));
      for (const row of rows) segmentOf[row] = segments.length;
      segments.push({
        ...apriori,
        curves: model.curves.filter(acts),
        keys: actingTerms.map((term) => keys[termBlocks[stationIndex][term]]),
      });
    }
  }
  return { observations, origin: models[0].origin, segments, segmentOf };
}

/** Writes the misclosure l: the observed position minus the anchor and the known post-seismic motion. */
export function writeMisclosure(
  observations: Observations,
  row: number,
  { anchor, rotation, known }: AprioriValues,
  to: Float64Array,
  at = 0,
): void {
  for (let axis = 0; axis < 3; axis++) to[at + axis] = observations.xyz[3 * row + axis] - anchor[axis];
  if (known.length === 0) return;
  const motion = rotateBack(rotation, postSeismicEnu(known, observations.epoch[row]));
  for (let axis = 0; axis < 3; axis++) to[at + axis] -= motion[axis];
}

/** Writes the 3 x 3 weight matrix of one position, ignoring its correlation with other stations. */
export function writeWeight(observations: Observations, row: number, weighting: Weighting, to: Float64Array): void {
  if (weighting === 'UNIT') {
    to.fill(0);
    to[0] = to[4] = to[8] = UNIT_WEIGHT;
    return;
  }
  const q = observations.covariance;
  const at = 6 * row;
  const xx = q[at + 3] * q[at + 5] - q[at + 4] * q[at + 4];
  const xy = q[at + 2] * q[at + 4] - q[at + 1] * q[at + 5];
  const xz = q[at + 1] * q[at + 4] - q[at + 2] * q[at + 3];
  const zz = q[at] * q[at + 3] - q[at + 1] * q[at + 1];
  const determinant = q[at] * xx + q[at + 1] * xy + q[at + 2] * xz;
  if (!(q[at] > 0 && zz > 0 && determinant > 0)) throw new SingularSolution(observations.solution[row]);
  const factor = 1 / determinant;
  to[0] = factor * xx;
  to[1] = to[3] = factor * xy;
  to[2] = to[6] = factor * xz;
  to[4] = factor * (q[at] * q[at + 5] - q[at + 2] * q[at + 2]);
  to[5] = to[7] = factor * (q[at + 1] * q[at + 2] - q[at] * q[at + 4]);
  to[8] = factor * zz;
}
