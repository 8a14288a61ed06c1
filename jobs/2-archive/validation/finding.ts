import { listed } from '../../../errors/listed.js';
import type { Notice } from '../../1-base/notices/notice.js';

export type Check = 'READING' | 'FORMAT' | 'NAMES' | 'PLACE' | 'EQUIPMENT' | 'DAYS' | 'NUMERICS' | 'DATUM';

export interface Finding {
  readonly check: Check;
  /** An error is what ingest refuses. */
  readonly severity: 'ERROR' | 'WARNING';
  readonly message: string;
  readonly line: number | null;
  /** The codes of all that it is about. The message may name only some. */
  readonly stations: readonly string[];
}

export function warning(check: Check, message: string, stations: readonly string[] = []): Finding {
  return { check, severity: 'WARNING', message, line: null, stations: [...new Set(stations)] };
}

export function asFindings(check: Check, notices: readonly Pick<Notice, 'message' | 'stations'>[]): Finding[] {
  return notices.map(({ message, stations }) => warning(check, message, stations));
}

/** One finding for some stations, or none. `detail` goes in brackets after a code. */
export function about(check: Check, what: string, some: readonly { code: string; detail?: string }[]): Finding[] {
  const names = listed(some.map(({ code, detail }) => (detail ? `${code} (${detail})` : code)));
  const codes = some.map(({ code }) => code);
  return some.length > 0 ? [warning(check, `${what}: ${names}.`, codes)] : [];
}
