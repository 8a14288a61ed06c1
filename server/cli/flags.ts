import { type Command, InvalidArgumentError } from 'commander';
import { parseNumber } from '../../formats/input/text.js';
import { parseEpoch } from '../../formats/input/time.js';

/** A flag that is given twice adds to its list. */
export function list(text: string, before: readonly string[] = []): string[] {
  return [
    ...before,
    ...text
      .split(',')
      .map((item) => item.trim())
      .filter(Boolean),
  ];
}

/** Takes semi-annual for SEMI_ANNUAL. */
export function choice<Value extends string>(values: readonly Value[]): (text: string) => Value {
  const written = (value: string): string => value.toLowerCase().replace('_', '-');
  return (text) => {
    const found = values.find((value) => written(value) === written(text));
    if (!found) throw new InvalidArgumentError(`Choose from ${values.map(written).join(', ')}.`);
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
    .option('--encoding <name>', 'of a CSV file that is not UTF-8 or UTF-16, such as windows-1250')
    .option(
      '--date-order <order>',
      'dmy, mdy or ymd, for a CSV file whose dates do not show it',
      choice(['DMY', 'MDY', 'YMD']),
    );
}

export function week(text: string): number {
  if (!/^\d{1,4}$/.test(text)) throw new InvalidArgumentError('A GPS week is a whole number up to 9999.');
  return Number(text);
}
