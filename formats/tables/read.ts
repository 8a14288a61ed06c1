// Superseded by formats/registry/jump-lists.ts. Delete this file when nothing imports it.
import type { SheetOptions } from '../csv/sheet.js';
import { requireFormat } from '../input/format.js';
import { byStation, KINDS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import { CSV_ENTRIES } from './csv.js';
import type { EntryList } from './entry-list.js';
import { GLOBK_RENAMES } from './globk.js';
import { NGL_STEPS } from './ngl-steps.js';
import { SINEX_DISCONTINUITIES } from './sinex.js';

export type ListFormat = 'CSV' | 'NGL' | 'SINEX' | 'GLOBK';
export const LIST_FORMATS: readonly ListFormat[] = [CSV_ENTRIES, NGL_STEPS, SINEX_DISCONTINUITIES, GLOBK_RENAMES].map(
  ({ id }) => id,
);

/** Reads jumps and outlier periods. The format is recognised by the content, unless `options` names it. */
export function readEntries(
  input: Uint8Array,
  options: SheetOptions & { readonly format?: ListFormat } = {},
): EntryList & { readonly format: ListFormat } {
  const text = plainText(input, KINDS.list);
  const formats = [CSV_ENTRIES, NGL_STEPS, SINEX_DISCONTINUITIES, GLOBK_RENAMES];
  const format = options.format ? formats.find(({ id }) => id === options.format) : requireFormat(formats, text);
  if (!format) throw new TypeError(`There is no jump list format ${options.format}.`);
  const list = format.read(text, options);
  byStation(
    list.entries.map(({ code, ref = '' }) => ({ code: code || ref })),
    'entries',
  );
  return { ...list, format: format.id };
}
