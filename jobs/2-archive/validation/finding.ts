// The findings that a validation reports, and helpers that build them.

import { listed } from '../../../errors/listed.js';
import type { Notice } from '../../1-base/notices/notice.js';

export type ValidationCheck = 'READING' | 'FORMAT' | 'NAMES' | 'PLACE' | 'EQUIPMENT' | 'DAYS' | 'NUMERICS' | 'DATUM';

export interface Finding {
  readonly check: ValidationCheck;
  /** ERROR means that ingest would refuse the file. */
  readonly severity: 'ERROR' | 'WARNING';
  readonly message: string;
  readonly line: number | null;
  /** The codes of all the stations that the finding is about. The message may name only some of them. */
  readonly stations: readonly string[];
}

export function warningFinding(check: ValidationCheck, message: string, stations: readonly string[] = []): Finding {
  return { check, severity: 'WARNING', message, line: null, stations: [...new Set(stations)] };
}

export function asFindings(
  check: ValidationCheck,
  notices: readonly Pick<Notice, 'message' | 'stations'>[],
): Finding[] {
  return notices.map(({ message, stations }) => warningFinding(check, message, stations));
}

/**
 * Returns one finding that is `statement` followed by a list of the stations, or no finding if the list is empty. A
 * station's `detail` goes in brackets after its code.
 */
export function findingAboutStations(
  check: ValidationCheck,
  statement: string,
  stations: readonly { code: string; detail?: string }[],
): Finding[] {
  const names = listed(stations.map(({ code, detail }) => (detail ? `${code} (${detail})` : code)));
  const codes = stations.map(({ code }) => code);
  return stations.length > 0 ? [warningFinding(check, `${statement}: ${names}.`, codes)] : [];
}
