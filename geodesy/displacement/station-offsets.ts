// Each station's displacement in one earthquake, measured in whatever datum its positions have.

import { DAY, type Epoch, toIsoDate } from '../coordinates/epoch.js';
import type { Vec3 } from '../numerics/vector.js';
import type { StackInput, StackStation } from '../stack/input.js';
import { LEAST_AFFECTING_DISPLACEMENT } from '../stack/input.js';
import { xyzAt } from '../stack/observations.js';
import { enuPointsOf } from '../stack/own-datum.js';
import { type CoseismicOffset, type Disturbance, type OffsetSeries, offsetAt } from '../trajectory/offset.js';

export interface StationOffset extends CoseismicOffset {
  readonly xyz: Vec3;
  /**
   * The epochs of other jumps and earthquakes that no position separates from this one. The offset can include part of
   * their steps.
   */
  readonly confusedWith: readonly Epoch[];
}

/** The offsets by station id. A station that lacks data on one side of the earthquake has none. */
export type Offsets = ReadonlyMap<string, StationOffset>;

/** A curation table and the catalogue can date one earthquake up to this far apart. */
const SAME_EARTHQUAKE = DAY / 24;

/**
 * Whether an epoch stands for the earthquake. Lists that give only the date put an earthquake at the start of its day.
 */
export function isAtEarthquake(epoch: Epoch, earthquake: Epoch): boolean {
  return (
    Math.abs(epoch - earthquake) < SAME_EARTHQUAKE || (epoch % DAY === 0 && toIsoDate(epoch) === toIsoDate(earthquake))
  );
}

function disturbancesOf({ jumps, earthquakes = [] }: StackStation, event: Epoch): Disturbance[] {
  const listed = jumps.map(({ epoch, cause, earthquakeId }) => ({
    epoch,
    isEarthquake: cause === 'EARTHQUAKE',
    isListed: true,
    size:
      earthquakes.find((one) => isAtEarthquake(epoch, one.epoch))?.displacement ??
      (earthquakeId ? LEAST_AFFECTING_DISPLACEMENT : undefined),
  }));
  const unlisted = earthquakes
    .filter(
      ({ epoch, displacement }) =>
        displacement > LEAST_AFFECTING_DISPLACEMENT && !jumps.some((jump) => isAtEarthquake(jump.epoch, epoch)),
    )
    .map(({ epoch, displacement }) => ({ epoch, isEarthquake: true, isListed: false, size: displacement }));
  return [...listed, ...unlisted].filter(({ epoch }) => !isAtEarthquake(epoch, event));
}

export function offsetOf(
  station: StackStation,
  xyz: Vec3,
  points: OffsetSeries,
  event: Epoch,
): StationOffset | undefined {
  const others = disturbancesOf(station, event);
  const offset = offsetAt(points, event, others);
  if (!offset) return undefined;
  const [last, first] = offset.between;
  const confusedWith = others.filter(({ epoch }) => last < epoch && epoch <= first).map(({ epoch }) => epoch);
  return { ...offset, xyz, confusedWith };
}

/** The offsets in the solutions' own datum. Each station's rows must be oldest first. */
export function ownOffsets(
  { observations, stations }: Pick<StackInput, 'observations' | 'stations'>,
  event: Epoch,
): Offsets {
  return new Map(
    stations.flatMap((station) => {
      if (station.rows.length === 0) return [];
      const xyz = xyzAt(observations, station.rows[0]);
      const offset = offsetOf(station, xyz, enuPointsOf(observations, { rows: station.rows, xyz }), event);
      return offset ? [[station.id, offset] as const] : [];
    }),
  );
}
