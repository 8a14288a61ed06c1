// Represents power-law noise as a sum of Gauss-Markov processes and a random walk. A Kalman filter can then whiten a
// series in a time proportional to its length. The epochs are arbitrary: gaps, uneven spacing and uneven sigmas need no
// special treatment.

import { DAY } from '../coordinates/epoch.js';
import { type Matrix, zeros } from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';

/** The ratio of successive time constants. With this ratio, the spectrum follows the power law to about 2%. */
const TIME_CONSTANT_RATIO = 4;

/** White noise, plus noise whose spectrum falls as 1/f^slope. */
export interface NoiseMix {
  /** From 0 (white) through 1 (flicker) to 2 (random walk). */
  readonly slope: number;
  /** The variance of the white noise at a point whose formal sigma is typical. */
  readonly white: number;
  /** The variance of the driving noise of the power law, which has one innovation in each sampling interval. */
  readonly driving: number;
}

export interface Whitened {
  /** Each column's innovations, divided by their sigmas. */
  readonly columns: Matrix;
  /** The logarithm of the determinant of the noise's covariance. */
  readonly logDeterminant: number;
}

/**
 * The state-space model of a series' noise: white noise at its points, and processes that continue through its gaps.
 */
export class NoiseProcess {
  /** The median spacing of the points, in milliseconds. All other times in this class are in units of this interval. */
  readonly interval: number;
  private readonly timeConstants: number[] = [];
  /**
   * For each point and each process, the factor by which the process has decayed since the previous point. The random
   * walk is the last process.
   */
  readonly decays: Matrix;
  /** For each point, the time since the previous point. */
  readonly elapsed: Float64Array;
  /** Each point's formal variance, divided by the typical one. */
  private readonly relativeVariances: Float64Array;

  constructor(epochs: Float64Array, sigmas: Float64Array) {
    const gaps = epochs.map((epoch, i) => Math.max(0, epoch - epochs[Math.max(0, i - 1)]));
    // If several networks each give a point for the same week, those points are hours or a day apart. Such short gaps
    // are ignored, so that the interval is the spacing that holds for most of the time.
    const least = Math.max(DAY / 4, median(gaps.filter((gap) => gap > 0)) / 2) || DAY;
    this.interval = median(gaps.filter((gap) => gap >= least)) || DAY;
    this.elapsed = gaps.map((gap) => gap / this.interval);
    const span = (epochs[epochs.length - 1] - epochs[0]) / this.interval;
    for (let tau = 0.5; tau < TIME_CONSTANT_RATIO * Math.max(span, 1); tau *= TIME_CONSTANT_RATIO)
      this.timeConstants.push(tau);
    const count = this.timeConstants.length + 1;
    this.decays = zeros(epochs.length, count);
    for (let i = 0; i < epochs.length; i++) {
      for (let j = 0; j < count; j++)
        this.decays.data[i * count + j] = j === count - 1 ? 1 : Math.exp(-this.elapsed[i] / this.timeConstants[j]);
    }
    const typical = median(sigmas);
    this.relativeVariances = sigmas.map((sigma) => (sigma / typical) ** 2);
  }

  /**
   * The variances of the parts of the noise, in this order: each Gauss-Markov process; the random walk, per interval;
   * the white noise that scales with the points' sigmas; and white noise that stands for the processes too fast to be
   * sampled.
   *
   * Lorentzian spectra add up to the power law if their variance, per unit of ln τ, is
   * τ^(slope − 1) sin(π slope / 2) / π.
   */
  variances({ slope: requestedSlope, white, driving }: NoiseMix): Float64Array {
    const slope = Math.min(requestedSlope, 2 - 1e-6);
    const density = (driving * Math.log(TIME_CONSTANT_RATIO) * Math.sin((Math.PI * slope) / 2)) / Math.PI;
    const markovVariances = this.timeConstants.map((tau) => density * tau ** (slope - 1));
    const next = TIME_CONSTANT_RATIO * this.timeConstants[markovVariances.length - 1];
    const walk = (2 * density * next ** (slope - 2)) / (1 - TIME_CONSTANT_RATIO ** (slope - 2));
    const atNyquist = markovVariances.reduce(
      (sum, value, j) => sum + value * Math.tanh(0.5 / this.timeConstants[j]),
      walk / 4,
    );
    return Float64Array.of(...markovVariances, walk, white, Math.max(0, driving * 2 ** -slope - atNyquist));
  }

  /**
   * The variance of Σ g x that a unit of each of the `variances` would cause. The dot product of the two arrays is the
   * variance of Σ g x.
   */
  responses(g: Float64Array): Float64Array {
    const { cols: count, data: decays } = this.decays;
    const result = new Float64Array(count + 2);
    // Working backwards, each process accumulates the weights g of the later points that an innovation here would
    // affect.
    const accumulated = new Float64Array(count);
    for (let i = g.length - 1; i >= 0; i--) {
      for (let j = 0; j < count; j++) {
        const decay = i === 0 ? 0 : decays[i * count + j];
        accumulated[j] += g[i];
        result[j] += accumulated[j] ** 2 * (j === count - 1 ? this.elapsed[i] : 1 - decay * decay);
        accumulated[j] *= decay;
      }
      result[count] += g[i] ** 2 * this.relativeVariances[i];
      result[count + 1] += g[i] ** 2;
    }
    return result;
  }

  /**
   * L⁻¹ times the columns, where LLᵀ is the noise's covariance. `onGain` is called at each point with the covariance of
   * each process with the innovation, and with the innovation's variance.
   */
  whiten(
    mix: NoiseMix,
    { rows: n, cols: width, data }: Matrix,
    columns: Matrix = zeros(n, width),
    onGain?: (point: number, cross: Float64Array, variance: number) => void,
  ): Whitened {
    const { cols: k, data: decays } = this.decays;
    const variances = this.variances(mix);
    const covariance = new Float64Array(k * k);
    const states = new Float64Array(width * k);
    const cross = new Float64Array(k);
    for (let j = 0; j < k - 1; j++) covariance[j * (k + 1)] = variances[j];
    let logDeterminant = 0;
    for (let i = 0, at = 0, gain = 0; i < n; i++, at += k) {
      // The measurement update of the previous point and the time update to this point, in one pass over the upper
      // triangle.
      for (let p = 0; p < k; p++) {
        const decay = decays[at + p];
        const scaled = gain * cross[p];
        for (let q = p; q < k; q++)
          covariance[p * k + q] = (covariance[p * k + q] - scaled * cross[q]) * decay * decays[at + q];
        covariance[p * (k + 1)] += variances[p] * (p === k - 1 ? this.elapsed[i] : 1 - decay * decay);
      }
      let total = variances[k] * this.relativeVariances[i] + variances[k + 1];
      for (let p = 0; p < k; p++) {
        let sum = 0;
        for (let q = 0; q < p; q++) sum += covariance[q * k + p];
        for (let q = p; q < k; q++) sum += covariance[p * k + q];
        cross[p] = sum;
        total += sum;
      }
      gain = 1 / total;
      onGain?.(i, cross, total);
      logDeterminant += Math.log(total);
      const weight = Math.sqrt(gain);
      for (let c = 0, first = 0; c < width; c++, first += k) {
        let innovation = data[i * width + c];
        for (let p = 0; p < k; p++) {
          states[first + p] *= decays[at + p];
          innovation -= states[first + p];
        }
        columns.data[i * width + c] = weight * innovation;
        innovation *= gain;
        for (let p = 0; p < k; p++) states[first + p] += innovation * cross[p];
      }
    }
    return { columns, logDeterminant };
  }
}
