import { DAY, type Epoch, gpsWeek, SECOND, toIso, toIsoDate } from '../../geodesy/coordinates/epoch.js';
import { extent, median } from '../../geodesy/numerics/statistics.js';
import type { SinexHeader } from './sinex.js';

/** The epoch of a station's coordinates, and the mean epoch and span of its data. */
export interface StationTimes {
  readonly epoch: Epoch;
  readonly dataEpoch: Epoch;
  readonly start: Epoch | null;
  readonly end: Epoch | null;
}

export interface Period {
  readonly epoch: Epoch;
  readonly gpsWeek: number;
  readonly start: Epoch;
  readonly end: Epoch;
  readonly span: 'DAY' | 'WEEK' | 'OTHER';
  /**
   * The day, week or other period that the solution covers. A network has one current solution for each slot, so a
   * second one is a revision.
   */
  readonly slot: string;
}

/**
 * A header's span can exceed its period: an IGS day claims 39 hours, and an IGS week up to 9 days. CODE issues a 3-day
 * solution every day.
 */
const SHORTEST_DAY = 0.75 * DAY;
const LONGEST_DAY = 3.25 * DAY;
const LONGEST_WEEK = 10 * DAY;

function middle(epochs: readonly Epoch[]): Epoch {
  return Math.round(median(epochs) / SECOND) * SECOND;
}

/** The week comes from the mean epoch, never from the header's span. */
export function periodOf(header: SinexHeader, stations: readonly StationTimes[]): Period {
  const start = header.start ?? extent(stations.map((station) => station.start ?? station.dataEpoch)).min;
  const end = header.end ?? extent(stations.map((station) => station.end ?? station.dataEpoch)).max;
  const mean = middle(stations.map(({ dataEpoch }) => dataEpoch));
  const reference = middle(stations.map(({ epoch }) => epoch));
  const week = gpsWeek(mean);
  const common = { epoch: Math.abs(reference - mean) < DAY / 2 ? reference : mean, gpsWeek: week, start, end };
  const length = end - start;
  if (length < SHORTEST_DAY || length > LONGEST_WEEK)
    return { ...common, span: 'OTHER', slot: `${toIso(start)}/${toIso(end)}` };
  return length > LONGEST_DAY
    ? { ...common, span: 'WEEK', slot: `week ${week}` }
    : { ...common, span: 'DAY', slot: toIsoDate(mean) };
}
