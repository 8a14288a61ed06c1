// The fields that every position has in addition to its X, Y and Z: geodetic coordinates and covariances.

import { enuRotation, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { type Mat3, rotateBlock, type Vec3 } from '../../geodesy/numerics/vector.js';
import { builder, type Ref } from './builder.js';
import { GeodeticType, MM_PER_M } from './shapes.js';
import { NEEDS_SIGMAS } from './sigmas.js';

const AXIS_NAMES: Record<string, string> = { x: 'X', y: 'Y', z: 'Z', e: 'east', n: 'north', u: 'up' };

function covarianceType(name: string, axes: string): Ref<Mat3> {
  const cells = [0, 1, 2].flatMap((i) => [0, 1, 2].slice(i).map((j) => [axes[i] + axes[j], 3 * i + j] as const));
  return builder.objectRef<Mat3>(name).implement({
    description: `The six distinct elements of a symmetric 3x3 covariance matrix in ${[...axes].map((axis) => AXIS_NAMES[axis]).join(', ')}. The name of the field that returns it gives the unit, such as mm².`,
    fields: (t) =>
      Object.fromEntries(
        cells.map(([cell, at]) => [
          cell,
          t.float({
            description:
              cell[0] === cell[1]
                ? `The variance of ${AXIS_NAMES[cell[0]]}.`
                : `The covariance of ${AXIS_NAMES[cell[0]]} and ${AXIS_NAMES[cell[1]]}.`,
            resolve: (block) => block[at] * MM_PER_M ** 2,
          }),
        ]),
      ),
  });
}

export const XyzCovarianceType = covarianceType('XyzCovariance', 'xyz');
const EnuCovarianceType = covarianceType('EnuCovariance', 'enu');

/** `placeOf` gives the position in metres, and its 3x3 covariance in square metres. */
export function addPlaceFields<T>(type: Ref<T>, placeOf: (parent: T) => { xyz: Vec3; block?: Mat3 | null }): void {
  const unknown = "Null if the position's source gives no sigmas.";
  builder.objectFields(type as Ref<unknown>, (t) => ({
    geodetic: t.field({
      type: GeodeticType,
      description: 'The position `xyz` as latitude, longitude and height on the GRS80 ellipsoid.',
      resolve: (parent) => toGeodetic(placeOf(parent as T).xyz),
    }),
    covarianceXyzMm2: t.field({
      type: XyzCovarianceType,
      nullable: true,
      description: `The covariance of the position in X, Y and Z, in mm². ${unknown}`,
      extensions: NEEDS_SIGMAS,
      resolve: (parent) => placeOf(parent as T).block,
    }),
    covarianceEnuMm2: t.field({
      type: EnuCovarianceType,
      nullable: true,
      description: `The covariance of the position in east, north and up, in mm². ${unknown}`,
      extensions: NEEDS_SIGMAS,
      resolve(parent) {
        const { xyz, block } = placeOf(parent as T);
        return block && rotateBlock(enuRotation(xyz), block);
      },
    }),
  }));
}
