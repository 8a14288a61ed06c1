// From the frame that a result is in to a published one.

import type { Db } from '../db/connect.js';
import { frameById } from '../db/frames.js';
import { enuRotation } from '../geodesy/ellipsoid.js';
import { DensifyError } from '../geodesy/error.js';
import { findPublished, requirePublished } from '../geodesy/published/names.js';
import { endOf, type Transformation, transformation } from '../geodesy/published/transformation.js';
import { rotate } from '../geodesy/vector.js';
import type { AlignmentRequest } from './align/request.js';
import { requireFrame } from './lookup.js';
import type { WayFinder } from './stated-frames.js';
import type { VelocityField } from './velocities/field.js';

function cannot(why: string): DensifyError {
  return new DensifyError('BAD_USER_INPUT', `It cannot be had in another frame: ${why}`);
}

function realizesNone(name: string): DensifyError {
  return cannot(`${name} is not known to realize a published one. Load it again with --realizes.`);
}

export async function fromAlignment(
  db: Db,
  alignment: AlignmentRequest | undefined,
  to: string,
): Promise<Transformation> {
  requirePublished(to);
  if (alignment?.frame === undefined) throw cannot('only a frame says what it realizes. Align it to one.');
  const { name, realizes } = await requireFrame(db, alignment.frame);
  if (realizes === null) throw realizesNone(name);
  return transformation(realizes, to);
}

/** For a solution that stands in a frame. */
export function fromStated(
  find: WayFinder,
  stated: string | null,
  fileName: string | null,
  to: string,
): Transformation {
  const way = stated === null ? undefined : find(stated, to);
  if (way) return way;
  throw cannot(
    `${fileName} names no published frame. Give a SINEX solution an alignment, or say which frame it stands in with \`densify ingest --stated-frame\`.`,
  );
}

/** The published frame that a cumulative solution is in, if that is known. */
export async function realizedBy(db: Db, { frameName, provenance: { frame } }: VelocityField): Promise<string | null> {
  return frame?.name === frameName
    ? (await frameById(db, frame.id)).realizes
    : (findPublished(frameName)?.name ?? null);
}

/** Its positions and velocities. What is measured within it, such as steps, residuals and sigmas, stays. */
export async function fieldInFrame(db: Db, field: VelocityField, to: string): Promise<VelocityField> {
  const from = field.framePath?.at(-1) ?? (await realizedBy(db, field));
  if (from === null) throw realizesNone(field.frameName);
  const way = transformation(from, to);
  const stations = field.stations.map((station) => {
    const rotation = enuRotation(station.segments[0].xyz);
    const segments = station.segments.map((segment) => way.apply(segment, field.referenceEpoch));
    return { ...station, segments: segments.map((one) => ({ ...one, velocityEnu: rotate(rotation, one.velocity) })) };
  });
  return {
    ...field,
    stations,
    frameName: endOf(way),
    framePath: [...(field.framePath?.slice(0, -1) ?? []), ...way.path],
  };
}
