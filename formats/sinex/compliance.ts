// Finds where a readable file departs from the SINEX specification, since another program may refuse it for that.

import { listed } from '../../errors/listed.js';
import { DAY } from '../../geodesy/coordinates/epoch.js';
import { decodeLine, lineEnd } from '../input/text.js';
import type { BlockFile } from './blocks.js';
import { type Sinex, siteKey } from './sinex.js';
import { siteIndex, xyzParameters } from './stations.js';

export interface Departure {
  /** The first line with this departure. */
  readonly line: number | null;
  readonly message: string;
}

const LONGEST_LINE = 80;
const MANDATORY = [
  'FILE/REFERENCE',
  'SITE/ID',
  'SITE/RECEIVER',
  'SITE/ANTENNA',
  'SITE/GPS_PHASE_CENTER',
  'SITE/ECCENTRICITY',
  'SOLUTION/EPOCHS',
  'SOLUTION/ESTIMATE',
  'SOLUTION/APRIORI',
];
const HEADER = /^%=SNX \d\.\d\d .{3} \d\d:\d{3}:\d{5} .{3}( \d\d:\d{3}:\d{5}){2} [CDLMPR] [ \d]{4}\d [012]( [A-Z])*$/;

function lineFaults(text: Buffer): Departure[] {
  const found = new Map<string, { line: number; count: number }>();
  for (let start = 0, line = 1; start < text.length; line++) {
    const end = lineEnd(text, start);
    const content = decodeLine(text, start, end);
    const faults = [
      content.length > LONGEST_LINE && `are longer than ${LONGEST_LINE} characters`,
      /[^ -~]/.test(content) && 'have a tab, or a character that is not ASCII',
      /^[^%*+\- ]/.test(content) && 'start with none of %, *, +, - and a blank',
    ];
    for (const fault of faults)
      if (fault) found.set(fault, { line: found.get(fault)?.line ?? line, count: (found.get(fault)?.count ?? 0) + 1 });
    start = end + 1;
  }
  return [...found].map(([fault, { line, count }]) => ({ line, message: `Lines that ${fault}: ${count}.` }));
}

function missingBlocks({ blocks }: BlockFile): string[] {
  const has = (name: string): boolean => blocks.some((block) => block.name === name);
  const matrix = has('SOLUTION/NORMAL_EQUATION_MATRIX') ? 'NORMAL_EQUATION_VECTOR' : 'MATRIX_ESTIMATE';
  return [...MANDATORY, `SOLUTION/${matrix}`].filter((name) => !has(name));
}

/** `outline` is what `readOutline` has made of the file. */
export function departuresOf(text: Buffer, file: BlockFile, outline: Sinex): Departure[] {
  const { header, estimates, spans } = outline;
  const stations = xyzParameters(estimates, 'STA');
  const lookUp = siteIndex(outline);
  const departures: Departure[] = [];
  const note = (what: string, names: readonly string[], line: number | null = null): void => {
    if (names.length > 0) departures.push({ line, message: `${what}: ${listed(names)}.` });
  };
  if (!HEADER.test(file.header.text))
    departures.push({
      line: file.header.number,
      message: "The header's fields are not all in their columns and forms.",
    });
  note('Mandatory blocks are missing', missingBlocks(file));
  const gap = estimates.find(({ index }, i) => index !== i + 1);
  if (gap) departures.push({ line: gap.line, message: 'The estimates are not numbered from 1 without a gap.' });
  const badCodes = estimates.filter(({ constraint }) => !/^[012]$/.test(constraint));
  note(
    'The constraint code is not 0, 1 or 2',
    badCodes.map(({ code, type }) => code || type),
    badCodes[0]?.line,
  );
  note(
    'Missing from SOLUTION/EPOCHS',
    spans.length > 0 ? stations.filter((station) => !lookUp(station).span).map(({ code }) => code) : [],
  );
  const estimated = new Set(stations.map(siteKey));
  note(
    "The data span runs backwards, or lies over a day outside the header's",
    spans
      .filter((span) => estimated.has(siteKey(span)))
      .filter(
        ({ start, end }) =>
          start !== null &&
          end !== null &&
          (end < start || start < (header.start ?? start) - DAY || end > (header.end ?? end) + DAY),
      )
      .map(({ code }) => code),
  );
  return [...departures, ...lineFaults(text)];
}
