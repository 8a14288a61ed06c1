import type { StationName } from '../../../formats/input/station-name.js';
import type { DomesEntry } from '../../../formats/lists/domes.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { aboutSome } from '../../1-base/notices/making.js';
import type { Notice } from '../../1-base/notices/notice.js';

type Name = Pick<StationName, 'code' | 'domes'>;

/** A code can be reused, and a monument renamed, so each is a warning. */
export function nameCheck(catalogue: readonly DomesEntry[]): (stations: readonly Name[]) => Notice[] {
  const [byCode, byDomes] = [groupBy(catalogue, ({ code }) => code), groupBy(catalogue, ({ domes }) => domes)];
  const faultOf = ({ code, domes }: Name): { code: string; what?: string; detail?: string; isUnknown?: boolean } => {
    const numbers = byCode.get(code)?.map((entry) => entry.domes) ?? [];
    const codes = byDomes.get(domes ?? '')?.map((entry) => entry.code) ?? [];
    if (domes && numbers.includes(domes)) return { code };
    if (numbers.length > 0)
      return domes
        ? {
            code,
            what: 'The catalogue has another DOMES number',
            detail: `${domes} here, ${numbers.join(' or ')} there`,
          }
        : { code, what: 'No DOMES number, where the catalogue has one for that code', detail: numbers.join(' or ') };
    return codes.length > 0
      ? {
          code,
          what: 'The catalogue has this DOMES number under another code',
          detail: `${domes} is ${codes.join(' or ')}`,
        }
      : { code, what: 'Not in the catalogue', isUnknown: true };
  };
  return (stations) =>
    [...groupBy(stations.map(faultOf), ({ what }) => what)].flatMap(([what, some]) =>
      what ? aboutSome(some[0].isUnknown ? 'NOT_IN_DOMES_CATALOGUE' : 'DOMES_MISMATCH', what, some) : [],
    );
}
