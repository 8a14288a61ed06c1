// The fields that every position has beside its X, Y and Z.

import { enuRotation, toGeodetic } from '../../geodesy/coordinates/ellipsoid.js';
import { type Mat3, rotateBlock, type Vec3 } from '../../geodesy/numerics/vector.js';
import { builder, type Ref } from './builder.js';
import { GeodeticType, MM_PER_M } from './shapes.js';
import { NEEDS_SIGMAS } from './sigmas.js';

function covarianceType(name: string, axes: string): Ref<Mat3> {
  const cells = [0, 1, 2].flatMap((i) => [0, 1, 2].slice(i).map((j) => [axes[i] + axes[j], 3 * i + j] as const));
  return builder.objectRef<Mat3>(name).implement({
    description: "A symmetric matrix, in the unit that the field's name gives.",
    fields: (t) =>
      Object.fromEntries(
        cells.map(([cell, at]) => [
          cell,
          t.float({
            description: cell[0] === cell[1] ? 'A variance.' : 'A covariance.',
            resolve: (block) => block[at] * MM_PER_M ** 2,
          }),
        ]),
      ),
  });
}

export const XyzCovarianceType = covarianceType('XyzCovariance', 'xyz');
const EnuCovarianceType = covarianceType('EnuCovariance', 'enu');

/** `placeOf` gives metres and square metres. */
export function addPlaceFields<T>(type: Ref<T>, placeOf: (parent: T) => { xyz: Vec3; block?: Mat3 | null }): void {
  const unknown = 'Null where its source gives none.';
  builder.objectFields(type as Ref<unknown>, (t) => ({
    geodetic: t.field({
      type: GeodeticType,
      description: '`xyz` as latitude, longitude and height.',
      resolve: (parent) => toGeodetic(placeOf(parent as T).xyz),
    }),
    covarianceXyzMm2: t.field({
      type: XyzCovarianceType,
      nullable: true,
      description: `Of \`xyz\`. ${unknown}`,
      extensions: NEEDS_SIGMAS,
      resolve: (parent) => placeOf(parent as T).block,
    }),
    covarianceEnuMm2: t.field({
      type: EnuCovarianceType,
      nullable: true,
      description: `Of \`geodetic\`, in east, north and up. ${unknown}`,
      extensions: NEEDS_SIGMAS,
      resolve(parent) {
        const { xyz, block } = placeOf(parent as T);
        return block && rotateBlock(enuRotation(xyz), block);
      },
    }),
  }));
}
