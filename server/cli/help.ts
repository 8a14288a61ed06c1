import type { Command } from 'commander';

/** How to write the kinds of value that many flags take, by the placeholder that stands for them in the help. */
const VALUE_NOTES = {
  '<epoch>':
    'An <epoch> is an ISO date or time in UTC (2020-11-11, 2020-11-11T12:00:00Z),\n' +
    'a SINEX time (20:316:43200) or a decimal year (2020.5).',
  '<refs>':
    '<refs> is a list of stations, separated by commas. Name each by its code (WTZR),\n' +
    'its nine-character name (WTZR00DEU) or its DOMES number (14201M010).',
  '<list>': 'The items of a <list> are separated by commas.',
};

/** The text that follows a command's help. It explains only the kinds of value that the command's flags take. */
export function valueNotes({ options }: Command): string {
  return Object.entries(VALUE_NOTES)
    .filter(([placeholder]) => options.some(({ flags }) => flags.endsWith(placeholder)))
    .map(([, note]) => `\n${note}`)
    .join('\n');
}
