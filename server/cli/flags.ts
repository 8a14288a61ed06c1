import { type Command, InvalidArgumentError } from 'commander';
import { parseNumber } from '../../formats/input/text.js';
import { parseEpoch } from '../../formats/input/time.js';

/** Parses a list that is separated by commas. A flag that is given twice adds to its list. */
export function list(text: string, before: readonly string[] = []): string[] {
  return [
    ...before,
    ...text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

/** Makes a parser for one of `values`. It accepts the spelling semi-annual for the value SEMI_ANNUAL. */
export function choice<Value extends string>(values: readonly Value[]): (text: string) => Value {
  const spelling = (value: string): string => value.toLowerCase().replace('_', '-');
  return (text) => {
    const found = values.find((value) => spelling(value) === spelling(text));
    if (!found) throw new InvalidArgumentError(`Choose from ${values.map(spelling).join(', ')}.`);
    return found;
  };
}

export function choices(values: readonly string[]): (text: string, before?: readonly string[]) => string[] {
  return (text, before) => list(text, before).map(choice(values));
}

export function epoch(text: string): number {
  try {
    return parseEpoch(text);
  } catch (error) {
    throw new InvalidArgumentError((error as Error).message);
  }
}

export function number(text: string): number {
  const value = parseNumber(text);
  if (value === undefined) throw new InvalidArgumentError('It is not a number.');
  return value;
}

export function withSheetFlags(command: Command): Command {
  return command
    .option(
      '--encoding <name>',
      'the character encoding of a CSV file that is not in UTF-8 or UTF-16, such as windows-1250 (default: guessed from the text)',
    )
    .option(
      '--date-order <order>',
      'the order of day, month and year in a CSV file whose dates are ambiguous: dmy, mdy or ymd',
      choice(['DMY', 'MDY', 'YMD']),
    );
}

export function week(text: string): number {
  if (!/^\d{1,4}$/.test(text)) throw new InvalidArgumentError('A GPS week is a whole number up to 9999.');
  return Number(text);
}
