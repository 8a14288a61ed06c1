import { NOTICE_CODES, type NoticeCode } from './codes.js';
import type { NoticeSeverity } from './entry.js';

/** A warning that a program can read. */
export interface Notice {
  readonly code: NoticeCode;
  readonly severity: NoticeSeverity;
  readonly message: string;
  /** The codes of all the stations that it is about. The message may name only some of them. */
  readonly stations: readonly string[];
}

/** Archives up to schema 0007 stored a warning as its message alone. */
export type StoredNotice = Notice | string;

export function notice(code: NoticeCode, message: string, stations: Iterable<string> = []): Notice {
  return { code, severity: NOTICE_CODES[code].severity, message, stations: [...new Set(stations)] };
}

export function readNotices(stored: readonly StoredNotice[]): Notice[] {
  return stored.map((one) => (typeof one === 'string' ? notice('UNCLASSIFIED', one) : one));
}

export function messagesOf(notices: readonly Notice[]): string[] {
  return notices.map(({ message }) => message);
}

/** Those that make a number doubtful come first. Otherwise the order stays. */
export function doubtsFirst(notices: readonly Notice[]): Notice[] {
  return notices.toSorted((a, b) => Number(b.severity === 'WARNING') - Number(a.severity === 'WARNING'));
}
