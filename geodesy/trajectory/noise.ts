import { yearsBetween } from '../coordinates/epoch.js';
import { choleskyInPlace, dampInPlace, ifDefinite } from '../linalg/invert.js';
import { diagonal, dot, type Matrix, multiply, zeros } from '../linalg/matrix.js';
import { normalCdf, SIGMAS_IN_95, sum } from '../numerics/statistics.js';
import type { NoiseMix, NoiseProcess } from './power-law.js';

/** One component's noise, as papers give it. */
export interface NoiseModel {
  /** κ in f^κ: −1 for flicker noise, −2 for a random walk. */
  readonly spectralIndex: number;
  /** Metres, at a point of typical sigma. */
  readonly white: number;
  /** m / yr^(−κ/4) */
  readonly powerLaw: number;
}

/** A noise model, and its restricted log-likelihood. */
interface Candidate {
  readonly slope: number;
  /** Its tangent is the power law's amplitude over the white noise's, at `REFERENCE_FREQUENCY`. */
  readonly angle: number;
  readonly mix: NoiseMix;
  readonly logLikelihood: number;
  /** The same, less what makes its slope unusual. */
  readonly logWeight: number;
}

type Cell = Candidate & { readonly row: number; readonly col: number };

const SLOPES = { least: 0.4, most: 2 };
/**
 * Where a series cannot tell its slope, flicker noise is what GNSS stations usually have. Taking every slope as equally
 * likely gives intervals that hold 99% under pure flicker noise. This weighs the models for a sigma; the reported one is free of it.
 */
const USUAL_SLOPE = { mean: 1, sigma: 0.45 };
/** Radians in each sampling interval. Here the slope and the angle are nearly independent. */
const REFERENCE_FREQUENCY = 0.3;
const ROUGH_CELLS = 14;
/** Models whose log-weight is further than this under the best have no say. */
const NEGLIGIBLE = 4;
/** Under this, residuals say too little about their spectrum. */
export const FEWEST_DEGREES_OF_FREEDOM = 12;
/** Metres: finer than this, no noise model counts. */
export const FINEST_NOISE = 1e-5;
/** Metres. Residuals under this are rounding. */
const NO_NOISE = 1e-9;
/** Keeps nearly dependent columns of the design from failing the factorization. */
const DAMPING = 1e-12;

/**
 * White plus power-law noise, fitted to one component by restricted maximum likelihood: that of the residuals alone,
 * which allows for the noise that the trajectory has absorbed.
 */
export class NoiseFit {
  /** The cells of a grid over slope and angle that are not negligible, best first. */
  private readonly candidates: readonly Candidate[];
  private readonly columns: Matrix;
  private readonly scratch: Matrix;
  private readonly spacing: { readonly slope: number; readonly angle: number };

  constructor(
    private readonly process: NoiseProcess,
    design: Matrix,
    values: Float64Array,
    /** On a coarse grid, and up to the first peak: enough for `mix`, and not for a sigma. */
    isRough = false,
  ) {
    const width = design.cols + 1;
    this.columns = zeros(design.rows, width);
    for (let i = 0; i < design.rows; i++) {
      this.columns.data.set(design.data.subarray(i * design.cols, (i + 1) * design.cols), i * width);
      this.columns.data[(i + 1) * width - 1] = values[i] + (i % 2) * NO_NOISE;
    }
    this.scratch = zeros(design.rows, width);
    // About one and a half sigmas of each parameter.
    const cells = Math.min(isRough ? ROUGH_CELLS : Infinity, Math.max(6, Math.round(Math.sqrt(design.rows) / 2.5)));
    this.spacing = { slope: (SLOPES.most - SLOPES.least) / cells, angle: Math.PI / 2 / (2 * cells) };
    this.candidates = this.explore(cells, isRough);
  }

  /** The likeliest cell of the grid. */
  get mix(): NoiseMix {
    return this.candidates[0].mix;
  }

  /** The maximum, by a compass search from the likeliest cell. */
  model(): NoiseModel {
    let best = this.candidates.reduce((a, b) => (b.logLikelihood > a.logLikelihood ? b : a));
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
   * The sigma of Σ g x, such that 1.96 of it holds 95%. The noise model is itself uncertain, and the best one alone
   * gives too short an interval, so every candidate has its say by its likelihood.
   */
  sigmaOf(g: Float64Array): number {
    const responses = this.process.responses(g);
    const parts = this.candidates.map(({ mix, logWeight }) => ({
      sigma: Math.sqrt(dot(responses, this.process.variances(mix))),
      weight: Math.exp(logWeight - this.candidates[0].logWeight),
    }));
    const wanted = 0.975 * sum(parts.map(({ weight }) => weight));
    let [low, high] = [0, Math.max(...parts.map(({ sigma }) => sigma))];
    for (let round = 0; round < 24; round++) {
      const middle = (low + high) / 2;
      const held = sum(parts.map(({ sigma, weight }) => weight * normalCdf((SIGMAS_IN_95 * middle) / sigma)));
      if (held < wanted) low = middle;
      else high = middle;
    }
    return high;
  }

  /** With the scale at its maximum: −½ ((n − p) ln vᵀC⁻¹v + ln |C| + ln |AᵀC⁻¹A|). */
  private evaluate(slope: number, angle: number): Candidate {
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

  /** Climbs from flicker plus white noise in shrinking strides, and then spreads from the best cell over all that count. */
  private explore(cells: number, isRough: boolean): Candidate[] {
    const seen = new Map<number, Cell>();
    const visit = (row: number, col: number): Cell[] => {
      if (row < 0 || row >= cells || col < 0 || col >= 2 * cells) return [];
      const [slope, angle] = [SLOPES.least + (row + 0.5) * this.spacing.slope, (col + 0.5) * this.spacing.angle];
      const cell = seen.get(col * cells + row) ?? { row, col, ...this.evaluate(slope, angle) };
      seen.set(col * cells + row, cell);
      return [cell];
    };
    const around = ({ row, col }: Cell, stride: number): Cell[] =>
      [-stride, stride].flatMap((move) => [...visit(row + move, col), ...visit(row, col + move)]);
    let [best] = visit(Math.floor((USUAL_SLOPE.mean - SLOPES.least) / this.spacing.slope), cells);
    for (let stride = cells >> 1; stride > 0; ) {
      const before = best;
      for (const cell of around(best, stride)) if (cell.logWeight > best.logWeight) best = cell;
      if (best === before) stride >>= 1;
    }
    if (isRough) return [best];
    const reached = new Set([best]);
    const counts = (cell: Cell): boolean => cell.logWeight >= best.logWeight - NEGLIGIBLE;
    for (const cell of reached) {
      for (const next of counts(cell) ? around(cell, 1) : []) {
        reached.add(next);
        if (next.logWeight > best.logWeight) best = next;
      }
    }
    return [...reached].filter(counts).sort((a, b) => b.logWeight - a.logWeight);
  }
}
