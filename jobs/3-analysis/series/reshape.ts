// Removes the trend or the jumps from a station history, and averages it by month or year.

import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, gpsWeek, toIsoDate, yearsBetween } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { add, centroid, subtract, type Vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import type { StackedSegment } from '../../../geodesy/stack/estimates.js';
import type { FittedMotion } from '../velocities/field.js';
import type { HistoryPoint } from './load.js';

export type XyzPoint = Omit<HistoryPoint, 'enu'>;

/**
 * Returns a function that gives the vector to subtract from a point. Seasonal and post-seismic motion are not removed,
 * and the fitted position at `start` stays the same.
 */
export function removalOf(
  { stations: [{ segments, jumps }], referenceEpoch }: FittedMotion,
  start: Epoch,
  { detrend, removeJumps }: { readonly detrend?: boolean; readonly removeJumps?: boolean },
): (point: Pick<HistoryPoint, 'epoch' | 'dataEpoch'>) => Vec3 {
  const line = ({ xyz, velocity }: StackedSegment, epoch: Epoch): Vec3 =>
    add(xyz, velocity, yearsBetween(referenceEpoch, epoch));
  const steps = [ZERO];
  for (const [i, { epoch }] of jumps.entries())
    steps.push(add(steps[i], subtract(line(segments[i + 1], epoch), line(segments[i], epoch))));
  return ({ epoch, dataEpoch }) => {
    const i = Math.max(
      0,
      segments.findLastIndex(({ validFrom }) => (validFrom ?? -Infinity) <= dataEpoch),
    );
    const trend = subtract(subtract(line(segments[i], epoch), steps[i]), line(segments[0], start));
    return add(detrend ? trend : ZERO, removeJumps ? steps[i] : ZERO);
  };
}

/**
 * Averages as `averagedHistories` does in the database, for points that were aligned, corrected or detrended after they
 * were read. Outliers are left out, and no mean spans a jump.
 */
export function averaged(points: readonly XyzPoint[], unit: 'MONTH' | 'YEAR', jumps: readonly Epoch[]): XyzPoint[] {
  const binOf = ({ epoch, dataEpoch }: XyzPoint): string =>
    `${toIsoDate(epoch).slice(0, unit === 'MONTH' ? 7 : 4)} ${jumps.filter((jump) => jump <= dataEpoch).length}`;
  return [
    ...groupBy(
      points.filter(({ outlier }) => !outlier),
      binOf,
    ).values(),
  ].map((bin) => {
    const mean = (value: (point: XyzPoint) => number): number => sum(bin.map(value)) / bin.length;
    const [xyz, epoch] = [centroid(bin.map((point) => point.xyz)), Math.round(mean((point) => point.epoch))];
    const block = bin.every((point) => point.block)
      ? (bin[0].block?.map((_, cell) => mean((point) => Number(point.block?.[cell])) / bin.length) ?? null)
      : null;
    return {
      ...bin[0],
      epoch,
      dataEpoch: Math.round(mean((point) => point.dataEpoch)),
      gpsWeek: gpsWeek(epoch),
      xyz,
      block,
      sigmaEnu: block && enuSigmas(enuRotation(xyz), block),
      count: bin.length,
    };
  });
}
