import type { NoticeSeverity } from './code-definition.js';
import { NOTICE_CODES, type NoticeCode } from './codes.js';

/** A message that comes with a result, with a code that a program can act on. */
export interface Notice {
  readonly code: NoticeCode;
  readonly severity: NoticeSeverity;
  readonly message: string;
  /** The codes of all the stations that the notice concerns. The message may name only some of them. */
  readonly stations: readonly string[];
}

export function notice(code: NoticeCode, message: string, stations: Iterable<string> = []): Notice {
  return { code, severity: NOTICE_CODES[code].severity, message, stations: [...new Set(stations)] };
}

export function messagesOf(notices: readonly Notice[]): string[] {
  return notices.map(({ message }) => message);
}

/** Puts the notices of severity WARNING, which cast doubt on a number, first. Otherwise the order is kept. */
export function warningsFirst(notices: readonly Notice[]): Notice[] {
  return notices.toSorted((a, b) => Number(b.severity === 'WARNING') - Number(a.severity === 'WARNING'));
}
