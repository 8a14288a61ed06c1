// Fits an Euler pole to the velocities of a cumulative solution.

import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { type EulerPole, fitEulerPole } from '../../../geodesy/coordinates/euler-pole.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import type { StationVelocity, VelocityField } from './field.js';

export interface PoleRequest {
  /** By default, all the stations that the cumulative solution was asked for. */
  readonly stations?: readonly string[];
  readonly rejectOutliers: boolean;
}

export interface FittedPole extends Omit<EulerPole, 'rejected'> {
  /** `used` and `rejected` are indices into the field's stations. */
  readonly used: readonly number[];
  readonly rejected: readonly number[];
}

/**
 * Returns the indices in the field of the named stations, or of all that were asked for if none is named. Throws if a
 * named station has no velocity in the field.
 */
export async function indicesOfStations(
  db: Db,
  field: VelocityField,
  refs: readonly string[] | undefined,
): Promise<number[]> {
  if (!refs) return range(field.askedCount);
  const stations = await requireStations(db, refs, field.provenance.networkIds);
  const byRecord = new Map(range(field.askedCount).map((index) => [field.stations[index].recordId, index]));
  const indices = stations.map(({ recordIds }) =>
    recordIds.map((id) => byRecord.get(id)).find((index) => index !== undefined),
  );
  const missing = stations.filter((_, i) => indices[i] === undefined);
  if (missing.length > 0)
    throw new DensifyError(
      'NOT_FOUND',
      `This solution has no velocity for ${listed(missing.map(({ code }) => code))}. Its fields \`stations\` and \`skipped\` list the stations that have a velocity and those that were left out.`,
    );
  return indices as number[];
}

/** The index of the position segment whose velocity has the longest span of data. Among equals, it is the last. */
export function mainSegment({ segments, model }: StationVelocity): number {
  const spanOf = (velocitySegment: number): number =>
    segments.reduce(
      (span, { from, to }, i) => span + (model.positionSegments[i].velocitySegment === velocitySegment ? to - from : 0),
      0,
    );
  return range(segments.length).reduce((best, i) =>
    spanOf(model.positionSegments[i].velocitySegment) >= spanOf(model.positionSegments[best].velocitySegment)
      ? i
      : best,
  );
}

/** Velocities are weighted by their realistic sigmas if the result has them, and otherwise by their formal sigmas. */
export async function fitPole(db: Db, field: VelocityField, request: PoleRequest): Promise<FittedPole> {
  const indices = await indicesOfStations(db, field, request.stations);
  const pole = fitEulerPole(
    indices.map((index) => {
      const station = field.stations[index];
      const segmentIndex = mainSegment(station);
      const segment = station.segments[segmentIndex];
      return { ...segment, sigmaEnu: station.uncertainty?.velocities[segmentIndex] ?? segment.velocitySigmaEnu };
    }),
    request.rejectOutliers,
  );
  const rejected = pole.rejected.map((i) => indices[i]);
  return { ...pole, rejected, used: indices.filter((index) => !rejected.includes(index)) };
}
