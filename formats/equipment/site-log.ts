// An IGS site log: the identification in section 1, the place in 2, receivers in 3 and antennas in 4.

import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import { type Equipment, equipment } from '../../geodesy/equipment/equipment.js';
import { norm, vec3 } from '../../geodesy/numerics/vector.js';
import { calendarTime, calendarTimeIn, isYearOfGnss } from '../input/calendar.js';
import { LARGEST_OFFSET } from '../input/credible.js';
import { antennaOf, type EquipmentFile, type EquipmentFormat, stated } from '../input/equipment-history.js';
import { FileError } from '../input/file-error.js';
import { parseDomes } from '../input/station-name.js';
import { boundedIn, clipped, linesOf, parseNumber, quoted, type TextLine } from '../input/text.js';

/** A section's fields, keyed by the letters of their labels in lower case. Each line's `text` is the field's value. */
type LogSection = Map<string, TextLine>;

const LONGEST_LABEL = 100;
const DATE = /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ] *(?:(\d\d?):?(\d\d)(?::(\d\d))?|hh:mm))? *(?:Z|UTC?)?$/i;

/**
 * The sections with their numbers, such as 3.12. Sections 0 to 2 have a single digit. The blank templates keep their
 * numbers 3.x and 4.x, by which the caller skips them.
 */
function sectionsOf(bytes: Buffer): [string, LogSection][] {
  const sections: [string, LogSection][] = [];
  for (const { number, text } of linesOf(bytes)) {
    const [, title, rest] = /^(?: {0,2}(\d{1,2}\.[\dx.]*)(?=[\sA-Z]))?(.*)/s.exec(text) as RegExpExecArray;
    if (title) sections.push([title.replace(/\.$/, ''), new Map()]);
    const colon = rest.indexOf(':');
    const label = rest
      .slice(0, Math.max(0, Math.min(colon, LONGEST_LABEL)))
      .toLowerCase()
      .replace(/\(.*\)|[^a-z]/g, '');
    const section = sections.at(-1)?.[1];
    if (label && !section?.has(label)) section?.set(label, { number, text: rest.slice(colon + 1).trim() });
  }
  return sections;
}

/** Null if the field is blank, or still holds the form's placeholder. */
function dateOf(line: TextLine | undefined): Epoch | null {
  if (!line || !stated(line.text) || /^\(?(CCYY|YYYY|0000|none)/i.test(line.text)) return null;
  const parts = DATE.exec(line.text)?.slice(1);
  if (!parts) throw new FileError(line.number, `${quoted(line.text)} is not a date such as 2020-06-02T08:30Z.`);
  return calendarTimeIn(line, line.text, parts.filter(Boolean).map(Number), 1900);
}

function metresOf(line: TextLine | undefined): number | undefined {
  return line && stated(line.text)
    ? boundedIn(line, line.text.replace(/(?<=\d)\s*m$/, '').replace(',', '.'), 'the eccentricity', LARGEST_OFFSET)
    : undefined;
}

function itemsOf(title: string, section: LogSection): Equipment[] {
  const type = section.get(title.startsWith('3') ? 'receivertype' : 'antennatype');
  if (!type || !stated(type.text)) return [];
  const [from, to] = ['dateinstalled', 'dateremoved'].map((label) => dateOf(section.get(label)));
  if (from === null) throw new FileError(type.number, `section ${title} has no Date Installed.`);
  if (to !== null && to < from) throw new FileError(type.number, `section ${title} is removed before it is installed.`);
  const text = (label: string): string | null => stated(section.get(label)?.text);
  const common = { from, to, serial: text('serialnumber') };
  if (title.startsWith('3'))
    return [
      equipment('RECEIVER', { ...common, type: stated(type.text.toUpperCase()), firmware: text('firmwareversion') }),
    ];
  const antenna = antennaOf(type.text);
  const radome = antenna.radome ?? (clipped(text('antennaradometype')?.toUpperCase() ?? '', 4) || null);
  const [east = 0, north = 0, up] = ['east', 'north', 'up'].map((axis) => metresOf(section.get(`markerarp${axis}ecc`)));
  return [
    equipment('ANTENNA', { ...common, ...antenna, radome }),
    ...(up === undefined ? [] : [equipment('ECCENTRICITY', { from, to, enu: [east, north, up] })]),
  ];
}

function readSiteLog(bytes: Buffer): EquipmentFile {
  const sections = sectionsOf(bytes);
  const field = (title: string, label: string): string =>
    sections.find(([own]) => own === title)?.[1].get(label)?.text ?? '';
  const code = /^\w{4}/.exec(field('1', 'fourcharacterid') || field('1', 'ninecharacterid'))?.[0].toUpperCase();
  if (!code) throw new FileError(null, 'section 1 has no Four Character ID or Nine Character ID.');
  const items = sections.flatMap(([title, section]) => (/^[34]\.\d+$/.test(title) ? itemsOf(title, section) : []));
  if (!items.some(({ kind }) => kind === 'ANTENNA') || !sections.some(([title]) => Number.parseInt(title, 10) > 4))
    throw new FileError(
      null,
      'it has no antenna in section 4, or ends there. It may have been cut short: fetch it again.',
    );
  const xyz = vec3(
    (axis) => parseNumber(field('2', `${'xyz'[axis]}coordinate`).replace(/m$/, '').trim()) ?? Number.NaN,
  );
  const prepared = DATE.exec(field('0', 'dateprepared'))?.slice(1, 4).map(Number);
  return {
    source: 'SITE_LOG',
    preparedAt: prepared && isYearOfGnss(prepared[0]) ? (calendarTime(prepared) ?? null) : null,
    stations: [
      {
        code,
        domes: parseDomes(field('1', 'iersdomesnumber')),
        xyz: Math.abs(norm(xyz) - 6.37e6) < 3e4 ? xyz : null,
        items,
      },
    ],
    warnings: [],
  };
}

export const SITE_LOG: EquipmentFormat = {
  kind: 'equipment',
  name: 'an IGS site log',
  recognises(bytes) {
    const text = bytes.toString('latin1');
    return /(Four|Nine) Character ID *:/i.test(text) && !/^\s*%=SNX/.test(text);
  },
  read: readSiteLog,
};
