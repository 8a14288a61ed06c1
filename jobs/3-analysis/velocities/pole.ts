import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { listed } from '../../../errors/listed.js';
import { type EulerPole, fitEulerPole } from '../../../geodesy/coordinates/euler-pole.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import { requireStations } from '../../1-base/lookup/station-refs.js';
import type { StationVelocity, VelocityField } from './field.js';

export interface PoleRequest {
  /** By default, all that were asked for. */
  readonly stations?: readonly string[];
  readonly rejectOutliers: boolean;
}

export interface FittedPole extends Omit<EulerPole, 'rejected'> {
  /** Places in the field's stations. */
  readonly used: readonly number[];
  readonly rejected: readonly number[];
}

/** The places of some of the stations that were asked for. One that has no velocity here is an error. */
export async function placesOfStations(
  db: Db,
  field: VelocityField,
  refs: readonly string[] | undefined,
): Promise<number[]> {
  if (!refs) return range(field.askedCount);
  const stations = await requireStations(db, refs, field.provenance.networkIds);
  const byRecord = new Map(range(field.askedCount).map((place) => [field.stations[place].recordId, place]));
  const places = stations.map(({ recordIds }) =>
    recordIds.map((id) => byRecord.get(id)).find((place) => place !== undefined),
  );
  const missing = stations.filter((_, i) => places[i] === undefined);
  if (missing.length > 0)
    throw new DensifyError(
      'NOT_FOUND',
      `This solution has no velocity for ${listed(missing.map(({ code }) => code))}. Check its stations and skipped.`,
    );
  return places as number[];
}

/** Of a station with several velocities, the one with the most data. */
export function mainSegment({ segments, model }: StationVelocity): number {
  const spanOf = (leg: number): number =>
    segments.reduce((span, { from, to }, i) => span + (model.stretches[i].leg === leg ? to - from : 0), 0);
  return range(segments.length).reduce((best, i) =>
    spanOf(model.stretches[i].leg) >= spanOf(model.stretches[best].leg) ? i : best,
  );
}

/** Weighted by the realistic sigmas where the result was computed with them, and else by the formal ones. */
export async function fitPole(db: Db, field: VelocityField, request: PoleRequest): Promise<FittedPole> {
  const places = await placesOfStations(db, field, request.stations);
  const pole = fitEulerPole(
    places.map((place) => {
      const station = field.stations[place];
      const at = mainSegment(station);
      const segment = station.segments[at];
      return { ...segment, sigmaEnu: station.uncertainty?.velocities[at] ?? segment.velocitySigmaEnu };
    }),
    request.rejectOutliers,
  );
  const rejected = pole.rejected.map((i) => places[i]);
  return { ...pole, rejected, used: places.filter((place) => !rejected.includes(place)) };
}
