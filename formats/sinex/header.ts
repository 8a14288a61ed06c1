import { FileError } from '../input/file-error.js';
import { numberIn, printable, type TextLine } from '../input/text.js';
import { sinexTimeIn } from '../input/time.js';
import { optional } from './fields.js';
import type { SinexHeader } from './sinex.js';

const TIME = /\d{2,4}:[ \d]{3}:[ \d]{5}/g;

export function readHeader(line: TextLine): SinexHeader & { readonly parameterCount: number | undefined } {
  const version = line.text.slice(6, 10);
  const number = numberIn(line, version, 'the SINEX version');
  if (number < 1 || number >= 3)
    throw new FileError(line.number, `SINEX version ${version} is not supported; 1.00 to 2.02 are.`);
  const times = [...line.text.matchAll(TIME)];
  if (times.length < 3)
    throw new FileError(line.number, 'the header needs three times: creation, start and end, each as YY:DDD:SSSSS.');
  const [created, start, end] = times.map(([time]) => sinexTimeIn(line, time));
  if (start !== null && end !== null && end < start)
    throw new FileError(line.number, "the header's data span ends before it starts.");
  const count = /^ . +(\d+)/.exec(line.text.slice(times[2].index + times[2][0].length));
  const agency = optional(printable(line.text.slice(10, times[0].index)));
  return { version, agency, created, start, end, parameterCount: count ? Number(count[1]) : undefined };
}
