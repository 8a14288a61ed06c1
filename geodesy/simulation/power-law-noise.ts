import type { Random } from '../numerics/random.js';

/**
 * Noise with a spectrum of 1/f^slope, by default flicker noise: white noise of sigma 1 through the fractional
 * integration filter h(k) = h(k − 1) (k − 1 + slope/2) / k.
 */
export function powerLawNoise(random: Random, length: number, slope = 1): Float64Array {
  const filter = new Float64Array(length).fill(1);
  for (let k = 1; k < length; k++) filter[k] = (filter[k - 1] * (k - 1 + slope / 2)) / k;
  const white = Float64Array.from({ length }, random.gaussian);
  return white.map((_, i) => {
    let sum = 0;
    for (let j = 0; j <= i; j++) sum += white[j] * filter[i - j];
    return sum;
  });
}
