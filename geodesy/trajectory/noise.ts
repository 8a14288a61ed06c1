// Estimates the white and power-law noise of one component of a series, and the realistic sigma of any linear function
// of that series. See docs/methods/cumulative.md.

import { yearsBetween } from '../coordinates/epoch.js';
import { choleskyInPlace, dampInPlace, ifDefinite } from '../linalg/invert.js';
import { diagonal, dot, type Matrix, multiply, zeros } from '../linalg/matrix.js';
import { normalCdf, SIGMAS_IN_95, sum } from '../numerics/statistics.js';
import type { NoiseMix, NoiseProcess } from './power-law.js';

/** One component's noise, in the form in which the literature gives it. */
export interface NoiseModel {
  /** κ in f^κ: −1 for flicker noise, −2 for a random walk. */
  readonly spectralIndex: number;
  /** The sigma of the white noise, in metres, at a point whose formal sigma is typical. */
  readonly white: number;
  /** The amplitude of the power-law noise, in m / yr^(−κ/4). */
  readonly powerLaw: number;
}

/** A noise model, and its restricted log-likelihood. */
interface TrialModel {
  readonly slope: number;
  /**
   * The tangent of this angle is the ratio of the power law's amplitude to the white noise's, at `REFERENCE_FREQUENCY`.
   */
  readonly angle: number;
  readonly mix: NoiseMix;
  readonly logLikelihood: number;
  /** The log-likelihood plus the logarithm of the slope's prior, `USUAL_SLOPE`. */
  readonly logWeight: number;
}

type GridCell = TrialModel & { readonly row: number; readonly col: number };

const SLOPES = { least: 0.4, most: 2 };
/**
 * The prior on the spectral slope. GNSS stations usually have flicker noise, so that is assumed if a series cannot
 * determine its slope. With a uniform prior, 95% intervals would hold 99% of errors under pure flicker noise. The prior
 * weights the models when a sigma is computed. The model that is reported is the likelihood's maximum, without the
 * prior.
 */
const USUAL_SLOPE = { mean: 1, sigma: 0.45 };
/**
 * Radians per sampling interval. At this frequency, the estimates of the slope and the angle are nearly independent.
 */
const REFERENCE_FREQUENCY = 0.3;
const ROUGH_CELLS = 14;
/** A model is ignored if its log-weight is more than this below the best model's. */
const NEGLIGIBLE_LOG_WEIGHT = 4;
/** With fewer degrees of freedom than this, residuals say too little about their spectrum. */
export const FEWEST_DEGREES_OF_FREEDOM = 12;
/** Metres: white noise that is added to a fitted model, so that a series without noise still has finite weights. */
export const FINEST_NOISE = 1e-5;
/** Metres. Residuals smaller than this are rounding errors. */
const NO_NOISE = 1e-9;
/** Keeps the factorisation from failing when columns of the design matrix are nearly dependent. */
const DAMPING = 1e-12;

/**
 * White plus power-law noise, fitted to one component by restricted maximum likelihood. That is the likelihood of the
 * residuals alone, and it allows for the noise that the trajectory has absorbed.
 */
export class NoiseFit {
  /** The models, on a grid of slope and angle, whose weight is not negligible. The best comes first. */
  private readonly plausibleModels: readonly TrialModel[];
  private readonly columns: Matrix;
  private readonly scratch: Matrix;
  private readonly spacing: { readonly slope: number; readonly angle: number };

  constructor(
    private readonly process: NoiseProcess,
    design: Matrix,
    values: Float64Array,
    /**
     * If true, the grid is coarse and the search stops at the first peak. That is enough for `mix`, but not for a
     * sigma.
     */
    isRough = false,
  ) {
    const width = design.cols + 1;
    this.columns = zeros(design.rows, width);
    for (let i = 0; i < design.rows; i++) {
      this.columns.data.set(design.data.subarray(i * design.cols, (i + 1) * design.cols), i * width);
      this.columns.data[(i + 1) * width - 1] = values[i] + (i % 2) * NO_NOISE;
    }
    this.scratch = zeros(design.rows, width);
    // The grid's spacing is about one and a half sigmas of each parameter.
    const cells = Math.min(isRough ? ROUGH_CELLS : Infinity, Math.max(6, Math.round(Math.sqrt(design.rows) / 2.5)));
    this.spacing = { slope: (SLOPES.most - SLOPES.least) / cells, angle: Math.PI / 2 / (2 * cells) };
    this.plausibleModels = this.explore(cells, isRough);
  }

  /** The best model of the grid. */
  get mix(): NoiseMix {
    return this.plausibleModels[0].mix;
  }

  /** The maximum-likelihood model, found by a compass search from the likeliest cell of the grid. */
  model(): NoiseModel {
    let best = this.plausibleModels.reduce((a, b) => (b.logLikelihood > a.logLikelihood ? b : a));
    for (let size = 0.5; size > 0.1; ) {
      const around = [-size, size].flatMap((move) => [
        this.evaluate(
          Math.min(SLOPES.most, Math.max(SLOPES.least, best.slope + move * this.spacing.slope)),
          best.angle,
        ),
        this.evaluate(best.slope, Math.min(Math.PI / 2 - 1e-3, Math.max(0, best.angle + move * this.spacing.angle))),
      ]);
      const [next] = around.sort((a, b) => b.logLikelihood - a.logLikelihood);
      if (next.logLikelihood > best.logLikelihood + 1e-3) best = next;
      else size /= 2;
    }
    const { slope, white, driving } = best.mix;
    const powerLaw = Math.sqrt(driving) / yearsBetween(0, this.process.interval) ** (slope / 4);
    return { spectralIndex: -slope, white: Math.sqrt(white), powerLaw };
  }

  /**
   * The sigma of Σ g x, a linear function of the series x, chosen so that 1.96 sigmas hold 95% of its errors. The noise
   * model is itself uncertain, and the best model alone would give too short an interval. So the interval comes from a
   * mixture of all the plausible models, each with its weight.
   */
  sigmaOf(g: Float64Array): number {
    const responses = this.process.responses(g);
    const parts = this.plausibleModels.map(({ mix, logWeight }) => ({
      sigma: Math.sqrt(dot(responses, this.process.variances(mix))),
      weight: Math.exp(logWeight - this.plausibleModels[0].logWeight),
    }));
    const targetWeight = 0.975 * sum(parts.map(({ weight }) => weight));
    let [low, high] = [0, Math.max(...parts.map(({ sigma }) => sigma))];
    for (let round = 0; round < 24; round++) {
      const middle = (low + high) / 2;
      const coveredWeight = sum(parts.map(({ sigma, weight }) => weight * normalCdf((SIGMAS_IN_95 * middle) / sigma)));
      if (coveredWeight < targetWeight) low = middle;
      else high = middle;
    }
    return high;
  }

  /**
   * The restricted log-likelihood of a model, with its overall scale at the best value:
   * −½ ((n − p) ln vᵀC⁻¹v + ln |C| + ln |AᵀC⁻¹A|).
   */
  private evaluate(slope: number, angle: number): TrialModel {
    const [white, driving] = [Math.cos(angle) ** 2, Math.sin(angle) ** 2 * REFERENCE_FREQUENCY ** slope];
    const { columns, logDeterminant } = this.process.whiten({ slope, white, driving }, this.columns, this.scratch);
    const gram = dampInPlace(multiply(columns, columns, 'AtB'), DAMPING);
    const pivots = ifDefinite(() => diagonal(choleskyInPlace(gram)));
    const freedom = columns.rows - gram.rows + 1;
    const scale = pivots ? pivots[gram.rows - 1] ** 2 / freedom : Number.NaN;
    const design = pivots ? 2 * sum(pivots.subarray(0, -1).map(Math.log)) : 0;
    const logLikelihood = pivots ? -(freedom * Math.log(scale) + logDeterminant + design) / 2 : -Infinity;
    return {
      slope,
      angle,
      mix: { slope, white: scale * white, driving: scale * driving },
      logLikelihood,
      logWeight: logLikelihood - ((slope - USUAL_SLOPE.mean) / USUAL_SLOPE.sigma) ** 2 / 2,
    };
  }

  /**
   * Climbs to the best cell of the grid in shrinking strides, starting from flicker plus white noise. It then spreads
   * out from that cell, to collect every cell whose weight is not negligible.
   */
  private explore(cells: number, isRough: boolean): TrialModel[] {
    const seen = new Map<number, GridCell>();
    const visit = (row: number, col: number): GridCell[] => {
      if (row < 0 || row >= cells || col < 0 || col >= 2 * cells) return [];
      const [slope, angle] = [SLOPES.least + (row + 0.5) * this.spacing.slope, (col + 0.5) * this.spacing.angle];
      const cell = seen.get(col * cells + row) ?? { row, col, ...this.evaluate(slope, angle) };
      seen.set(col * cells + row, cell);
      return [cell];
    };
    const around = ({ row, col }: GridCell, stride: number): GridCell[] =>
      [-stride, stride].flatMap((move) => [...visit(row + move, col), ...visit(row, col + move)]);
    let [best] = visit(Math.floor((USUAL_SLOPE.mean - SLOPES.least) / this.spacing.slope), cells);
    for (let stride = cells >> 1; stride > 0; ) {
      const before = best;
      for (const cell of around(best, stride)) if (cell.logWeight > best.logWeight) best = cell;
      if (best === before) stride >>= 1;
    }
    if (isRough) return [best];
    const reached = new Set([best]);
    const isPlausible = (cell: GridCell): boolean => cell.logWeight >= best.logWeight - NEGLIGIBLE_LOG_WEIGHT;
    for (const cell of reached) {
      for (const next of isPlausible(cell) ? around(cell, 1) : []) {
        reached.add(next);
        if (next.logWeight > best.logWeight) best = next;
      }
    }
    return [...reached].filter(isPlausible).sort((a, b) => b.logWeight - a.logWeight);
  }
}
