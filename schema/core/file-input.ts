import type { OriginalFile } from '../../db/files/files.js';
import { DensifyError } from '../../errors/densify-error.js';
import type { SheetOptions } from '../../formats/csv/sheet.js';
import { printable } from '../../formats/input/text.js';
import { builder, describedEnum, given } from './builder.js';

const LONGEST_NAME = 255;

const DateOrder = describedEnum(
  'DateOrder',
  'The order of day, month and year in an ambiguous date such as 01/02/03.',
  {
    DMY: 'Day, then month, then year: 01/02/03 is 1 February 2003.',
    MDY: 'Month, then day, then year: 01/02/03 is 2 January 2003.',
    YMD: 'Year, then month, then day: 01/02/03 is 3 February 2001.',
  },
);

const FileInput = builder.inputType('FileInput', {
  description: 'A file that is sent within the request. Give its content in exactly one of `text` and `base64`.',
  fields: (t) => ({
    name: t.string({
      defaultValue: 'upload',
      description: "The file's name. It appears in messages and in the history of what is imported.",
    }),
    text: t.string({ description: "The file's content, as plain text." }),
    base64: t.string({
      description: "The file's bytes, in Base64. The file may be compressed, or in any character encoding.",
    }),
    encoding: t.string({
      description: 'The character encoding of a CSV file that is neither UTF-8 nor UTF-16, such as windows-1250.',
    }),
    dateOrder: t.field({
      type: DateOrder,
      description: 'The order of day, month and year, for a CSV file whose dates do not reveal it.',
    }),
  }),
});

export const FILE_ARG = builder.args((t) => ({
  file: t.field({ type: FileInput, required: true, description: 'The file to import.' }),
}));

export function toFile(input: typeof FileInput.$inferInput): SheetOptions & { file: OriginalFile } {
  const { name = '', text, base64, ...options } = given(input);
  if ((text === undefined) === (base64 === undefined))
    throw new DensifyError('BAD_USER_INPUT', 'A file needs its content. Give exactly one of text and base64.');
  if (base64 !== undefined && /[^\w+/=\s-]/.test(base64))
    throw new DensifyError(
      'BAD_USER_INPUT',
      'base64 has characters that are not valid in Base64. To send plain content, use text instead.',
    );
  const bytes = text === undefined ? Buffer.from(`${base64}`, 'base64') : Buffer.from(text);
  // Cutting the name can split a surrogate pair. Encoding it as UTF-8 and back replaces the lone half.
  return {
    ...options,
    file: { name: Buffer.from(printable(name).slice(0, LONGEST_NAME)).toString() || 'upload', bytes },
  };
}
