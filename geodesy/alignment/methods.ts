import { blocksPlusProduct, type Covariance, stationBlocks, times } from '../covariance.js';
import { invert } from '../linalg/invert.js';
import { apply, dot, type Matrix, multiply, plus } from '../linalg/matrix.js';
import type { Mat3 } from '../vector.js';
import { blocksInDatum } from '../weighting.js';

/** A datum for a solution of n stations, in k parameters. */
export interface Datum {
  /** A, 3n x k. */
  readonly partials: Matrix;
  /** Bᵀ, 3n x k, zero outside the reference stations. */
  readonly estimator: Matrix;
  /** θ = B (X_target − X) */
  readonly offset: Float64Array;
}

export interface Move {
  readonly shift: Float64Array;
  /** Each station's covariance in the new datum. */
  blocks(): readonly Mat3[];
  /** The mean square of θ in the solution's own datum sigmas, for a method that bends a solution whose datum resists. */
  readonly strain: number;
}

/** X + Aθ */
export function helmertMove({ partials, estimator, offset }: Datum, covariance: Covariance): Move {
  return {
    shift: apply(partials, offset),
    blocks: () => blocksInDatum(stationBlocks(covariance), partials, estimator, times(covariance, estimator)),
    strain: 0,
  };
}

/** X + QBᵀ(BQBᵀ + Σ)⁻¹θ: the same as adding BᵀΣ⁻¹B to the normal equation, with no large inverse. */
export function addMinimumConstraints({ estimator, offset }: Datum, covariance: Covariance, sigma: Matrix): Move {
  const qbT = times(covariance, estimator);
  const stiffness = invert(plus(multiply(estimator, qbT, 'AtB'), sigma));
  const gain = multiply(qbT, stiffness);
  return {
    shift: apply(gain, offset),
    blocks: () => blocksPlusProduct(stationBlocks(covariance), -1, gain, qbT),
    strain: dot(offset, apply(stiffness, offset)) / offset.length,
  };
}
