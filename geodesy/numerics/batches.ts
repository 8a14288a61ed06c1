/**
 * Splits the items into consecutive batches whose sizes add up to no more than `most`. A larger item gets a batch to
 * itself.
 */
export function inBatches<T>(items: readonly T[], most: number, sizeOf: (item: T) => number): T[][] {
  const batches: T[][] = [];
  let filled = Infinity;
  for (const item of items) {
    const size = sizeOf(item);
    if (filled + size > most) {
      batches.push([]);
      filled = 0;
    }
    batches[batches.length - 1].push(item);
    filled += size;
  }
  return batches;
}
