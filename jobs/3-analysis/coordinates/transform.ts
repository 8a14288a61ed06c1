// Transforms coordinates that the user gives between published frames, and propagates them to another epoch.

import { DensifyError } from '../../../errors/densify-error.js';
import { type Epoch, yearsBetween } from '../../../geodesy/coordinates/epoch.js';
import { add, norm, ZERO } from '../../../geodesy/numerics/vector.js';
import { type Point, type Transformation, transformation } from '../../../geodesy/published/transformation.js';

export interface TransformRequest {
  readonly fromFrame: string;
  readonly toFrame: string;
  readonly epoch: Epoch;
  readonly toEpoch?: Epoch;
  readonly points: readonly Point[];
}

export type TransformedPoint = Point & Pick<Transformation, 'path' | 'sources'> & { readonly epoch: Epoch };

/**
 * The accepted distances from the geocentre, in metres: from well under the ground to beyond the Moon. Coordinates that
 * are given in degrees or kilometres by mistake fall outside them.
 */
const GEOCENTRIC_DISTANCE = { least: 6e6, most: 1e9 };

export function transformPoints({
  fromFrame,
  toFrame,
  epoch,
  toEpoch = epoch,
  points,
}: TransformRequest): TransformedPoint[] {
  const toRequestedFrame = transformation(fromFrame, toFrame);
  return points.map(({ xyz, velocity }, i) => {
    if (!(norm(xyz) > GEOCENTRIC_DISTANCE.least && norm(xyz) < GEOCENTRIC_DISTANCE.most))
      throw new DensifyError(
        'BAD_USER_INPUT',
        `Point ${i + 1} is not on or above the Earth. Give X, Y and Z in metres.`,
      );
    if (toEpoch !== epoch && !velocity)
      throw new DensifyError(
        'BAD_USER_INPUT',
        `toEpoch needs a velocity for every point, and point ${i + 1} has none.`,
      );
    const moved = add(xyz, velocity ?? ZERO, yearsBetween(epoch, toEpoch));
    return {
      ...toRequestedFrame.apply({ xyz: moved, velocity }, toEpoch),
      epoch: toEpoch,
      path: toRequestedFrame.path,
      sources: toRequestedFrame.sources,
    };
  });
}
