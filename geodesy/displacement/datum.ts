// Gives a relative displacement field its datum, from stations whose displacement is known from outside it.
import { findMisfits, POSITION_SCATTER } from '../alignment/misfits.js';
import { times } from '../coordinates/covariance.js';
import { enuRotation, enuSigmas } from '../coordinates/ellipsoid.js';
import { geometryFault, HELMERT_PARAMETERS, helmertBasis, partials } from '../coordinates/helmert.js';
import { estimator } from '../coordinates/weighting.js';
import { invert } from '../linalg/invert.js';
import { apply, column, dot, multiply } from '../linalg/matrix.js';
import {
  add,
  flatten,
  fromSigmas,
  invert3,
  type Mat3,
  rotate,
  rotateBack,
  rotateBlockBack,
  subtract,
  vec3,
  vectorAt,
  ZERO,
} from '../numerics/vector.js';
import type { EnuEstimate } from '../stack/estimates.js';
import type { Offsets, StationOffset } from './station-offsets.js';

export interface AlignedField {
  readonly offsets: Offsets;
  /** The ids of the stations that define the field's datum. */
  readonly holders: readonly string[];
}

/**
 * Fits a Helmert transformation from the field to the `known` displacements, and applies it to every station. The
 * transformation's variance is added to each station's, multiplied by the fit's reduced χ² if that is over one.
 * Undefined if the known stations cannot determine the transformation.
 */
export function alignField(field: Offsets, known: ReadonlyMap<string, EnuEstimate>): AlignedField | undefined {
  const shared = [...known].flatMap(([id, target]) => {
    const offset = field.get(id);
    if (!offset) return [];
    const rotation = enuRotation(offset.xyz);
    const sigmas = vec3((axis) => Math.hypot(offset.sigmaEnu[axis], target.sigmaEnu[axis]));
    const weight = invert3(rotateBlockBack(rotation, fromSigmas(sigmas, ZERO))) as Mat3;
    return [{ id, xyz: offset.xyz, weight, difference: rotateBack(rotation, subtract(target.enu, offset.enu)) }];
  });
  const positionsOf = (some: typeof shared): StationOffset['xyz'][] => some.map(({ xyz }) => xyz);
  if (geometryFault(positionsOf(shared), HELMERT_PARAMETERS, 'reduction')) return undefined;
  const misfits = geometryFault(positionsOf(shared), HELMERT_PARAMETERS)
    ? new Set()
    : findMisfits(
        positionsOf(shared),
        shared.map(({ difference }) => difference),
        HELMERT_PARAMETERS,
        POSITION_SCATTER,
      );
  const kept = shared.filter((_, i) => !misfits.has(i));

  const basis = helmertBasis(positionsOf(kept));
  const a = partials(basis, positionsOf(kept));
  const weights = { kind: 'blocks', blocks: kept.map(({ weight }) => weight) } as const;
  const { weighted, transposed } = estimator(a, weights);
  const differences = flatten(kept.map(({ difference }) => difference));
  const parameters = multiply(transposed, column(differences), 'AtB').data;
  const residuals = apply(a, parameters).map((fitted, i) => differences[i] - fitted);
  const factor = Math.max(1, dot(residuals, times(weights, column(residuals)).data) / (a.rows - a.cols));
  const cofactors = invert(multiply(a, weighted, 'AtB'));

  const offsets = new Map(
    [...field].map(([id, offset]) => {
      const [rotation, here] = [enuRotation(offset.xyz), partials(basis, [offset.xyz])];
      const transformationSigmas = enuSigmas(rotation, [...multiply(multiply(here, cofactors), here, 'ABt').data]);
      const enu = add(offset.enu, rotate(rotation, vectorAt(apply(here, parameters), 0)));
      return [
        id,
        {
          ...offset,
          enu,
          sigmaEnu: vec3((axis) => Math.hypot(offset.sigmaEnu[axis], Math.sqrt(factor) * transformationSigmas[axis])),
        },
      ];
    }),
  );
  return { offsets, holders: kept.map(({ id }) => id) };
}
