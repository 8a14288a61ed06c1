/**
 * The value that has a given rank, from 0, by Hoare's selection. It reorders the array so that the smaller values come
 * before it.
 */
function selectInPlace(values: Float64Array, rank: number): number {
  for (let low = 0, high = values.length - 1; low < high; ) {
    const pivot = values[rank];
    let i = low;
    let j = high;
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const value = values[i];
      values[i++] = values[j];
      values[j--] = value;
    }
    if (j < rank) low = i;
    if (rank < i) high = j;
  }
  return values[rank];
}

/** The median, or NaN if there are no values. It reorders the array. */
export function medianInPlace(values: Float64Array): number {
  const middle = values.length >> 1;
  if (values.length === 0) return Number.NaN;
  const upper = selectInPlace(values, middle);
  if (values.length % 2 === 1) return upper;
  let lower = -Infinity;
  for (let i = 0; i < middle; i++) if (values[i] > lower) lower = values[i];
  return (lower + upper) / 2;
}

/** NaN for no values. */
export function median(values: ArrayLike<number>): number {
  return medianInPlace(new Float64Array(values));
}

/** A normal distribution's sigma over its median absolute deviation. */
export const SIGMA_PER_MAD = 1.4826;

/**
 * The standard deviation of normally distributed values about zero, from their median absolute value, so that outliers
 * do not affect it.
 */
export function robustSigma(values: readonly number[]): number {
  return SIGMA_PER_MAD * median(values.map(Math.abs));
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

/** The half-width of a normal distribution's 95% interval, in sigmas. */
export const SIGMAS_IN_95 = 1.959964;

/** The standard normal distribution function for z ≥ 0, accurate to 1e-7: Abramowitz and Stegun 26.2.17. */
export function normalCdf(z: number): number {
  const t = 1 / (1 + 0.2316419 * z);
  const series = t * (0.31938153 + t * (-0.356563782 + t * (1.781477937 + t * (-1.821255978 + t * 1.330274429))));
  return 1 - (series * Math.exp(-(z * z) / 2)) / Math.sqrt(2 * Math.PI);
}
