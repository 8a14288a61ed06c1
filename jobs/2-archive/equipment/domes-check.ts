// Checks the codes and DOMES numbers of a solution's stations against the IGN's DOMES catalogue.

import type { StationName } from '../../../formats/input/station-name.js';
import type { DomesEntry } from '../../../formats/lists/domes.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { noticeAboutStations } from '../../1-base/notices/builders.js';
import type { Notice } from '../../1-base/notices/notice.js';

type CodeAndDomes = Pick<StationName, 'code' | 'domes'>;

/**
 * Returns a function that checks stations against the catalogue. A mismatch gives a notice and never an error, because
 * codes can be reused and monuments renamed.
 */
export function domesCheck(catalogue: readonly DomesEntry[]): (stations: readonly CodeAndDomes[]) => Notice[] {
  const [byCode, byDomes] = [groupBy(catalogue, ({ code }) => code), groupBy(catalogue, ({ domes }) => domes)];
  const mismatchOf = ({
    code,
    domes,
  }: CodeAndDomes): { code: string; statement?: string; detail?: string; isUnknown?: boolean } => {
    const numbers = byCode.get(code)?.map((entry) => entry.domes) ?? [];
    const codes = byDomes.get(domes ?? '')?.map((entry) => entry.code) ?? [];
    if (domes && numbers.includes(domes)) return { code };
    if (numbers.length > 0)
      return domes
        ? {
            code,
            statement: 'The DOMES catalogue gives these codes another DOMES number',
            detail: `${domes} in the file, ${numbers.join(' or ')} in the catalogue`,
          }
        : {
            code,
            statement: 'The file gives no DOMES number for these codes, but the DOMES catalogue has one',
            detail: numbers.join(' or '),
          };
    return codes.length > 0
      ? {
          code,
          statement: 'The DOMES catalogue lists the DOMES numbers of these stations under another code',
          detail: `${domes} is ${codes.join(' or ')}`,
        }
      : { code, statement: 'These stations are not in the DOMES catalogue', isUnknown: true };
  };
  return (stations) =>
    [...groupBy(stations.map(mismatchOf), ({ statement }) => statement)].flatMap(([statement, group]) =>
      statement
        ? noticeAboutStations(group[0].isUnknown ? 'NOT_IN_DOMES_CATALOGUE' : 'DOMES_MISMATCH', statement, group)
        : [],
    );
}
