import type { Random } from '../random.js';

/** Noise with a 1/f spectrum: white noise of sigma 1 through the half-integration filter h(k) = h(k − 1) (k − ½) / k. */
export function flickerNoise(random: Random, length: number): Float64Array {
  const filter = new Float64Array(length).fill(1);
  for (let k = 1; k < length; k++) filter[k] = (filter[k - 1] * (k - 0.5)) / k;
  const white = Float64Array.from({ length }, random.gaussian);
  return white.map((_, i) => {
    let sum = 0;
    for (let j = 0; j <= i; j++) sum += white[j] * filter[i - j];
    return sum;
  });
}
