// Adds the effect of the reference stations' errors to the covariance of every aligned station. A solution's covariance
// includes neither the target's errors nor those errors of its own that its formal sigmas miss. Both show in the
// residuals, and the Helmert fit propagates them to the other stations. The effect is larger when the reference
// stations are few or far away.

import { blocksPlusProduct, rowsOf, times } from '../coordinates/covariance.js';
import { enuRotation, enuSigmas } from '../coordinates/ellipsoid.js';
import { multiply, range, submatrix } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import { diagonal3, type Mat3, rotateBlockBack, type Vec3, ZERO } from '../numerics/vector.js';
import type { Datum, Reference } from './datum.js';
import { amplificationOf } from './datum.js';
import { POSITION_SCATTER } from './misfits.js';

/**
 * The scatter of a healthy station is a prior for the residual variance, with the weight of this many residuals. The
 * prior decides the variance when the fit has no redundancy.
 */
const PRIOR_DEGREES_OF_FREEDOM = 2;
/**
 * With fewer reference stations than this, their errors do not average out, and every station is affected. The limit is
 * `misfitting` if the residuals exceed a healthy station's scatter, and `unchecked` otherwise.
 */
const FEW_REFERENCES = { unchecked: 5, misfitting: 10 };
/** Of the seven parameters, the horizontal components determine about four, and the vertical components three. */
const VERTICAL_SHARE = 3 / 7;

/**
 * Adds A B Σ Bᵀ Aᵀ to `blocks`, where Σ is the variance that the residuals show beyond what `blocks` explains. The last
 * argument is the RMS of those residuals. A station that is surrounded by enough reference stations keeps its block
 * unchanged, because their errors average out there.
 */
export function withReferenceErrors(
  blocks: readonly Mat3[],
  { partials: a, estimator }: Datum,
  kept: readonly Reference[],
  [east, north, up]: Vec3,
): Mat3[] {
  const formalSigmas = kept.map(({ index, target }) => enuSigmas(enuRotation(target), blocks[index]));
  const excessVariance = (observed: number, expected: number, freedom: number, healthy: number): number =>
    (Math.max(0, kept.length * observed - expected) + PRIOR_DEGREES_OF_FREEDOM * healthy ** 2) /
    (Math.max(0, freedom) + PRIOR_DEGREES_OF_FREEDOM);
  const horizontal = excessVariance(
    east ** 2 + north ** 2,
    sum(formalSigmas.map((sigma) => sigma[0] ** 2 + sigma[1] ** 2)),
    2 * kept.length - (1 - VERTICAL_SHARE) * a.cols,
    POSITION_SCATTER.horizontal,
  );
  const vertical = excessVariance(
    up ** 2,
    sum(formalSigmas.map((sigma) => sigma[2] ** 2)),
    kept.length - VERTICAL_SHARE * a.cols,
    POSITION_SCATTER.vertical,
  );

  const hasMisfit = horizontal > POSITION_SCATTER.horizontal ** 2 || vertical > POSITION_SCATTER.vertical ** 2;
  const areFew = kept.length < FEW_REFERENCES[hasMisfit ? 'misfitting' : 'unchecked'];
  const amplifications = amplificationOf(a, submatrix(a, rowsOf(kept.map(({ index }) => index)), range(a.cols)));
  const isAffected = (station: number): boolean => areFew || amplifications[station] > 1;

  const errors = blocks.map(() => diagonal3(ZERO));
  for (const { index, target } of kept)
    errors[index] = rotateBlockBack(enuRotation(target), diagonal3([horizontal, horizontal, vertical]));
  const parameterCovariance = multiply(estimator, times({ kind: 'blocks', blocks: errors }, estimator), 'AtB');
  return blocksPlusProduct(blocks, 1, multiply(a, parameterCovariance), a).map((block, i) =>
    isAffected(i) ? block : blocks[i],
  );
}
