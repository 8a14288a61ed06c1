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
