// A Bernese station information file. Its section TYPE 002 has a row for each span of unchanged equipment.

import { listed } from '../../errors/listed.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { type Equipment, equipment } from '../../geodesy/equipment/equipment.js';
import { groupBy } from '../../geodesy/numerics/group-by.js';
import { vec3 } from '../../geodesy/numerics/vector.js';
import { calendarTime, calendarTimeIn, fullYear, monthNamed } from '../input/calendar.js';
import { LARGEST_OFFSET } from '../input/credible.js';
import { antennaOf, type EquipmentFile, type EquipmentFormat, stated } from '../input/equipment-history.js';
import { FileError } from '../input/file-error.js';
import { parseDomes } from '../input/station-name.js';
import { boundedIn, linesOf, type TextLine } from '../input/text.js';

/** An end at this epoch or later means that the span is still open. */
const OPEN = Date.UTC(2099, 0, 1);
const HEADINGS = ['STATION NAME', 'FROM', 'TO', 'RECEIVER TYPE', 'ANTENNA TYPE', 'NORTH', 'EAST', 'UP'];

type ColumnReader = (line: TextLine, heading: string) => string;

/** The versions of Bernese have different columns. Each file marks its columns with a ruler under the headings. */
function columnsOf(headings: TextLine, ruler: TextLine | undefined): ColumnReader {
  const spans = [...(ruler?.text ?? '').matchAll(/YYYY MM DD HH MM SS|[*.]+/g)].map(({ 0: { length }, index }) => [
    index,
    index + length,
  ]);
  const columns = new Map(spans.map((span) => [headings.text.slice(...span).trim(), span]));
  const missing = HEADINGS.filter((heading) => !columns.has(heading));
  if (missing.length > 0)
    throw new FileError(headings.number, `the headings and the ruler under them lack ${listed(missing)}.`);
  return ({ number, text }, heading) => {
    const [start, end] = columns.get(heading) ?? [0, 0];
    if (end > 0 && `${text[start - 1] ?? ''}${text[end] ?? ''}`.trim())
      throw new FileError(number, `the columns are shifted: ${heading} belongs in columns ${start + 1} to ${end}.`);
    return text.slice(start, end);
  };
}

function timeOf(line: TextLine, text: string): Epoch | null {
  const epoch = text.trim() ? calendarTimeIn(line, text, text.trim().split(/ +/).map(Number), 1900) : OPEN;
  return epoch < OPEN ? epoch : null;
}

function itemsOf(line: TextLine, column: ColumnReader): Equipment[] {
  const [from, to] = ['FROM', 'TO'].map((heading) => timeOf(line, column(line, heading)));
  if (from !== null && to !== null && to < from) throw new FileError(line.number, 'this span ends before it starts.');
  const serial = (...headings: string[]): string | null =>
    headings.map((heading) => stated(column(line, heading))).find(Boolean) ?? null;
  const offsets = ['EAST', 'NORTH', 'UP'].map((heading) =>
    boundedIn(line, column(line, heading), heading, LARGEST_OFFSET),
  );
  return [
    equipment('RECEIVER', {
      from,
      to,
      type: stated(column(line, 'RECEIVER TYPE').toUpperCase()),
      serial: serial('RECEIVER SERIAL NBR', 'REC #'),
    }),
    equipment('ANTENNA', {
      from,
      to,
      ...antennaOf(column(line, 'ANTENNA TYPE')),
      serial: serial('ANTENNA SERIAL NBR', 'ANT #'),
    }),
    equipment('ECCENTRICITY', { from, to, enu: vec3((axis) => offsets[axis]) }),
  ].filter(({ type, enu }) => type ?? enu);
}

function readSta(bytes: Buffer): EquipmentFile {
  const lines = [...linesOf(bytes)];
  const title = lines.findIndex(({ text }) => text.startsWith('TYPE 002'));
  const start = lines.findIndex(({ text }, i) => i > title && text.startsWith('STATION NAME'));
  const end = lines.findIndex(({ text }, i) => i > title && /^TYPE 00\d/.test(text));
  if (title < 0 || start < 0 || end < start)
    throw new FileError(
      null,
      'it has no section TYPE 002 with another after it. It may have been cut short: fetch it again.',
    );
  const column = columnsOf(lines[start], lines[start + 1]);
  const byName = groupBy(lines.slice(start + 2, end), (line) => column(line, 'STATION NAME').trim().toUpperCase());
  const unnamed = new Set([...byName.keys()].filter((name) => !/^\w{4}(\d\d[A-Z]{3})?( |$)/.test(name)));
  const [, day, month = '', year] = /(\d\d)-([A-Z]{3})-(\d\d)\b/i.exec(lines[0].text) ?? [];
  return {
    source: 'STA',
    preparedAt: calendarTime([fullYear(Number(year)), monthNamed(month), Number(day)]) ?? null,
    stations: [...byName]
      .filter(([name]) => !unnamed.has(name))
      .map(([name, own]) => ({
        code: name.slice(0, 4),
        domes: parseDomes(name.slice(-9)),
        xyz: null,
        items: own.flatMap((line) => itemsOf(line, column)),
      })),
    warnings:
      unnamed.size > 0 ? [`Names that do not start with a station's code are left out: ${listed(unnamed)}.`] : [],
  };
}

export const BERNESE_STA: EquipmentFormat = {
  kind: 'equipment',
  name: 'a Bernese STA file',
  recognises: (text) => /^TYPE 00\d/m.test(text.toString('latin1')),
  read: readSta,
};
