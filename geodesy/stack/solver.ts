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

export interface Solved {
  /** From the anchors. */
  readonly x: Float64Array;
  readonly fits: readonly NetworkFit[];
  /** The cofactor matrix of each list of threes. */
  cofactors(lists: readonly (readonly number[])[], progress: Progress): Matrix[];
  /** The upper triangle of one large one, times a factor. */
  packed(threes: readonly number[], factor: number, progress: Progress): Float64Array;
}

/** Solves the stack under its minimum constraints, with each network's covariances times its factor. */
export type Solver = (factors: readonly number[], progress: Progress) => Solved;

export interface Adjusted {
  readonly solved: Solved;
  /** What each network's covariances were multiplied by. */
  readonly factors: readonly number[];
  /** What is left to multiply the cofactors by. Null without degrees of freedom. */
  readonly scale: number | null;
  /** The variance factors have converged. */
  readonly isSettled: boolean;
}

/** A pivot that keeps less than this share of its diagonal element is rounding. */
export const SINGULAR = 1e-11;
/** With less, a network's factor would be mostly chance, and it gets that of all together. */
export const LEAST_REDUNDANCY = 20;
/** A factor under this is rounding: simulated data without noise. */
const LEAST_FACTOR = 1e-6;
const SETTLED = 1e-3;
const MOST_ROUNDS = 30;

export function notTied(where: string): DensifyError {
  return new DensifyError(
    'CANNOT_STACK',
    `The solutions do not tie all stations into one network (it shows at ${where}). Every part, and the data on both sides of a jump that many stations share, needs three stations in common with the rest. Add a network or stations that link them, or stack the parts apart.`,
  );
}

/** Of several fits together, each over its factor. Null without degrees of freedom. */
export function pooledFactor(fits: readonly NetworkFit[], factors?: readonly number[]): number | null {
  const freedom = sum(fits.map(({ redundancy }) => redundancy));
  return freedom > 0.5 ? sum(fits.map(({ squareSum }, i) => squareSum / (factors?.[i] ?? 1))) / freedom : null;
}

/** Förstner's iteration: each network's factor is its square sum over its share of the degrees of freedom. */
export function adjust(
  solve: Solver,
  networks: number,
  { estimateFactors, hasPriors }: { readonly estimateFactors: boolean; readonly hasPriors: boolean },
  progress: Progress,
): Adjusted {
  let factors: readonly number[] = new Array(networks).fill(1);
  const iterates = estimateFactors && networks > 1;
  for (let round = 1; ; round++) {
    const solved = solve(factors, (share) => progress(iterates ? 1 - 0.6 ** (round - 1 + share) : share));
    const pooled = pooledFactor(solved.fits) ?? 0;
    const next = solved.fits.map(({ squareSum, redundancy }) =>
      redundancy < LEAST_REDUNDANCY ? pooled : Math.max(squareSum / redundancy, LEAST_FACTOR * pooled),
    );
    // Priors have true sigmas, so the data must not keep weights on another scale beside them.
    if (hasPriors && !iterates && round === 1 && pooled > LEAST_FACTOR) {
      factors = factors.map(() => pooled);
      continue;
    }
    const isSettled =
      !iterates || pooled < LEAST_FACTOR || next.every((factor, i) => Math.abs(factor / factors[i] - 1) < SETTLED);
    if (isSettled || round === MOST_ROUNDS)
      return { solved, factors, scale: pooledFactor(solved.fits, factors), isSettled };
    factors = next;
  }
}
