// The weights and the least-squares estimator of a Helmert fit, and the S-transformation of a covariance into its
// datum.

import { invert, NotPositiveDefinite } from '../linalg/invert.js';
import { diagonal, type Matrix, multiply, range, scaled, spreadRows, submatrix } from '../linalg/matrix.js';
import { median } from '../numerics/statistics.js';
import { diagonal3, invert3, type Mat3, type Vec3 } from '../numerics/vector.js';
import { blocksPlusProduct, type Covariance, minusProduct, stationBlocks, times } from './covariance.js';
import { datumDirections } from './helmert.js';

export type Weighting = 'UNIT' | 'STATION' | 'FULL';

/** The weight of a sigma of 1 mm, in 1/m². */
export const UNIT_WEIGHT = 1e6;
const UNIT_BLOCK = diagonal3([UNIT_WEIGHT, UNIT_WEIGHT, UNIT_WEIGHT]);

/** Metres: the sigma that is assumed for a file or a series with no usable sigma at all. */
export const NOMINAL_SIGMA = 0.003;

/**
 * The weight matrix P for fitting the parameters whose partials are `a`. A covariance under minimum constraints is
 * singular in exactly the directions of `a`. Adding variance in those directions makes it invertible, and changes
 * neither the fit nor its residuals.
 */
export function weightMatrix(covariance: Covariance, weighting: Weighting, a: Matrix): Covariance {
  if (weighting === 'FULL' && covariance.kind === 'full') {
    return {
      kind: 'full',
      matrix: invert(minusProduct(covariance, scaled(a, -median(diagonal(covariance.matrix))), a)),
    };
  }
  const blocks = stationBlocks(covariance).map((block, i) => {
    const weight = weighting === 'UNIT' ? UNIT_BLOCK : invert3(block);
    if (!weight) throw new NotPositiveDefinite(3 * i);
    return weight;
  });
  return { kind: 'blocks', blocks };
}

export interface Estimator {
  /** P A */
  readonly weighted: Matrix;
  /** Bᵀ = P A (AᵀPA)⁻¹: the parameters are B times the observations. */
  readonly transposed: Matrix;
}

export function estimator(a: Matrix, weights: Covariance): Estimator {
  const weighted = times(weights, a);
  return { weighted, transposed: multiply(weighted, invert(multiply(a, weighted, 'AtB'))) };
}

/** Bᵀ of an unweighted fit to some rows of A, with zeros in the others. */
export function estimatorOn(a: Matrix, rows: readonly number[]): Matrix {
  const selected = submatrix(a, rows, range(a.cols));
  return spreadRows(multiply(selected, invert(multiply(selected, selected, 'AtB'))), rows, a.rows);
}

/** The S-transformation: each station's block of (I − AB) Q (I − AB)ᵀ, given Bᵀ and QBᵀ. */
export function blocksInDatum(blocks: readonly Mat3[], a: Matrix, bT: Matrix, qbT: Matrix): Mat3[] {
  const crossed = blocksPlusProduct(blocksPlusProduct(blocks, -1, a, qbT), -1, qbT, a);
  return blocksPlusProduct(crossed, 1, multiply(a, multiply(bT, qbT, 'AtB')), a);
}

/** With fewer stations than this, the seven parameters absorb so much that a station's block can become singular. */
const FEWEST_FOR_INNER_DATUM = 5;

/**
 * Each station's covariance under inner constraints: its precision within the network, however loose the datum is. The
 * original blocks are returned if that covariance cannot be formed.
 */
export function innerBlocks(xyz: readonly Vec3[], covariance: Covariance): readonly Mat3[] {
  const blocks = stationBlocks(covariance);
  if (covariance.kind === 'blocks' || xyz.length < FEWEST_FOR_INNER_DATUM) return blocks;
  const g = datumDirections(xyz);
  const inner = blocksInDatum(blocks, g, g, times(covariance, g));
  return inner.every((block) => invert3(block)) ? inner : blocks;
}
