// The coordinate file of the Bernese GNSS Software 5.2.

import { DensifyError } from '../../errors/densify-error.js';
import { listed } from '../../errors/listed.js';
import { DAY, SECOND, toIso } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { median } from '../../geodesy/numerics/statistics.js';
import { fixedField as field } from '../input/text.js';
import type { Product } from './product.js';

/** A station's mean epoch can be half a week from its solution's. */
const FURTHEST_EPOCH = 4 * DAY;

function stamp(created: number): string {
  const [, day, month, year, time] = new Date(created).toUTCString().split(' ');
  return `${day}-${month.toUpperCase()}-${year.slice(2)} ${time.slice(0, 5)}`;
}

/**
 * A station that appears twice, before and after a jump, gets its later position. The flag W marks a reference station.
 */
export function writeCrd({ title, created, datum, stations }: Product): string {
  const epoch = SECOND * Math.round(median(stations.map((station) => station.epoch)) / SECOND);
  const strays = stations.filter((station) => Math.abs(station.epoch - epoch) > FURTHEST_EPOCH);
  if (strays.length > 0)
    throw new DensifyError(
      'BAD_USER_INPUT',
      `A CRD file has one epoch, and these stations are over four days from the others': ${listed(strays.map(({ code }) => code))}. Use SINEX.`,
    );
  const oldestFirst = stations.toSorted((a, b) => (a.mean ?? a.epoch) - (b.mean ?? b.epoch));
  const latest = new Map(oldestFirst.map((station) => [`${station.code} ${station.point}`, station]));
  const byName = groupBy(latest.values(), ({ code, domes }) => `${code} ${domes}`);
  const rows = [...latest]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { code, point, domes, xyz, isReference }], i) => {
      // Bernese identifies a station by its name alone, so the point code is added where two would share a name.
      const isShared = byName.get(`${code} ${domes}`)?.length !== 1;
      const name = field([field(code, 4), domes, isShared && point].filter(Boolean).join(' '), 16);
      const values = xyz.map((value) => value.toFixed(5).padStart(15)).join('');
      return `${String((i + 1) % 1000).padStart(3)}  ${name}${values}    ${isReference ? 'W' : 'A'}`;
    });
  return [
    `${field(title, 63)}  ${stamp(created)}`,
    '-'.repeat(80),
    `LOCAL GEODETIC DATUM: ${field(datum, 16)}  EPOCH: ${toIso(epoch).slice(0, 19).replace('T', ' ')}`,
    '',
    'NUM  STATION NAME           X (M)          Y (M)          Z (M)     FLAG',
    '',
    ...rows,
    '',
    '',
  ].join('\n');
}
