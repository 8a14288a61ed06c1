// The IGN's catalogue codomes.snx. Despite its name it has no SINEX blocks. Each line has a code, a point code, a DOMES
// number and a place.

import { FileError } from '../input/file-error.js';
import { byStation, FILE_LIMITS, MOST } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { parseDomes } from '../input/station-name.js';
import { linesOf, quoted, type TextLine } from '../input/text.js';

export interface DomesEntry {
  readonly code: string;
  readonly domes: string;
}

const ROW = /^\s*(\S{4})\s+(?:\S{1,2}\s+)?(\d{5}[A-Z]\d{3})(?:\s|$)/i;

export function readDomesCatalogue(bytes: Uint8Array): { entries: DomesEntry[]; warnings: string[] } {
  const entries: DomesEntry[] = [];
  const unread: TextLine[] = [];
  for (const { number, text } of linesOf(plainText(bytes, FILE_LIMITS.stations))) {
    if (/^\s*[*#]/.test(text)) continue;
    if (/^\s*%=SNX/i.test(text))
      throw new FileError(number, "this is a SINEX file, and not the IGN's catalogue codomes.snx.");
    const [, code, written = ''] = ROW.exec(text) ?? [];
    const domes = parseDomes(written);
    if (domes && /^[!-~]+$/.test(code)) entries.push({ code: code.toUpperCase(), domes });
    else unread.push({ number, text });
  }
  const fault =
    unread[0] &&
    new FileError(
      unread[0].number,
      `expected a code, a point code and a DOMES number, and found ${quoted(unread[0].text)}.`,
    );
  if (unread.length > entries.length) throw fault;
  byStation(entries, 'DOMES numbers', MOST.positionsOfStation);
  if (entries.length === 0) throw new FileError(null, 'the file is empty.');
  return {
    entries,
    warnings: fault ? [`Lines that cannot be read are left out: ${unread.length}, the first at ${fault.message}`] : [],
  };
}
