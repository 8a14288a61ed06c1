// A series without its trend or its jumps, and its means.
import { enuRotation, enuSigmas } from '../../../geodesy/coordinates/ellipsoid.js';
import { type Epoch, gpsWeek, toIsoDate, yearsBetween } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { sum } from '../../../geodesy/numerics/statistics.js';
import { add, centroid, subtract, type Vec3, ZERO } from '../../../geodesy/numerics/vector.js';
import type { StackedSegment } from '../../../geodesy/stack/estimates.js';
import type { Fitted } from '../velocities/field.js';
import type { SeriesPoint } from './load.js';

export type Shape = Omit<SeriesPoint, 'enu'>;

/** What to take from a position. Seasonal and post-seismic motion stay, and the fitted line at `start` does not move. */
export function removalOf(
  { stations: [{ segments, jumps }], referenceEpoch }: Fitted,
  start: Epoch,
  { detrend, removeJumps }: { readonly detrend?: boolean; readonly removeJumps?: boolean },
): (point: Pick<SeriesPoint, 'epoch' | 'dataEpoch'>) => Vec3 {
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

/** As `averagedHistories` does it in the database, for points that only this process has. */
export function averaged(points: readonly Shape[], unit: 'MONTH' | 'YEAR', jumps: readonly Epoch[]): Shape[] {
  const binOf = ({ epoch, dataEpoch }: Shape): string =>
    `${toIsoDate(epoch).slice(0, unit === 'MONTH' ? 7 : 4)} ${jumps.filter((jump) => jump <= dataEpoch).length}`;
  return [
    ...groupBy(
      points.filter(({ outlier }) => !outlier),
      binOf,
    ).values(),
  ].map((own) => {
    const mean = (value: (point: Shape) => number): number => sum(own.map(value)) / own.length;
    const [xyz, epoch] = [centroid(own.map((point) => point.xyz)), Math.round(mean((point) => point.epoch))];
    const block = own.every((point) => point.block)
      ? (own[0].block?.map((_, cell) => mean((point) => Number(point.block?.[cell])) / own.length) ?? null)
      : null;
    return {
      ...own[0],
      epoch,
      dataEpoch: Math.round(mean((point) => point.dataEpoch)),
      gpsWeek: gpsWeek(epoch),
      xyz,
      block,
      sigmaEnu: block && enuSigmas(enuRotation(xyz), block),
      count: own.length,
    };
  });
}
