// A velocity result, fresh or stored, and the readers of its two large parts: the residuals and the covariance.

import type { Db } from '../../../db/sql/connect.js';
import { damaged, shapeFor } from '../../../db/stored/shape.js';
import { readAttachment, readField } from '../../../db/velocities/results.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { RESIDUAL_BYTES, type ResidualPoint, readResiduals } from '../../../geodesy/stack/residual-series.js';
import { VELOCITY_FIELD } from '../../1-base/stored/velocity-field.js';
import { covarianceBlocks, type FittedMotion, type VelocityField } from './field.js';

/** A result that has just been computed, with its residuals and covariance in memory. */
export interface FreshResult<Field extends FittedMotion> {
  readonly field: Field;
  readonly residuals: Uint8Array;
  /** The upper triangle, over the XYZ blocks that `covarianceBlocks` gives. */
  readonly covariance?: Float64Array;
}

/** A result whose residuals and covariance stay in the database until they are asked for. */
export interface StoredResult<Field extends FittedMotion> {
  readonly field: Field;
  readonly resultId: number;
}

export type VelocityResult<Field extends FittedMotion = VelocityField> = FreshResult<Field> | StoredResult<Field>;

/** Enough for 1,500 stations without jumps. That covariance takes 324 MB in the database, and 1 GB as SINEX. */
export const MOST_COVARIANCE_ROWS = 9000;

export const STORED_FIELD = shapeFor<Omit<VelocityField, 'framePath'>>(VELOCITY_FIELD);

export async function storedResult(db: Db, resultId: number): Promise<StoredResult<VelocityField>> {
  return { resultId, field: STORED_FIELD.read(await readField(db, resultId)) };
}

/**
 * Reads the residuals of the stations at the given indices in the field. The returned function unpacks one station's
 * residuals when it is called.
 */
export async function residualReader(
  db: Db,
  result: VelocityResult<FittedMotion>,
  stationIndices: readonly number[],
): Promise<(stationIndex: number) => ResidualPoint[]> {
  const byteRangeOf = (stationIndex: number): number[] => {
    const { first, count } = result.field.stations[stationIndex].records;
    return [first * RESIDUAL_BYTES, (first + count) * RESIDUAL_BYTES];
  };
  const { min, max } = extent(stationIndices.flatMap(byteRangeOf));
  const bytes =
    'residuals' in result
      ? result.residuals.subarray(min, max)
      : await readAttachment(db, result.resultId, 'residuals', min, max);
  if (bytes.length < max - min) throw damaged(STORED_FIELD.name, 'some of its residuals are missing');
  return (stationIndex) => readResiduals(bytes.subarray(...byteRangeOf(stationIndex).map((offset) => offset - min)));
}

export function covarianceBytes(rows: number): number {
  return (Float64Array.BYTES_PER_ELEMENT * rows * (rows + 1)) / 2;
}

/** Returns the upper triangle of the covariance, over the XYZ blocks that `covarianceBlocks` gives. */
export async function covarianceOf(db: Db, result: VelocityResult): Promise<Float64Array> {
  const rows = 3 * covarianceBlocks(result.field).length;
  if (rows > MOST_COVARIANCE_ROWS) {
    throw new DensifyError(
      'TOO_LARGE',
      `This solution has ${rows} parameters, and a full covariance is available only for up to ${MOST_COVARIANCE_ROWS}. Export it in another format, or compute it for fewer stations.`,
    );
  }
  if ('resultId' in result) {
    const { buffer, length } = await readAttachment(db, result.resultId, 'covariance');
    if (length !== covarianceBytes(rows)) throw damaged(STORED_FIELD.name, 'its covariance has the wrong size');
    return new Float64Array(buffer);
  }
  if (!result.covariance) throw new Error('The covariance was not computed');
  return result.covariance;
}
