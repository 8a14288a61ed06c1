import { enuRotation } from '../coordinates/ellipsoid.js';
import { DAY, type Epoch } from '../coordinates/epoch.js';
import { propagate, segmentAt, type Trajectory } from '../coordinates/frame.js';
import { norm, rotate, subtract, vec3 } from '../numerics/vector.js';
import type { EnuEstimate } from './estimates.js';

/** A frame in SINEX dates its jumps only to the week, so a jump is looked for this far on either side of an epoch. */
export const BREAK_MARGIN = 10 * DAY;
/**
 * The sigmas that are assumed for a frame's offsets. A step has `step` metres in east, north and up, plus the fraction
 * `share` of its length. A velocity change has `velocity` m/yr.
 */
const SIGMA = { step: [0.004, 0.004, 0.008], share: 0.05, velocity: 0.002 } as const;

/**
 * A station's step and velocity change at an epoch according to a frame. Undefined unless the frame has a jump there.
 */
export function frameOffset(
  trajectory: Trajectory,
  epoch: Epoch,
): { step: EnuEstimate; velocityChange: EnuEstimate } | undefined {
  const [before, after] = [epoch - BREAK_MARGIN, epoch + BREAK_MARGIN].map((time) => segmentAt(trajectory, time));
  if (!before || !after || before === after) return undefined;
  const rotation = enuRotation(before.xyz);
  const enu = rotate(rotation, subtract(propagate(after, epoch), propagate(before, epoch)));
  return {
    step: { enu, sigmaEnu: vec3((axis) => SIGMA.step[axis] + SIGMA.share * norm(enu)) },
    velocityChange: {
      enu: rotate(rotation, subtract(after.velocity, before.velocity)),
      sigmaEnu: vec3(() => SIGMA.velocity),
    },
  };
}
