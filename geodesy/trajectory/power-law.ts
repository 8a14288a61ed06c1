// Power-law noise as a sum of Gauss-Markov processes and a random walk. A Kalman filter then whitens a series in time
// linear in its length, at any epochs: gaps, uneven spacing and uneven sigmas need nothing more.
import { DAY } from '../coordinates/epoch.js';
import { type Matrix, zeros } from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';

/** Between successive time constants. The spectrum then follows the power law to about 2%. */
const RATIO = 4;

/** White noise, plus noise whose spectrum falls as 1/f^slope. */
export interface NoiseMix {
  /** From 0 (white) through 1 (flicker) to 2 (random walk). */
  readonly slope: number;
  /** The variance of the white noise at a point of typical sigma. */
  readonly white: number;
  /** The variance of the innovations that drive the power law, one in each sampling interval. */
  readonly driving: number;
}

export interface Whitened {
  /** Each column's innovations over their sigmas. */
  readonly columns: Matrix;
  /** Of the covariance. */
  readonly logDeterminant: number;
}

/** What the noise of a series is made of: white noise at its points, and processes that run through its gaps. */
export class NoiseProcess {
  /** The median spacing, in milliseconds. Times here are in this unit. */
  readonly interval: number;
  private readonly timeConstants: number[] = [];
  /** For each point and process, what is left of the process since the point before. The random walk is last. */
  readonly decays: Matrix;
  /** From the point before. */
  readonly steps: Float64Array;
  /** Each point's variance over the typical one. */
  private readonly relative: Float64Array;

  constructor(epochs: Float64Array, sigmas: Float64Array) {
    const gaps = epochs.map((epoch, i) => Math.max(0, epoch - epochs[Math.max(0, i - 1)]));
    // Several networks give a week each, hours or a day apart: the spacing is that of most of the time, not of most gaps.
    const least = Math.max(DAY / 4, median(gaps.filter((gap) => gap > 0)) / 2) || DAY;
    this.interval = median(gaps.filter((gap) => gap >= least)) || DAY;
    this.steps = gaps.map((gap) => gap / this.interval);
    const span = (epochs[epochs.length - 1] - epochs[0]) / this.interval;
    for (let tau = 0.5; tau < RATIO * Math.max(span, 1); tau *= RATIO) this.timeConstants.push(tau);
    const count = this.timeConstants.length + 1;
    this.decays = zeros(epochs.length, count);
    for (let i = 0; i < epochs.length; i++) {
      for (let j = 0; j < count; j++)
        this.decays.data[i * count + j] = j === count - 1 ? 1 : Math.exp(-this.steps[i] / this.timeConstants[j]);
    }
    const typical = median(sigmas);
    this.relative = sigmas.map((sigma) => (sigma / typical) ** 2);
  }

  /**
   * The variances of the processes, then the random walk's for each interval, then two white ones: that which scales
   * with the points' sigmas, and that which stands for the processes too quick to be sampled.
   * Lorentzians of variance τ^(slope − 1) sin(π slope / 2) / π for each unit of ln τ add up to the power law.
   */
  variances({ slope: wanted, white, driving }: NoiseMix): Float64Array {
    const slope = Math.min(wanted, 2 - 1e-6);
    const density = (driving * Math.log(RATIO) * Math.sin((Math.PI * slope) / 2)) / Math.PI;
    const own = this.timeConstants.map((tau) => density * tau ** (slope - 1));
    const next = RATIO * this.timeConstants[own.length - 1];
    const walk = (2 * density * next ** (slope - 2)) / (1 - RATIO ** (slope - 2));
    const atNyquist = own.reduce((sum, value, j) => sum + value * Math.tanh(0.5 / this.timeConstants[j]), walk / 4);
    return Float64Array.of(...own, walk, white, Math.max(0, driving * 2 ** -slope - atNyquist));
  }

  /** The variance of Σ g x for each unit of `variances`: their dot product is the whole. */
  responses(g: Float64Array): Float64Array {
    const { cols: count, data: decays } = this.decays;
    const result = new Float64Array(count + 2);
    // From the end, each process gathers the weights that an innovation here would reach.
    const reach = new Float64Array(count);
    for (let i = g.length - 1; i >= 0; i--) {
      for (let j = 0; j < count; j++) {
        const decay = i === 0 ? 0 : decays[i * count + j];
        reach[j] += g[i];
        result[j] += reach[j] ** 2 * (j === count - 1 ? this.steps[i] : 1 - decay * decay);
        reach[j] *= decay;
      }
      result[count] += g[i] ** 2 * this.relative[i];
      result[count + 1] += g[i] ** 2;
    }
    return result;
  }

  /**
   * L⁻¹ times the columns, where LLᵀ is the noise's covariance. `onGain` hears the filter at each point: the covariance
   * of each process with the innovation, and the innovation's variance.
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
      // The last point's update and the move to this one, in one pass over the upper triangle.
      for (let p = 0; p < k; p++) {
        const decay = decays[at + p];
        const scaled = gain * cross[p];
        for (let q = p; q < k; q++)
          covariance[p * k + q] = (covariance[p * k + q] - scaled * cross[q]) * decay * decays[at + q];
        covariance[p * (k + 1)] += variances[p] * (p === k - 1 ? this.steps[i] : 1 - decay * decay);
      }
      let total = variances[k] * this.relative[i] + variances[k + 1];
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
