// Helpers that build the common forms of notice.

import { listed } from '../../../errors/listed.js';
import type { NoticeCode } from './codes.js';
import { type Notice, notice } from './notice.js';

/**
 * The parts of a station id that follow the code: the DOMES number, the position, and a number that tells equal ids
 * apart.
 */
const AFTER_CODE = /(-\d{5}[A-Z]\d{3})?(@-?[\d.]+,-?[\d.]+)?(~\d+)?$/;

export function codeOfId(stationId: string): string {
  return stationId.replace(AFTER_CODE, '');
}

/**
 * Returns one notice that is `statement` followed by a list of the stations, or no notice if the list is empty. A
 * station's `detail` goes in brackets after its code.
 */
export function noticeAboutStations(
  code: NoticeCode,
  statement: string,
  stations: readonly { readonly code: string; readonly detail?: string }[],
  mostNamed?: number,
): Notice[] {
  const names = stations.map((station) => (station.detail ? `${station.code} (${station.detail})` : station.code));
  const codes = stations.map((station) => station.code);
  return stations.length > 0 ? [notice(code, `${statement}: ${listed(names, mostNamed)}.`, codes)] : [];
}

/** Turns the warnings of a reader in formats/, which are sentences without codes, into notices. */
export function readerNotices(warnings: readonly string[], stations: readonly string[] = []): Notice[] {
  return warnings.map((message) => notice('FILE_REMARK', message, stations));
}

/** Puts the name of the file, week or network that a notice is about in front of its message. */
export function withSubject(subject: string, original: Notice): Notice {
  return { ...original, message: `${subject}: ${original.message}` };
}
