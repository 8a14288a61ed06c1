import type { Snapshot } from '../backup/snapshot.js';

/** A column of JSON. */
export interface JsonColumn {
  /** The tables and conditions, as they follow `from` in SQL. */
  readonly from: string;
  readonly column: string;
  /** SQL for the text that names a row in a message. */
  readonly label: string;
}

/** Streams the values, so that the memory does not grow with the archive. */
export function eachValue(
  { copy }: Snapshot,
  { from, column, label }: JsonColumn,
  onValue: (value: unknown, label: string) => void,
): Promise<void> {
  return copy(`select json_build_array(${column}, ${label})::text from ${from}`, (tuple) => {
    // A tuple of one text has six bytes in front of it.
    const [value, name] = JSON.parse(tuple.toString('utf8', 6));
    onValue(value, name);
  });
}
