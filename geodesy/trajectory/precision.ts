// The backward pass of the Kalman filter in power-law.ts. A step in a series is equivalent to a sudden change in the
// filter's random walk, and a change of velocity to a sudden change in the walk's slope. One backward pass therefore
// gives the test statistics of both at every point. These are the smoother's shock statistics of de Jong and Penzer.

import { type Matrix, zeros } from '../linalg/matrix.js';
import type { NoiseMix, NoiseProcess } from './power-law.js';

/**
 * A value for each point, for each of two columns c: a unit step that starts at the point, and a ramp that is zero at
 * the point and grows by one in each sampling interval.
 */
export interface StepsAndRamps {
  readonly step: Float64Array;
  readonly ramp: Float64Array;
}

/**
 * The precision matrix P, which is the inverse of a series' covariance. It is never formed, and every operation takes a
 * time proportional to the series' length.
 */
export class Precision {
  /** cᵀPc, for the step c and the ramp c at each point. */
  readonly information: StepsAndRamps;
  private readonly gains: Matrix;
  private readonly inverseVariances: Float64Array;

  constructor(
    private readonly process: NoiseProcess,
    mix: NoiseMix,
  ) {
    const { rows: n, cols: k } = process.decays;
    this.gains = zeros(n, k);
    this.inverseVariances = new Float64Array(n);
    process.whiten(mix, zeros(n, 0), undefined, (i, cross, variance) => {
      for (let p = 0; p < k; p++) this.gains.data[i * k + p] = cross[p] / variance;
      this.inverseVariances[i] = 1 / variance;
    });
    this.information = this.stepAndRampInformation();
  }

  /** P x */
  times(x: Float64Array): Float64Array {
    const { rows: n, cols: k, data: decays } = this.process.decays;
    const gains = this.gains.data;
    const result = new Float64Array(n);
    const state = new Float64Array(k);
    for (let i = 0, at = 0; i < n; i++, at += k) {
      let innovation = x[i];
      for (let p = 0; p < k; p++) {
        state[p] *= decays[at + p];
        innovation -= state[p];
      }
      for (let p = 0; p < k; p++) state[p] += gains[at + p] * innovation;
      result[i] = innovation * this.inverseVariances[i];
    }
    state.fill(0);
    for (let i = n - 1, at = i * k; i >= 0; i--, at -= k) {
      for (let p = 0; p < k; p++) result[i] -= gains[at + p] * state[p];
      for (let p = 0; p < k; p++) state[p] = (state[p] + result[i]) * decays[at + p];
    }
    return result;
  }

  /** cᵀu, for the step c and the ramp c at each point. */
  productsWithStepsAndRamps(u: Float64Array): StepsAndRamps {
    const [step, ramp] = [u.slice(), new Float64Array(u.length)];
    for (let i = u.length - 2; i >= 0; i--) {
      step[i] += step[i + 1];
      ramp[i] = ramp[i + 1] + this.process.elapsed[i + 1] * step[i + 1];
    }
    return { step, ramp };
  }

  /**
   * The smoother's backward recursion: N ← ZᵀZ/F + (I − KZ)ᵀ N (I − KZ), and then N ← TᵀNT. Z is the observation row, F
   * the innovation's variance, K the gain and T the transition. The state holds the processes and the random walk's
   * slope, which is not observed.
   */
  private stepAndRampInformation(): StepsAndRamps {
    const { rows: n, cols: k, data: decays } = this.process.decays;
    const [walk, slope, size] = [k - 1, k, k + 1];
    const [step, ramp] = [new Float64Array(n), new Float64Array(n)];
    const [m, g] = [new Float64Array(size * size), new Float64Array(size)];
    for (let i = n - 1, at = i * k; i >= 0; i--, at -= k) {
      let diagonalTerm = this.inverseVariances[i];
      for (let p = 0; p < size; p++) {
        g[p] = 0;
        for (let q = 0; q < k; q++) g[p] += m[p * size + q] * this.gains.data[at + q];
        if (p < k) diagonalTerm += g[p] * this.gains.data[at + p];
      }
      for (let p = 0; p < k; p++) {
        for (let q = 0; q < k; q++) m[p * size + q] += diagonalTerm - g[p] - g[q];
        m[p * size + slope] -= g[slope];
        m[slope * size + p] -= g[slope];
      }
      step[i] = m[walk * (size + 1)];
      ramp[i] = m[slope * (size + 1)];
      const elapsed = this.process.elapsed[i];
      for (let p = 0; p < size; p++) {
        m[p * size + slope] += elapsed * m[p * size + walk];
        for (let q = 0; q < k; q++) m[p * size + q] *= decays[at + q];
      }
      for (let q = 0; q < size; q++) {
        m[slope * size + q] += elapsed * m[walk * size + q];
        for (let p = 0; p < k; p++) m[p * size + q] *= decays[at + p];
      }
    }
    return { step, ramp };
  }
}
