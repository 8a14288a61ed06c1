// GLOBK's eq_file. A station has a jump wherever its name changes. A name that ends in _XPS or _XCL marks an outlier
// period.

import { listed } from '../../errors/listed.js';
import { type Epoch, MINUTE } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { calendarTimeIn, fullYear } from '../input/calendar.js';
import { FileError } from '../input/file-error.js';
import { byStation } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { codeIn } from '../input/station-name.js';
import { linesOf, parseNumber, printable, quoted, type TextLine } from '../input/text.js';
import { causeIn } from '../sinex/causes.js';
import type { EntryList, JumpListFormat, Listing } from './entry-list.js';

/** Times at or beyond these bounds count as open ends, for which files write 1900 and 2100. */
const [BEGINNING, END] = [Date.UTC(1980, 0, 6), Date.UTC(2051, 0, 1)];
const EXCLUDED = /_X(PS|CL)$/;

interface Rename {
  readonly code: string;
  readonly name: string;
  readonly from: Epoch;
  readonly to: Epoch;
  readonly note: string | null;
}

const LEFT_OUT = {
  comment: 'Renames that start in the first column are comments to GLOBK, and are left out',
  earthquake: 'eq_ commands name no station, and are left out',
  code: 'Renames to another code are not jumps, and are left out',
  file: 'Renames for some h-files only are left out',
  shift: 'A position change beside a rename is not applied',
  command: 'Commands other than rename and break are not read',
};

/** Reads year, month, day, hour and minute, and clamps the time to between `BEGINNING` and `END`. */
function timeOf(line: TextLine, fields: readonly string[]): Epoch {
  const [year, ...rest] = fields.map((field) => (/^\d+$/.test(field) ? Number(field) : Number.NaN));
  return Math.max(BEGINNING, Math.min(END, calendarTimeIn(line, fields.join(' '), [fullYear(year), ...rest], 1900)));
}

function readRename(
  line: TextLine,
  words: readonly string[],
  note: string | null,
  leave: (why: string) => void,
): Rename[] {
  const [old, name, ...rest] = words;
  if (!name) throw new FileError(line.number, 'a rename needs the old name and the new one.');
  const code = codeIn(line, old);
  const isForFiles = rest.length > 0 && parseNumber(rest[0]) === undefined;
  if (isForFiles || (name.slice(0, 4) !== code && !EXCLUDED.test(name))) {
    leave(isForFiles ? LEFT_OUT.file : LEFT_OUT.code);
    return [];
  }
  if (rest.length < 10 && rest.length % 5 !== 0)
    throw new FileError(
      line.number,
      `expected year, month, day, hour and minute, once or twice, and found ${quoted(rest.join(' '))}.`,
    );
  if (rest.slice(10, 13).some((field) => parseNumber(field))) leave(LEFT_OUT.shift);
  const [from, to] = [BEGINNING, END].map((open, i) =>
    rest.length > 5 * i ? timeOf(line, rest.slice(5 * i, 5 * i + 5)) : open,
  );
  if (to < from) throw new FileError(line.number, `this rename of ${code} ends before it starts.`);
  return [{ code, name, from, to, note }];
}

function jumpOf(code: string, epoch: Epoch, note: string | null): Listing {
  return { code, point: '', epoch, resolution: MINUTE, cause: causeIn(note), note };
}

/** Where renames overlap, the one that starts last gives the name. */
function jumpsOf(code: string, renames: readonly Rename[]): Listing[] {
  const inOrder = renames.toSorted((a, b) => a.from - b.from);
  const nameAt = (epoch: Epoch): string =>
    inOrder.findLast(({ from, to }) => from <= epoch && epoch < to)?.name ?? `${code}_GPS`;
  const edges = [...new Set(renames.flatMap(({ from, to }) => [from, to]))].sort((a, b) => a - b);
  return edges.flatMap((epoch, i) => {
    // A rename that ends at 23:59 continues into the next minute, so that gap is not a jump.
    const isChange = edges[i + 1] !== epoch + MINUTE && nameAt(epoch - MINUTE - 1) !== nameAt(epoch);
    const note = renames.find(({ from }) => from === epoch)?.note ?? null;
    return isChange && BEGINNING < epoch && epoch < END ? [jumpOf(code, epoch, note)] : [];
  });
}

function readGlobkRenames(bytes: Uint8Array): EntryList {
  const renames: Rename[] = [];
  const breaks: Listing[] = [];
  const leftOut: { why: string; line: number }[] = [];
  for (const line of linesOf(plainText(bytes))) {
    const leave = (why: string): void => void leftOut.push({ why, line: line.number });
    const [, command, comment = ''] = /^([^!#]*)[!#]?(.*)/s.exec(line.text) as RegExpExecArray;
    const [verb, ...words] = command.trim().toUpperCase().split(/\s+/);
    const note = printable(comment) || null;
    if (/^\S/.test(line.text) || verb === '' || verb.startsWith('*')) {
      if (verb === 'RENAME') leave(LEFT_OUT.comment);
    } else if (verb === 'RENAME') renames.push(...readRename(line, words, note, leave));
    else if (verb === 'BREAK') breaks.push(jumpOf(codeIn(line, words[0]), timeOf(line, words.slice(1, 6)), note));
    else leave(verb.startsWith('EQ_') ? LEFT_OUT.earthquake : LEFT_OUT.command);
  }
  const byCode = byStation(
    renames.filter(({ name }) => !EXCLUDED.test(name)),
    'renames',
  );
  const periods = renames
    .filter(({ name }) => EXCLUDED.test(name))
    .map(({ code, from, to, note }) => ({ code, point: '', from, to, note }));
  return {
    entries: [...[...byCode].flatMap(([code, own]) => jumpsOf(code, own)), ...breaks, ...periods],
    warnings: [...groupBy(leftOut, ({ why }) => why)].map(
      ([why, some]) => `${why}. See line ${listed(some.map(({ line }) => String(line)))}.`,
    ),
  };
}

export const GLOBK_RENAMES: JumpListFormat<'GLOBK'> = {
  kind: 'jump list',
  id: 'GLOBK',
  name: 'a GLOBK eq_file',
  recognises: (text) => /^[ \t]*(rename|break|eq_def)[ \t]/im.test(text.toString('latin1')),
  read: readGlobkRenames,
};
