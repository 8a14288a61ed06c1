/** Milliseconds since 1970-01-01, as in `Date`. Leap seconds, and GPS time's offset from UTC, are ignored. */
export type Epoch = number;

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const DAY = 86400 * SECOND;
export const WEEK = 7 * DAY;
/** The Julian year, in which velocities and post-seismic time constants are given. */
export const YEAR = 365.25 * DAY;

const GPS_ORIGIN = Date.UTC(1980, 0, 6);

export function yearsBetween(from: Epoch, to: Epoch): number {
  return (to - from) / YEAR;
}

export function gpsWeek(epoch: Epoch): number {
  return Math.floor((epoch - GPS_ORIGIN) / WEEK);
}

export function gpsWeekStart(week: number): Epoch {
  return GPS_ORIGIN + week * WEEK;
}

/** The fraction is a fraction of that calendar year, so 2010.0 is 1 January 2010. */
export function fromDecimalYear(value: number): Epoch {
  const year = Math.floor(value);
  const start = Date.UTC(year, 0, 1);
  return Math.round(start + (value - year) * (Date.UTC(year + 1, 0, 1) - start));
}

export function toDecimalYear(epoch: Epoch): number {
  const year = new Date(epoch).getUTCFullYear();
  const start = Date.UTC(year, 0, 1);
  return year + (epoch - start) / (Date.UTC(year + 1, 0, 1) - start);
}

/** ISO 8601 UTC, with milliseconds only when there are any. */
export function toIso(epoch: Epoch): string {
  return new Date(epoch).toISOString().replace('.000Z', 'Z');
}

export function toIsoDate(epoch: Epoch): string {
  return toIso(epoch).slice(0, 10);
}
