// The binary format in which a stack's residuals are held and stored.

import type { Epoch } from '../coordinates/epoch.js';
import { type Vec3, vec3 } from '../numerics/vector.js';

/** An observed position minus the model, after its solution's Helmert transformation. In metres. */
export interface ResidualPoint {
  readonly epoch: Epoch;
  readonly solution: number;
  readonly isRejected: boolean;
  readonly enu: Vec3;
  /** The sigma that it was weighted by: the stated sigma times the square root of its network's variance factor. */
  readonly sigmaEnu: Vec3;
}

/**
 * The size of one residual. Stored results hold residuals in this format, so a change needs a migration. It is
 * little-endian: the epoch as float64, the solution id and the rejection flag as int32, and the three residuals and
 * three sigmas as float32.
 */
export const RESIDUAL_BYTES = 40;

export function writeResidual(
  view: DataView,
  index: number,
  epoch: Epoch,
  solution: number,
  isRejected: boolean,
  values: Float64Array,
): void {
  const at = index * RESIDUAL_BYTES;
  view.setFloat64(at, epoch, true);
  view.setInt32(at + 8, solution, true);
  view.setInt32(at + 12, Number(isRejected), true);
  for (let i = 0; i < 6; i++) view.setFloat32(at + 16 + 4 * i, values[i], true);
}

/** In the order in which they were written. */
export function readResiduals(bytes: Uint8Array): ResidualPoint[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length / RESIDUAL_BYTES }, (_, index) => {
    const at = index * RESIDUAL_BYTES;
    return {
      epoch: view.getFloat64(at, true),
      solution: view.getInt32(at + 8, true),
      isRejected: view.getInt32(at + 12, true) === 1,
      enu: vec3((axis) => view.getFloat32(at + 16 + 4 * axis, true)),
      sigmaEnu: vec3((axis) => view.getFloat32(at + 28 + 4 * axis, true)),
    };
  });
}
