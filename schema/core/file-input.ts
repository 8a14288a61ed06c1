import type { OriginalFile } from '../../db/files/files.js';
import { DensifyError } from '../../errors/densify-error.js';
import type { SheetOptions } from '../../formats/csv/sheet.js';
import { printable } from '../../formats/input/text.js';
import { builder, describedEnum, given } from './builder.js';

const LONGEST_NAME = 255;

const DateOrder = describedEnum('DateOrder', 'How to read a date such as 01/02/03.', {
  DMY: 'Day, month, year.',
  MDY: 'Month, day, year.',
  YMD: 'Year, month, day.',
});

const FileInput = builder.inputType('FileInput', {
  description: 'A file. Give exactly one of `text` and `base64`.',
  fields: (t) => ({
    name: t.string({ defaultValue: 'upload', description: 'For messages and histories.' }),
    text: t.string({ description: 'Its content.' }),
    base64: t.string({ description: 'Its bytes, which may be compressed or in any encoding.' }),
    encoding: t.string({ description: 'Of a CSV file that is not UTF-8 or UTF-16, such as windows-1250.' }),
    dateOrder: t.field({ type: DateOrder, description: 'For a CSV file whose dates do not show it.' }),
  }),
});

export const FILE_ARG = builder.args((t) => ({
  file: t.field({ type: FileInput, required: true, description: 'What to read.' }),
}));

export function toFile(input: typeof FileInput.$inferInput): SheetOptions & { file: OriginalFile } {
  const { name = '', text, base64, ...options } = given(input);
  if ((text === undefined) === (base64 === undefined))
    throw new DensifyError('BAD_USER_INPUT', 'A file needs its content. Give exactly one of text and base64.');
  if (base64 !== undefined && /[^\w+/=\s-]/.test(base64))
    throw new DensifyError(
      'BAD_USER_INPUT',
      'base64 has characters that do not belong in it. For plain content, use text.',
    );
  const bytes = text === undefined ? Buffer.from(`${base64}`, 'base64') : Buffer.from(text);
  // Through UTF-8 and back, which mends a lone surrogate.
  return {
    ...options,
    file: { name: Buffer.from(printable(name).slice(0, LONGEST_NAME)).toString() || 'upload', bytes },
  };
}
