import type { Db } from '../../../db/sql/connect.js';
import { damaged, shapeFor } from '../../../db/stored/shape.js';
import { readAttachment, readField } from '../../../db/velocities/results.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { RESIDUAL_BYTES, type ResidualPoint, readResiduals } from '../../../geodesy/stack/residual-series.js';
import { VELOCITY_FIELD } from '../../1-base/stored/velocity-field.js';
import { covarianceThrees, type Fitted, type VelocityField } from './field.js';

/** Just computed, with its bulk at hand. */
export interface FreshResult<Field extends Fitted> {
  readonly field: Field;
  readonly residuals: Uint8Array;
  /** The upper triangle, over `covarianceThrees`. */
  readonly covariance?: Float64Array;
}

/** Its bulk stays in the database until it is asked for. */
export interface StoredResult<Field extends Fitted> {
  readonly field: Field;
  readonly resultId: number;
}

export type Result<Field extends Fitted = VelocityField> = FreshResult<Field> | StoredResult<Field>;

/** 1,500 stations without jumps: 324 MB as it is kept, and 1 GB as SINEX. */
export const MOST_COVARIANCE_ROWS = 9000;

export const STORED_FIELD = shapeFor<Omit<VelocityField, 'framePath'>>(VELOCITY_FIELD);

export async function storedResult(db: Db, resultId: number): Promise<StoredResult<VelocityField>> {
  return { resultId, field: STORED_FIELD.read(await readField(db, resultId)) };
}

/** Reads the residuals of the stations at some places in the field. Each is unpacked only when it is wanted. */
export async function residualReader(
  db: Db,
  result: Result<Fitted>,
  places: readonly number[],
): Promise<(place: number) => ResidualPoint[]> {
  const rangeOf = (place: number): number[] => {
    const { first, count } = result.field.stations[place].records;
    return [first * RESIDUAL_BYTES, (first + count) * RESIDUAL_BYTES];
  };
  const { min, max } = extent(places.flatMap(rangeOf));
  const bytes =
    'residuals' in result
      ? result.residuals.subarray(min, max)
      : await readAttachment(db, result.resultId, 'residuals', min, max);
  if (bytes.length < max - min) throw damaged(STORED_FIELD.name, 'some of its residuals are missing');
  return (place) => readResiduals(bytes.subarray(...rangeOf(place).map((at) => at - min)));
}

export function covarianceBytes(rows: number): number {
  return (Float64Array.BYTES_PER_ELEMENT * rows * (rows + 1)) / 2;
}

/** The upper triangle, over `covarianceThrees`. */
export async function covarianceOf(db: Db, result: Result): Promise<Float64Array> {
  const rows = 3 * covarianceThrees(result.field).length;
  if (rows > MOST_COVARIANCE_ROWS) {
    throw new DensifyError(
      'TOO_LARGE',
      `This solution has ${rows} parameters, and a full covariance is kept for up to ${MOST_COVARIANCE_ROWS}. Export it in another format, or compute it for fewer stations.`,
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
