// Rows as binary COPY has them: a 16-bit count of fields, then for each a 32-bit length, −1 for null, and its bytes.
import type { Column, Table } from './catalogue.js';

/** A null is empty. */
export function fieldsOf(tuple: Buffer): Buffer[] {
  let at = 2;
  return Array.from({ length: tuple.readInt16BE(0) }, () => {
    const start = at + 4;
    at = start + Math.max(0, tuple.readInt32BE(at));
    return tuple.subarray(start, at);
  });
}

/**
 * Successive tuples as one binary value: an array of the table's rows. The fields' bytes stay as they are. An INSERT
 * takes this as a parameter wherever any statement works, which COPY FROM does not. `fields` has the column of each of a
 * tuple's fields, or undefined to drop it.
 */
export function asRowArray(
  tuples: Buffer,
  count: number,
  { typeId, columns }: Table,
  fields: readonly (Column | undefined)[],
): Buffer {
  const array = Buffer.allocUnsafe(20 + tuples.length + count * (6 + 4 * columns.length));
  let [from, to] = [0, 0];
  // One dimension, no null rows, their type, their count, and the first index.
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
