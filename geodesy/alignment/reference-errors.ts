// What the reference stations' errors do to every aligned station. A solution's covariance knows nothing of the target's
// errors, or of its own beyond what it states. Both show in the residuals, and the fit carries them outwards: the fewer
// and the more distant the reference stations, the more.

import { blocksPlusProduct, rowsOf, times } from '../coordinates/covariance.js';
import { enuRotation, enuSigmas } from '../coordinates/ellipsoid.js';
import { multiply, range, submatrix } from '../linalg/matrix.js';
import { sum } from '../numerics/statistics.js';
import { diagonal3, type Mat3, rotateBlockBack, type Vec3, ZERO } from '../numerics/vector.js';
import type { Datum, Reference } from './datum.js';
import { amplificationOf } from './datum.js';
import { POSITION_SCATTER } from './misfits.js';

/** A healthy station's scatter counts as so many residuals. It decides where the fit leaves none. */
const PRIOR_FREEDOM = 2;
/** Fewer reference stations than these leave their errors in the datum: any errors, and those that show as a misfit. */
const FEW_REFERENCES = { unchecked: 5, misfitting: 10 };
/** Of seven parameters, the horizontal components determine four, and the vertical three. */
const VERTICAL_SHARE = 3 / 7;

/**
 * `blocks` with A B Σ Bᵀ Aᵀ added, where Σ is the variance that the residuals have beyond those blocks. A station among
 * enough reference stations keeps its block, since their errors average out there.
 */
export function withReferenceErrors(
  blocks: readonly Mat3[],
  { partials: a, estimator }: Datum,
  kept: readonly Reference[],
  [east, north, up]: Vec3,
): Mat3[] {
  const stated = kept.map(({ index, target }) => enuSigmas(enuRotation(target), blocks[index]));
  const excess = (observed: number, expected: number, freedom: number, healthy: number): number =>
    (Math.max(0, kept.length * observed - expected) + PRIOR_FREEDOM * healthy ** 2) /
    (Math.max(0, freedom) + PRIOR_FREEDOM);
  const horizontal = excess(
    east ** 2 + north ** 2,
    sum(stated.map((sigma) => sigma[0] ** 2 + sigma[1] ** 2)),
    2 * kept.length - (1 - VERTICAL_SHARE) * a.cols,
    POSITION_SCATTER.horizontal,
  );
  const vertical = excess(
    up ** 2,
    sum(stated.map((sigma) => sigma[2] ** 2)),
    kept.length - VERTICAL_SHARE * a.cols,
    POSITION_SCATTER.vertical,
  );

  const misfits = horizontal > POSITION_SCATTER.horizontal ** 2 || vertical > POSITION_SCATTER.vertical ** 2;
  const areFew = kept.length < FEW_REFERENCES[misfits ? 'misfitting' : 'unchecked'];
  const amplifications = amplificationOf(a, submatrix(a, rowsOf(kept.map(({ index }) => index)), range(a.cols)));
  const isExposed = (station: number): boolean => areFew || amplifications[station] > 1;

  const errors = blocks.map(() => diagonal3(ZERO));
  for (const { index, target } of kept)
    errors[index] = rotateBlockBack(enuRotation(target), diagonal3([horizontal, horizontal, vertical]));
  const ofParameters = multiply(estimator, times({ kind: 'blocks', blocks: errors }, estimator), 'AtB');
  return blocksPlusProduct(blocks, 1, multiply(a, ofParameters), a).map((block, i) =>
    isExposed(i) ? block : blocks[i],
  );
}
