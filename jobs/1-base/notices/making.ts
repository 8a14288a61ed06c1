// The usual ways to make a notice.
import { listed } from '../../../errors/listed.js';
import type { NoticeCode } from './codes.js';
import { type Notice, notice } from './notice.js';

/** What a station's id has after its code: the DOMES number, the place, and a count among equals. */
const AFTER_CODE = /(-\d{5}[A-Z]\d{3})?(@-?[\d.]+,-?[\d.]+)?(~\d+)?$/;

export function codeOfId(stationId: string): string {
  return stationId.replace(AFTER_CODE, '');
}

/** One notice that ends in a list of stations, or none if there is no station. `detail` goes in brackets after a code. */
export function aboutSome(
  code: NoticeCode,
  what: string,
  some: readonly { readonly code: string; readonly detail?: string }[],
  mostNamed?: number,
): Notice[] {
  const names = some.map((one) => (one.detail ? `${one.code} (${one.detail})` : one.code));
  const stations = some.map((one) => one.code);
  return some.length > 0 ? [notice(code, `${what}: ${listed(names, mostNamed)}.`, stations)] : [];
}

/** The warnings of a reader in formats/ that gives sentences alone. */
export function readerNotices(warnings: readonly string[], stations: readonly string[] = []): Notice[] {
  return warnings.map((message) => notice('FILE_REMARK', message, stations));
}

/** The same notice, after the name of the file, week or network that it is about. */
export function prefixed(subject: string, one: Notice): Notice {
  return { ...one, message: `${subject}: ${one.message}` };
}
