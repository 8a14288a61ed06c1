import { FileError } from '../input/file-error.js';
import { MOST, requireAtMost } from '../input/limits.js';
import { numberIn, printable, quoted, type TextLine } from '../input/text.js';
import { sinexTimeIn } from '../input/time.js';
import { siteKeyAt, timesAt } from './fields.js';
import type { Parameter } from './sinex.js';

function readParameter(line: TextLine): Parameter {
  const index = line.text.slice(0, 6).trim();
  if (!/^[1-9]\d*$/.test(index.replace(/^0+/, '')))
    throw new FileError(line.number, `the parameter index ${quoted(index)} is not a positive whole number.`);
  const key = siteKeyAt(line, 14);
  const { times, rest } = timesAt(line, 27, 1);
  const epoch = sinexTimeIn(line, times[0]);
  // Writers overflow these two fields, so they are split at blanks rather than by column.
  const [value, sigma] = rest.slice(7).trim().split(/\s+/);
  // A value that has been cut short can still read as a number.
  if (sigma === undefined && line.text.length < 68 && !/[eEdD][+-]\d\d$/.test(value)) {
    throw new FileError(line.number, 'the line is cut short inside its value.');
  }
  const parameter = {
    ...key,
    index: Number(index),
    type: printable(line.text.slice(7, 13)).toUpperCase(),
    epoch,
    unit: printable(rest.slice(1, 5)).toLowerCase(),
    constraint: printable(rest.slice(6, 7)),
    value: numberIn(line, value, 'the value'),
    sigma: sigma === undefined ? 0 : numberIn(line, sigma, 'the sigma'),
    line: line.number,
  };
  if (parameter.sigma < 0) throw new FileError(line.number, `the sigma ${sigma} is negative.`);
  return parameter;
}

/** The parameters sorted by their index column. The lines can be in any order, and the indices can have gaps. */
export function readParameters(lines: readonly TextLine[]): Parameter[] {
  requireAtMost(lines.length, MOST.parameters, 'parameters', lines[MOST.parameters]?.number);
  const parameters = lines.map(readParameter).sort((a, b) => a.index - b.index);
  for (const [i, { index, line }] of parameters.entries()) {
    if (index === parameters[i - 1]?.index)
      throw new FileError(line, `parameter index ${index} is already used at line ${parameters[i - 1].line}.`);
  }
  return parameters;
}
