import type { SheetOptions } from '../csv/sheet.js';
import { requireFormat } from '../input/format.js';
import { byStation, FILE_LIMITS } from '../input/limits.js';
import { plainText } from '../input/plain-text.js';
import type { EntryList } from '../tables/entry-list.js';
import { formatsOf, type Registered } from './kinds.js';

export type ListFormat = Registered<'jump list'>['id'];
export const LIST_FORMATS: readonly ListFormat[] = formatsOf('jump list').map(({ id }) => id);

/** Reads jumps and outlier periods. The format is recognised by the content, unless `options` names it. */
export function readEntries(
  input: Uint8Array,
  options: SheetOptions & { readonly format?: ListFormat } = {},
): EntryList & { readonly format: ListFormat } {
  const text = plainText(input, FILE_LIMITS.list);
  const formats = formatsOf('jump list');
  const format = options.format ? formats.find(({ id }) => id === options.format) : requireFormat(formats, text);
  if (!format) throw new TypeError(`There is no jump list format ${options.format}.`);
  const list = format.read(text, options);
  byStation(
    list.entries.map(({ code, ref = '' }) => ({ code: code || ref })),
    'entries',
  );
  return { ...list, format: format.id };
}
