import type { Covariance } from '../coordinates/covariance.js';
import { type HelmertBasis, orthonormalizer } from '../coordinates/helmert.js';
import { eigenPairs } from '../linalg/eigen.js';
import { apply, diagonal, fromRows, type Matrix, multiply } from '../linalg/matrix.js';
import { replaceAlong } from '../linalg/project.js';
import { sum } from '../numerics/statistics.js';

/** Metres: how far the estimates may lie from the a priori positions, at which the solution's producer linearised. */
const LINEARISATION_GAP = 0.3;
/** The largest fraction of a residual that may leak into the Helmert parameters. */
const LARGEST_LEAK = 0.02;

/**
 * Prepares the reference stations' covariance for FULL weighting, which uses the correlation between the network's
 * datum and its shape.
 *
 * The variance of a loose rotation or scale lies along the partials at the producer's a priori positions, which differ
 * slightly from the partials `a` at the estimates. That small difference, times the huge variance, looks like a
 * correlation between datum and shape, and would bias the fit by millimetres to metres. Each datum direction that is
 * loose enough for this is made uncorrelated, with a typical station's variance.
 */
export function withoutLooseDatum(covariance: Covariance, a: Matrix, { columns, radius }: HelmertBasis): Covariance {
  if (covariance.kind === 'blocks' || a.rows <= a.cols) return covariance;
  const { matrix } = covariance;
  const toCoefficients = orthonormalizer(a);
  const g = multiply(a, toCoefficients);
  const pairs = eigenPairs(multiply(g, multiply(matrix, g), 'AtB'));
  const typicalVariance = (sum(diagonal(matrix)) - sum(pairs.map(({ value }) => value))) / (a.rows - a.cols);
  const loose = pairs.filter(({ value, vector }) => {
    const rotationAndScale = Math.hypot(...apply(toCoefficients, vector).filter((_, i) => columns[i] >= 3));
    const directionError = (rotationAndScale * Math.sqrt(a.rows / 3) * LINEARISATION_GAP) / radius;
    return value * directionError > LARGEST_LEAK * typicalVariance;
  });
  if (loose.length === 0) return covariance;
  return {
    kind: 'full',
    matrix: replaceAlong(
      matrix,
      multiply(
        g,
        fromRows(
          loose.map(({ vector }) => vector),
          g.cols,
        ),
        'ABt',
      ),
      typicalVariance,
    ),
  };
}
