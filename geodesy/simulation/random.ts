import { createHash } from 'node:crypto';

export interface Random {
  uniform(from?: number, to?: number): number;
  /** Standard normal. */
  gaussian(): number;
}

/** The same labels give the same numbers on every machine. Marsaglia's xorshift128, seeded by a hash of the labels. */
export function seededRandom(...labels: readonly (string | number)[]): Random {
  const digest = createHash('sha256').update(labels.join()).digest();
  let [x, y, z, w] = [0, 4, 8, 12].map((at) => digest.readInt32LE(at));
  const uniform = (from = 0, to = 1): number => {
    const t = x ^ (x << 11);
    [x, y, z, w] = [y, z, w, w ^ (w >>> 19) ^ t ^ (t >>> 8)];
    return from + ((to - from) * ((w >>> 0) + 0.5)) / 2 ** 32;
  };
  return { uniform, gaussian: () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

/** Noise with a 1/f spectrum: white noise of sigma 1 through the half-integration filter h(k) = h(k − 1) (k − ½) / k. */
export function flickerNoise(random: Random, length: number): Float64Array {
  const filter = new Float64Array(length).fill(1);
  for (let k = 1; k < length; k++) filter[k] = (filter[k - 1] * (k - 0.5)) / k;
  const white = Float64Array.from({ length }, random.gaussian);
  return white.map((_, i) => white.subarray(0, i + 1).reduce((sum, value, j) => sum + value * filter[i - j], 0));
}
