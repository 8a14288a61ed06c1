import type { Covariance } from '../coordinates/covariance.js';
import { type HelmertBasis, orthonormalizer } from '../coordinates/helmert.js';
import { eigenPairs } from '../linalg/eigen.js';
import { apply, diagonal, fromRows, type Matrix, multiply } from '../linalg/matrix.js';
import { replaceAlong } from '../linalg/project.js';
import { sum } from '../numerics/statistics.js';

/** Metres: how far the point at which a producer linearised may be from the estimate. */
const LINEARISATION_GAP = 0.3;
/** The share of a residual that may leak into the parameters. */
const LARGEST_LEAK = 0.02;

/**
 * FULL weights use the correlation between the datum and the shape. A loose rotation or scale lies along the partials at
 * the producer's a priori positions, not quite along `a`, and the difference times its huge variance passes for such a
 * correlation: millimetres to metres in the fit. Where that can happen, the direction is made uncorrelated instead.
 */
export function withoutLooseDatum(covariance: Covariance, a: Matrix, { columns, radius }: HelmertBasis): Covariance {
  if (covariance.kind === 'blocks' || a.rows <= a.cols) return covariance;
  const { matrix } = covariance;
  const toCoefficients = orthonormalizer(a);
  const g = multiply(a, toCoefficients);
  const pairs = eigenPairs(multiply(g, multiply(matrix, g), 'AtB'));
  const typical = (sum(diagonal(matrix)) - sum(pairs.map(({ value }) => value))) / (a.rows - a.cols);
  const loose = pairs.filter(({ value, vector }) => {
    const turning = Math.hypot(...apply(toCoefficients, vector).filter((_, i) => columns[i] >= 3));
    const drift = (turning * Math.sqrt(a.rows / 3) * LINEARISATION_GAP) / radius;
    return value * drift > LARGEST_LEAK * typical;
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
      typical,
    ),
  };
}
