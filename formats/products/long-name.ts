// The IGS's long product names: AAAVPPPTTT_YYYYDDDHHMM_LEN_SMP_CNT.FMT.

import { DAY, type Epoch, gpsWeekStart, MINUTE, toIso } from '../../geodesy/coordinates/epoch.js';
import { dayOfYear } from '../input/calendar.js';

const ENDINGS = { sinex: 'SOL.SNX', crd: 'CRD.CRD' };
const HOUR = 60 * MINUTE;

export interface SolutionTimes {
  readonly span: string;
  readonly gpsWeek: number;
  readonly epoch: Epoch;
  readonly dataStart: Epoch;
  readonly dataEnd: Epoch;
}

export function isAgency(text: string): boolean {
  return /^[A-Z0-9]{3}$/i.test(text);
}

/** A weekly or daily solution is named by the bounds of its week or day, since its data span can reach beyond them. */
function periodOf({ span, gpsWeek, epoch, dataStart, dataEnd }: SolutionTimes): [start: Epoch, length: string] {
  if (span === 'WEEK') return [gpsWeekStart(gpsWeek), '07D'];
  if (span === 'DAY') return [DAY * Math.floor(epoch / DAY), '01D'];
  const units = [
    ['H', HOUR, 23],
    ['D', DAY, 99],
    ['W', 7 * DAY, 99],
  ] as const;
  const lengths = units.flatMap(([letter, unit, most]) => {
    const count = Math.max(1, Math.round((dataEnd - dataStart) / unit));
    return count <= most ? [`${String(count).padStart(2, '0')}${letter}`] : [];
  });
  return [dataStart, lengths[0] ?? '00U'];
}

/** `type` is SNX for a combination, and FIN for a solution in its final datum. */
export function longName(
  agency: string,
  type: 'SNX' | 'FIN',
  solution: SolutionTimes,
  format: keyof typeof ENDINGS,
): string {
  const [start, length] = periodOf(solution);
  const iso = toIso(start);
  const time = `${iso.slice(0, 4)}${dayOfYear(start)}${iso.slice(11, 13)}${iso.slice(14, 16)}`;
  return `${agency}0OPS${type}_${time}_${length}_${length}_${ENDINGS[format]}`;
}
