// Streams the stored JSON values to `densify check`, which tests each against its stored shape.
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
export function forEachJsonValue(
  { copy }: Snapshot,
  { from, column, label }: JsonColumn,
  onValue: (value: unknown, label: string) => void,
): Promise<void> {
  return copy(`select json_build_array(${column}, ${label})::text from ${from}`, (tuple) => {
    // In a tuple with one field, the text starts after six bytes: the count of fields and the length.
    const [value, name] = JSON.parse(tuple.toString('utf8', 6));
    onValue(value, name);
  });
}
