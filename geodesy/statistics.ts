/** NaN for no values. */
export function median(values: ArrayLike<number>): number {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

/** The standard deviation of normal values about zero, from their median size: outliers do not move it. */
export function robustSigma(values: readonly number[]): number {
  return 1.4826 * median(values.map(Math.abs));
}

export function sum(values: Iterable<number>): number {
  let total = 0;
  for (const value of values) total += value;
  return total;
}

export function rms(values: readonly number[]): number {
  return Math.sqrt(sum(values.map((value) => value * value)) / values.length);
}

export interface Extent {
  readonly min: number;
  readonly max: number;
}

/** Unlike `Math.max(...values)`, safe for any number of values. */
export function extent(values: Iterable<number>): Extent {
  let [min, max] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < min) min = value;
    if (value > max) max = value;
  }
  return { min, max };
}
