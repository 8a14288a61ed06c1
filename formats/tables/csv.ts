// A curation table as a CSV file, with a row for each jump and outlier period.

import { DensifyError } from '../../errors/densify-error.js';
import { listed } from '../../errors/listed.js';
import { DAY, toIso } from '../../geodesy/coordinates/epoch.js';
import type { Evidence } from '../../geodesy/detection/findings.js';
import { JUMP_CAUSES, JUMP_KINDS, REVIEW_STATUSES } from '../../geodesy/stations/jump.js';
import { DateReader } from '../csv/dates.js';
import {
  findHeader,
  numberInCell,
  readingRow,
  readSheet,
  type SheetColumns,
  type SheetOptions,
  type SheetRow,
} from '../csv/sheet.js';
import { writeCsv } from '../csv/write.js';
import { parseDomes } from '../input/station-name.js';
import { quoted } from '../input/text.js';
import type { EntryList, JumpListFormat, Listing } from './entry-list.js';

const NAMES = {
  type: ['type', 'entry'],
  station: ['station', 'site', 'code', 'stationid', 'stationcode'],
  point: ['point', 'pointcode', 'pt'],
  domes: ['domes', 'domesnumber'],
  epoch: ['epoch', 'date', 'time', 'datetime'],
  from: ['from', 'start'],
  to: ['to', 'end', 'until'],
  kind: ['kind'],
  cause: ['cause'],
  network: ['network'],
  status: ['status'],
  note: ['note', 'notes', 'comment', 'comments', 'remark', 'remarks'],
  removed: ['removed', 'remove'],
  id: ['id'],
  version: ['version'],
};
type EntryColumn = keyof typeof NAMES;
const ENTRY_COLUMNS: SheetColumns<EntryColumn> = {
  names: NAMES,
  required: [
    ['station', 'domes'],
    ['epoch', 'from'],
  ],
};
/** Columns that are exported for the reviewer's information, and ignored on import. */
const SHOWN = ['east_mm', 'north_mm', 'up_mm', 'significance', 'author'];

const TYPES = ['JUMP', 'OUTLIER', 'OUTLIERPERIOD', 'PERIOD', ...JUMP_KINDS] as const;
const [YES, NO] = [
  ['YES', 'TRUE', 'X', '1'],
  ['NO', 'FALSE', '0'],
];
/**
 * A code, followed either by a DOMES number and a place, as in a station's id, or by the rest of a nine-character name.
 */
const STATION = /^([A-Z0-9_]{1,4})((?:[- ]\d{5}[MS]\d{3})?(?:@-?[\d.]+,-?[\d.]+(?:~\d+)?)?|(?<=.{4})\d\d[A-Z]{3})$/;

function bad(reason: string): DensifyError {
  return new DensifyError('BAD_FILE', reason);
}

/** Matches one of `values` in any letter case. A single letter matches the only value that starts with it. */
function oneOf<Value extends string>(
  text: string | undefined,
  what: string,
  values: readonly Value[],
): Value | undefined {
  if (!text) return undefined;
  const key = text.toUpperCase().replace(/[\s_-]/g, '');
  const found = values.filter((value) => value === key || value[0] === key);
  if (found.length === 1) return found[0];
  throw bad(`the ${what} ${quoted(text)} is not one of ${values.join(', ').toLowerCase()}.`);
}

function stationOf({
  station = '',
  domes = '',
  point = '',
}: SheetRow<EntryColumn>['cells']): Pick<Listing, 'code' | 'point' | 'ref'> {
  const text = station.replace(/^'/, '').toUpperCase();
  const number = parseDomes(domes) ?? parseDomes(text);
  if (domes && !parseDomes(domes)) throw bad(`${quoted(domes)} is not a DOMES number.`);
  if (!/^\w{0,2}$/.test(point)) throw bad(`the point code ${quoted(point)} is not one or two letters.`);
  if (number && [number, ''].includes(text)) return { code: '', point: point.toUpperCase(), ref: number };
  if (/^\d{1,3}$|E\+\d+$/.test(text))
    throw bad(
      `the station ${quoted(station)} looks like a code that a spreadsheet has taken for a number. Type it with an apostrophe in front.`,
    );
  const [, code, more] = STATION.exec(text) ?? [];
  if (!code)
    throw bad(text ? `${quoted(station)} is not a station's code, long name or id.` : 'the station is missing.');
  const ref = number && !text.includes('@') ? `${code}-${number}` : more ? text : undefined;
  return { code, point: point.toUpperCase(), ref };
}

function originOf({ id, version }: SheetRow<EntryColumn>['cells']): Listing['origin'] {
  if (!id) return undefined;
  const number = numberInCell(version, 'the version');
  return /^[0-9a-f]{8}-/i.test(id) ? { id: id.toLowerCase(), version: number ?? 0 } : undefined;
}

function entryOf({ number, cells }: SheetRow<EntryColumn>, dates: DateReader): Listing {
  const { epoch, from, to, note, network, removed = '' } = cells;
  if (epoch && from)
    throw bad('it has both an epoch and a from. A jump has the first, and an outlier period the second.');
  if (!epoch && !from) throw bad('the date is missing.');
  if (removed && ![...YES, ...NO].includes(removed.toUpperCase()))
    throw bad(`removed is ${quoted(removed)}, and not yes or no.`);
  const start = dates.read(epoch || (from as string), number);
  const common = {
    ...stationOf(cells),
    note: note === undefined ? undefined : note || null,
    status: oneOf(cells.status, 'status', REVIEW_STATUSES),
    resolution: start.resolution,
    row: number,
    origin: originOf(cells),
    removed: removed ? YES.includes(removed.toUpperCase()) : undefined,
  };
  const type = oneOf(cells.type?.replace(/^p$/i, 'POSITION'), 'type', TYPES) ?? (to ? 'OUTLIER' : 'JUMP');
  if (type === 'JUMP' || type === 'POSITION' || type === 'VELOCITY') {
    if (to) throw bad('a jump has no end. Empty the cell, or make its type outlier.');
    if (network) throw bad('a jump holds in every network. Empty the network.');
    const kind = oneOf(cells.kind, 'kind', JUMP_KINDS) ?? (type === 'JUMP' ? undefined : type);
    if (type !== 'JUMP' && kind !== type) throw bad(`its type is ${type}, and its kind ${kind}.`);
    return { ...common, epoch: start.epoch, kind, cause: oneOf(cells.cause, 'cause', JUMP_CAUSES) };
  }
  if (!to) throw bad('an outlier period needs an end, in the column to.');
  if (cells.kind || cells.cause) throw bad('an outlier period has no kind or cause. Put that in its note.');
  const end = dates.read(to, number);
  if (end.epoch < start.epoch)
    throw bad(`the period ends (${toIso(end.epoch)}) before it starts (${toIso(start.epoch)}).`);
  if (end.resolution === DAY)
    dates.warn(number, to, "a period's end that is a date alone is that day's start, before a point at its noon");
  return { ...common, from: start.epoch, to: end.epoch, network: network === undefined ? undefined : network || null };
}

function readEntryCsv(bytes: Uint8Array, options: SheetOptions = {}): EntryList {
  const { rows, others, warnings } = readSheet(bytes, ENTRY_COLUMNS, options);
  const texts = rows.flatMap(({ cells: { epoch, from, to } }) => [epoch ?? '', from ?? '', to ?? '']);
  const dates = new DateReader(texts, options.dateOrder);
  const entries = rows.map((row) => readingRow(row, () => entryOf(row, dates)));
  const unknown = others.filter((heading) => !SHOWN.includes(heading.toLowerCase())).map(quoted);
  const unread = unknown.length > 0 ? [`These columns are not read: ${listed(unknown)}.`] : [];
  return { entries, warnings: [...warnings, ...dates.warnings.values(), ...unread] };
}

/**
 * The file starts with a byte-order mark, without which a spreadsheet mistakes UTF-8 for a code page. Times are written
 * with T and Z, so that a spreadsheet leaves them as text.
 */
export function writeEntryCsv(entries: readonly (Listing & { evidence: Evidence | null; author: string })[]): string {
  const rows = entries.map((entry) => {
    const { ref, code, point, status, note, removed, origin, evidence } = entry;
    const station = ref ?? (/^\d+(E\d+)?$|^\d?[A-Z]{3}\d?$/.test(code) && /\d/.test(code) ? `'${code}` : code);
    const own =
      'epoch' in entry
        ? ['jump', station, point, toIso(entry.epoch), null, null, entry.kind, entry.cause, null]
        : ['outlier', station, point, null, toIso(entry.from), toIso(entry.to), null, null, entry.network];
    const figures = evidence ? [...evidence.size.enu.map((metres) => 1000 * metres), evidence.significance] : [];
    const shown = [0, 1, 2, 3].map((i) => (evidence ? Number(figures[i].toFixed(1)) : null));
    return [...own, status, note, removed ? 'yes' : null, origin?.id, origin?.version, ...shown, entry.author].map(
      (cell) => cell ?? null,
    );
  });
  const headings = Object.keys(NAMES).filter((name) => name !== 'domes');
  return `\ufeff${writeCsv([[...headings, ...SHOWN], ...rows])}`;
}

export const CSV_ENTRIES: JumpListFormat<'CSV'> = {
  kind: 'jump list',
  id: 'CSV',
  name: 'a CSV file',
  hallmark: 'with the headings station and epoch',
  recognises: (text) => findHeader(text.toString('latin1'), ENTRY_COLUMNS) !== undefined,
  read: readEntryCsv,
};
