// Reads tuples, which are rows in the format of binary COPY: a 16-bit count of fields, and then each field's 32-bit
// length (−1 for null) and its bytes.
import type { SchemaColumn, SchemaTable } from './catalogue.js';

/** The tuple's fields. A null field becomes an empty buffer. */
export function fieldsOf(tuple: Buffer): Buffer[] {
  let at = 2;
  return Array.from({ length: tuple.readInt16BE(0) }, () => {
    const start = at + 4;
    at = start + Math.max(0, tuple.readInt32BE(at));
    return tuple.subarray(start, at);
  });
}

/**
 * Converts successive tuples into one binary value: an array of the table's row type. The fields' bytes are unchanged.
 * An INSERT with this value as its parameter works on every connection, whereas COPY FROM does not. `fields` gives the
 * column for each field of a tuple, or undefined to drop the field.
 */
export function asRowArray(
  tuples: Buffer,
  count: number,
  { typeId, columns }: SchemaTable,
  fields: readonly (SchemaColumn | undefined)[],
): Buffer {
  const array = Buffer.allocUnsafe(20 + tuples.length + count * (6 + 4 * columns.length));
  let [from, to] = [0, 0];
  // The array's header: one dimension, no null elements, the elements' type, their count, and the first index.
  for (const word of [1, 0, typeId, count, 1]) to = array.writeUInt32BE(word, to);
  for (let row = 0; row < count; row++) {
    const start = to;
    to = array.writeInt32BE(columns.length, start + 4);
    from += 2;
    for (const column of fields) {
      const end = from + 4 + Math.max(0, tuples.readInt32BE(from));
      if (!column) {
        from = end;
        continue;
      }
      to = array.writeUInt32BE(column.typeId, to);
      // Most fields are a few bytes, for which a call of `copy` costs more than the copying.
      if (end - from > 64) to += tuples.copy(array, to, from, end);
      else while (from < end) array[to++] = tuples[from++];
      from = end;
    }
    array.writeInt32BE(to - start - 4, start);
  }
  if (from !== tuples.length) throw new Error('The rows do not have the columns of their table');
  return array.subarray(0, to);
}
