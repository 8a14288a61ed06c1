// What the dense solver and the block solver have in common, and the iteration of variance factors that runs either
// one.

import { DensifyError } from '../../errors/densify-error.js';
import type { Matrix } from '../linalg/matrix.js';
import type { Progress } from '../numerics/progress.js';
import { sum } from '../numerics/statistics.js';

/** How one network fits the stack. */
export interface NetworkFit {
  /** vᵀWv, under the weights that its files state. */
  readonly squareSum: number;
  /** Its share of the degrees of freedom. */
  readonly redundancy: number;
}

export interface SolverResult {
  /** The estimates of all unknowns. Positions are relative to the stations' anchors. */
  readonly x: Float64Array;
  readonly fits: readonly NetworkFit[];
  /** The cofactor matrix of each list of XYZ blocks. */
  cofactors(lists: readonly (readonly number[])[], progress: Progress): Matrix[];
  /** The cofactor matrix of one long list of XYZ blocks, times `factor`: its upper triangle, row by row. */
  packed(xyzBlocks: readonly number[], factor: number, progress: Progress): Float64Array;
}

/**
 * Solves the stack under its minimum constraints, with each network's covariances multiplied by its variance factor.
 */
export type Solver = (varianceFactors: readonly number[], progress: Progress) => SolverResult;

export interface StackAdjustment {
  readonly solved: SolverResult;
  /** The factor by which each network's covariances were multiplied. */
  readonly varianceFactors: readonly number[];
  /**
   * The variance factor that remains after that, by which the cofactors must be multiplied. Null without degrees of
   * freedom.
   */
  readonly scale: number | null;
  /** True if the variance factors have converged. */
  readonly isSettled: boolean;
}

/**
 * A Cholesky pivot below this fraction of its diagonal element is rounding error, and the matrix counts as singular.
 */
export const SINGULAR = 1e-11;
/**
 * With fewer degrees of freedom, a network's own variance factor would be mostly chance, so it gets the pooled factor.
 */
export const LEAST_REDUNDANCY = 20;
/** A variance factor below this is rounding error. It comes from simulated data without noise. */
const LEAST_FACTOR = 1e-6;
/** The iteration ends when no variance factor changes by this fraction. */
const FACTOR_TOLERANCE = 1e-3;
const MOST_ROUNDS = 30;

export function notTiedError(where: string): DensifyError {
  return new DensifyError(
    'CANNOT_STACK',
    `The solutions do not tie all stations into one network (the adjustment is singular at ${where}). Each part of the network needs three stations in common with the rest, and so does the data on each side of a jump that many stations share. Add a network or stations that link the parts, or stack them separately.`,
  );
}

/**
 * The variance factor of several networks together, with each square sum divided by that network's entry in
 * `varianceFactors`. Null without degrees of freedom.
 */
export function pooledFactor(fits: readonly NetworkFit[], varianceFactors?: readonly number[]): number | null {
  const freedom = sum(fits.map(({ redundancy }) => redundancy));
  return freedom > 0.5 ? sum(fits.map(({ squareSum }, i) => squareSum / (varianceFactors?.[i] ?? 1))) / freedom : null;
}

/** Förstner's iteration: each network's factor is its square sum over its share of the degrees of freedom. */
export function adjust(
  solve: Solver,
  networkCount: number,
  { estimateFactors, hasPriors }: { readonly estimateFactors: boolean; readonly hasPriors: boolean },
  progress: Progress,
): StackAdjustment {
  let varianceFactors: readonly number[] = new Array(networkCount).fill(1);
  const iterates = estimateFactors && networkCount > 1;
  for (let round = 1; ; round++) {
    const solved = solve(varianceFactors, (share) => progress(iterates ? 1 - 0.6 ** (round - 1 + share) : share));
    const pooled = pooledFactor(solved.fits) ?? 0;
    const next = solved.fits.map(({ squareSum, redundancy }) =>
      redundancy < LEAST_REDUNDANCY ? pooled : Math.max(squareSum / redundancy, LEAST_FACTOR * pooled),
    );
    // The priors' sigmas are absolute, so the data's weights must be brought to their true scale before the two are
    // combined.
    if (hasPriors && !iterates && round === 1 && pooled > LEAST_FACTOR) {
      varianceFactors = varianceFactors.map(() => pooled);
      continue;
    }
    const isSettled =
      !iterates ||
      pooled < LEAST_FACTOR ||
      next.every((factor, i) => Math.abs(factor / varianceFactors[i] - 1) < FACTOR_TOLERANCE);
    if (isSettled || round === MOST_ROUNDS)
      return { solved, varianceFactors, scale: pooledFactor(solved.fits, varianceFactors), isSettled };
    varianceFactors = next;
  }
}
