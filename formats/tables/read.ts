import { findHeader, type SheetOptions } from '../csv/sheet.js';
import { FileError } from '../input/file-error.js';
import { byStation, KINDS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { linesOf, quoted } from '../input/text.js';
import { dataLines, isSinex, splitBlocks } from '../sinex/blocks.js';
import { readDiscontinuities } from '../sinex/discontinuities.js';
import { readSites } from '../sinex/sites.js';
import { ENTRY_COLUMNS, readEntryCsv } from './csv.js';
import type { EntryList } from './entry-list.js';
import { readGlobkRenames } from './globk.js';
import { NGL_STEP, readNglSteps } from './ngl-steps.js';

export const LIST_FORMATS = ['SINEX', 'NGL', 'GLOBK', 'CSV'] as const;
export type ListFormat = (typeof LIST_FORMATS)[number];

/** Where it has SITE/ID, that says which station a code means. */
function readSinexList(bytes: Uint8Array): EntryList {
  const { jumps, warnings } = readDiscontinuities(bytes);
  const sites = byStation(readSites(dataLines(splitBlocks(bytes, true), 'SITE/ID')), 'SITE/ID rows');
  const entries = jumps.map((jump) => {
    const domes = sites.get(jump.code)?.find(({ point }) => point === jump.point)?.domes;
    return domes ? { ...jump, ref: `${jump.code}-${domes}` } : jump;
  });
  return { entries, warnings };
}

const READERS: Record<ListFormat, (bytes: Uint8Array, options: SheetOptions) => EntryList> = {
  SINEX: readSinexList,
  NGL: readNglSteps,
  GLOBK: readGlobkRenames,
  CSV: readEntryCsv,
};

function formatOf(bytes: Buffer): ListFormat {
  const text = bytes.toString('latin1');
  const first = [...linesOf(bytes.subarray(0, 10_000))].find((line) => !line.text.startsWith('#'));
  if (findHeader(text, ENTRY_COLUMNS)) return 'CSV';
  if (first && NGL_STEP.test(first.text)) return 'NGL';
  if (/^%=SNX|^\+SOLUTION\//im.test(text)) return 'SINEX';
  if (/^[ \t]*(rename|break|eq_def)[ \t]/im.test(text)) return 'GLOBK';
  if (isSinex(bytes)) return 'SINEX';
  if (!first) throw new FileError(null, 'the file is empty.');
  throw new FileError(
    first.number,
    `this is no SINEX discontinuity list, NGL steps file or GLOBK eq_file, nor a CSV file with the headings station and epoch: it starts with ${quoted(first.text)}.`,
  );
}

/** Jumps and outlier periods, in a format that is known by its content unless it is given. */
export function readEntries(
  input: Uint8Array,
  options: SheetOptions & { readonly format?: ListFormat } = {},
): EntryList & { readonly format: ListFormat } {
  const bytes = plainText(input, KINDS.list);
  const format = options.format ?? formatOf(bytes);
  const list = READERS[format](bytes, options);
  byStation(
    list.entries.map(({ code, ref = '' }) => ({ code: code || ref })),
    'entries',
  );
  return { ...list, format };
}
