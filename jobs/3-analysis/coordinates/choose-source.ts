// Chooses the best of a station's predictions. See "The choice of a source" in docs/methods/coordinates.md.

import { distance } from '../../../geodesy/numerics/vector.js';
import { notice } from '../../1-base/notices/notice.js';
import type { AssessedPrediction } from './assess.js';

/** Two sources disagree if they are further apart than this many sigmas of their difference. */
const DISAGREEMENT_SIGMAS = 3;
/**
 * Added in quadrature to a single solution's sigma, in metres, for the ranking only. A single solution may be a
 * blunder, and changes from day to day, so a good fit to many solutions should come before it.
 */
const SINGLE_SOLUTION_PENALTY = 0.02;

/** The three-dimensional realistic sigma, in metres. */
function sigma3d({ block }: AssessedPrediction): number {
  return Math.sqrt(block[0] + block[4] + block[8]);
}

function rank(one: AssessedPrediction): number {
  return Math.hypot(sigma3d(one), one.kind === 'SOLUTION' ? SINGLE_SOLUTION_PENALTY : 0);
}

function disagree(a: AssessedPrediction, b: AssessedPrediction): boolean {
  return distance(a.xyz, b.xyz) > DISAGREEMENT_SIGMAS * Math.hypot(sigma3d(a), sigma3d(b));
}

/**
 * A prediction is in doubt if a jump or post-seismic motion may have spoilt it, or if the archive's solutions
 * contradict it.
 */
function isInDoubt({ hasJumpSince, isContradicted, notices }: AssessedPrediction): boolean {
  return hasJumpSince || isContradicted || notices.some(({ code }) => code === 'POST_SEISMIC_MOTION');
}

/**
 * The smallest sigma wins. The winner gives way to a source that covers the epoch and is not in doubt, if the winner is
 * in doubt, or is extrapolated and disagrees with that source. The result has a notice for each other source that
 * disagrees with it or is contradicted.
 */
export function chooseBest(predictions: readonly AssessedPrediction[], code: string): AssessedPrediction | undefined {
  const withoutJump = predictions.filter(({ isAcrossJump }) => !isAcrossJump);
  const ranked = (withoutJump.length > 0 ? withoutJump : predictions).toSorted((a, b) => rank(a) - rank(b));
  if (ranked.length === 0) return undefined;
  const [first] = ranked;
  const covering = ranked.find((one) => !one.isExtrapolated && !isInDoubt(one));
  const best = covering && (isInDoubt(first) || (first.isExtrapolated && disagree(first, covering))) ? covering : first;
  const others = withoutJump
    .filter((other) => other !== best && (disagree(best, other) || (other.isContradicted && !best.isContradicted)))
    .map((other) =>
      notice(
        isInDoubt(other) || (other.isExtrapolated && !best.isExtrapolated) ? 'SOURCE_PASSED_OVER' : 'SOURCES_DISAGREE',
        `${other.name} puts the station ${(1000 * distance(best.xyz, other.xyz)).toFixed(0)} mm away from this position.`,
        [code],
      ),
    );
  return { ...best, notices: [...best.notices, ...others] };
}
