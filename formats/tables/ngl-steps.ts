// The Nevada Geodetic Laboratory's steps.txt: a station, a date, a code, and what happened.
import { DAY } from '../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { JUMP_CAUSES, type JumpCause } from '../../geodesy/stations/jump.js';
import { calendarTimeIn, fullYear, monthNamed } from '../input/calendar.js';
import { FileError } from '../input/file-error.js';
import { plainText } from '../input/plain-text.js';
import { linesOf, numberIn, printable, quoted, type TextLine } from '../input/text.js';
import { causeIn } from '../sinex/causes.js';
import type { EntryList, JumpListFormat, JumpListing } from './entry-list.js';

const NGL_STEP = /^\s*(\w{4})\s+((\d\d)([A-Za-z]{3})(\d\d))\s+(\d)(?:\s+(.*))?$/;

/**
 * `rest` holds the threshold distance, the distance, the magnitude and the USGS id. Some copies of the file have bars
 * between them.
 */
function earthquakeNote(line: TextLine, rest: string): string {
  const [, distance, magnitude, id = ''] = rest.split(/[\s|]+/);
  const km = numberIn(line, distance, 'the distance');
  return `EQ M${numberIn(line, magnitude, 'the magnitude').toFixed(1)} - ${km.toFixed(0)} km away ${id}`.trim();
}

function readStep(line: TextLine): JumpListing & { cause: JumpCause } {
  const match = NGL_STEP.exec(line.text);
  if (!match)
    throw new FileError(
      line.number,
      `expected a station, a date such as 17MAY04 and a code, and found ${quoted(line.text)}.`,
    );
  const [, code, date, year, month, day, type, rest = ''] = match;
  if (!['1', '2', '3'].includes(type)) throw new FileError(line.number, `the code is ${type}, and NGL has 1, 2 and 3.`);
  const note = printable(type === '2' ? earthquakeNote(line, rest) : rest.replaceAll('_', ' ')) || null;
  return {
    code: code.toUpperCase(),
    point: '',
    epoch: calendarTimeIn(line, date, [fullYear(Number(year)), monthNamed(month), Number(day)]),
    resolution: DAY,
    cause: type === '3' ? 'PROCESSING' : causeIn(note),
    note,
  };
}

/** A station's steps of one day are one jump, at the start of that day. */
function readNglSteps(bytes: Uint8Array): EntryList {
  const steps = [...linesOf(plainText(bytes))].filter(({ text }) => !text.startsWith('#')).map(readStep);
  const entries = [...groupBy(steps, ({ code, epoch }) => `${code} ${epoch}`).values()].map((same) => {
    const [first] = same.sort((a, b) => JUMP_CAUSES.indexOf(a.cause) - JUMP_CAUSES.indexOf(b.cause));
    return { ...first, note: [...new Set(same.flatMap(({ note }) => note ?? []))].slice(0, 20).join('; ') || null };
  });
  return { entries, warnings: [] };
}

export const NGL_STEPS: JumpListFormat<'NGL'> = {
  kind: 'jump list',
  id: 'NGL',
  name: 'an NGL steps file',
  recognises(text) {
    const first = [...linesOf(text.subarray(0, 10_000))].find((line) => !line.text.startsWith('#'));
    return NGL_STEP.test(first?.text ?? '');
  },
  read: readNglSteps,
};
