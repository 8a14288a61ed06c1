// Transforms a cumulative solution from its own frame to a published one.

import { frameById } from '../../../db/frames/frames.js';
import type { Db } from '../../../db/sql/connect.js';
import { enuRotation } from '../../../geodesy/coordinates/ellipsoid.js';
import { rotate } from '../../../geodesy/numerics/vector.js';
import { findPublished } from '../../../geodesy/published/names.js';
import { targetFrameOf, transformation } from '../../../geodesy/published/transformation.js';
import { realizesNoFrameError } from '../align/in-frame.js';
import type { VelocityField } from './field.js';

/** The published frame that a cumulative solution is in, if that is known. */
export async function realizedBy(db: Db, { frameName, provenance: { frame } }: VelocityField): Promise<string | null> {
  return frame?.name === frameName
    ? (await frameById(db, frame.id)).realizes
    : (findPublished(frameName)?.name ?? null);
}

/**
 * Transforms the positions and velocities. Quantities measured within the solution, such as steps, residuals and
 * sigmas, are unchanged.
 */
export async function fieldInFrame(db: Db, field: VelocityField, to: string): Promise<VelocityField> {
  const from = field.framePath?.at(-1) ?? (await realizedBy(db, field));
  if (from === null) throw realizesNoFrameError(field.frameName);
  const toTarget = transformation(from, to);
  const stations = field.stations.map((station) => {
    const rotation = enuRotation(station.segments[0].xyz);
    const segments = station.segments.map((segment) => toTarget.apply(segment, field.referenceEpoch));
    return {
      ...station,
      segments: segments.map((segment) => ({ ...segment, velocityEnu: rotate(rotation, segment.velocity) })),
    };
  });
  return {
    ...field,
    stations,
    frameName: targetFrameOf(toTarget),
    framePath: [...(field.framePath?.slice(0, -1) ?? []), ...toTarget.path],
  };
}
