import { DensifyError } from '../../errors/densify-error.js';
import { listed } from '../../errors/listed.js';
import { toDecimalYear } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import { fixedField } from '../input/text.js';
import { formatSinexTime } from '../input/time.js';
import type { Cumulative } from './cumulative.js';

/** The filler for a station without a DOMES number. */
const NO_DOMES = '99999M999';
const RULE = '-'.repeat(140);

function numbers(values: Vec3, sigmas: Vec3, digits: number): string {
  const column = (value: number, width: number): string => value.toFixed(digits).padStart(width);
  return [...values.map((value) => column(value, 14)), ...sigmas.map((sigma) => column(sigma, 8))].join(' ');
}

/**
 * Writes the ITRF's SSC table, with one more decimal than the ITRF gives. The format has no place for post-seismic
 * motion, so a note names the stations that have it.
 */
export function writeSsc({ frameName, referenceEpoch, stations }: Cumulative): string {
  const namesakes = [...groupBy(stations, ({ name }) => `${name.code} ${name.domes}`).values()].filter(
    ({ length }) => length > 1,
  );
  if (namesakes.length > 0) {
    throw new DensifyError(
      'BAD_USER_INPUT',
      `An SSC table tells stations apart by code and DOMES number alone, and several share both: ${listed(namesakes.map(([{ name }]) => name.code))}. Export SINEX, or leave all but one out.`,
    );
  }
  const rows = stations.flatMap(({ name, segments }) => {
    const domes = name.domes ?? NO_DOMES;
    return segments.flatMap((segment, i) => {
      const isBounded = segment.validFrom !== null || segment.validTo !== null;
      const validity = isBounded
        ? ` ${String(i + 1).padStart(2)} ${formatSinexTime(segment.validFrom)} ${formatSinexTime(segment.validTo)}`
        : '';
      return [
        `${domes} ${fixedField(name.description ?? '', 15)} GNSS ${fixedField(name.code, 4)} ${numbers(segment.xyz, segment.sigma, 5)}${validity}`,
        `${domes} ${' '.repeat(25)} ${numbers(segment.velocity, segment.velocitySigma, 6)}`,
      ];
    });
  });
  const relaxing = stations
    .filter(({ known, relaxations }) => known.length + relaxations.length > 0)
    .map(({ name }) => name.code);
  const note = `These stations also need their post-seismic models, which the SINEX export has: ${listed(relaxing, Infinity)}.`;
  return [
    `STATION POSITIONS AT EPOCH ${toDecimalYear(referenceEpoch).toFixed(8)} AND VELOCITIES`,
    `GNSS STATIONS, IN ${fixedField(frameName, 120).trim()}`,
    ...(relaxing.length > 0 ? [fixedField(note, note.length)] : []),
    '',
    'DOMES NB. SITE NAME       TECH. ID.           X/Vx           Y/Vy           Z/Vz            Sigmas         SOLN  DATA_START     DATA_END',
    `${' '.repeat(36)}${'m/m/y'.padStart(38, '-').padEnd(71, '-')}`,
    RULE,
    ...rows,
    '',
  ].join('\n');
}
