// Tells the user that a new file has merged or split stations.
import type { Regrouping } from '../../../geodesy/stations/regrouping.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';

/** Metres. Records of one marker can differ by this much through their frames and epochs alone. */
const SAME_MARKER = 1;

function noticeOf({ kind, code, before, after, separation }: Regrouping): Notice {
  const apart = `${separation.toFixed(1)} m apart`;
  if (kind === 'split')
    return notice(
      'STATIONS_REGROUPED',
      `This file splits the station ${before[0]} into ${after.join(' and ')}, which are ${apart}. Compute again any saved solution that holds it.`,
      [code],
    );
  const merged = `This file merges the stations ${before.join(' and ')}, which are ${apart}, into one station, ${after[0]}.`;
  if (separation <= SAME_MARKER) return notice('STATIONS_REGROUPED', merged, [code]);
  return notice(
    'DISTANT_STATIONS_MERGED',
    `${merged} If a network holds both, the station's history has a step of that size, and its velocity is wrong until a jump is added there.`,
    [code],
  );
}

export function regroupingWarnings(regrouped: readonly Regrouping[] = []): Notice[] {
  return regrouped.map(noticeOf);
}
