// Which source serves a station.
import { distance } from '../../../geodesy/numerics/vector.js';
import { notice } from '../../1-base/notices/notice.js';
import type { Assessed } from './assess.js';

/** Two sources disagree when they lie so many times their expected errors apart. */
const DISAGREEMENT = 3;
/** Metres: a single solution may be a blunder, and changes from day to day, so a good fit comes before it. */
const SINGLE_SOLUTION = 0.02;

/** Metres, in three dimensions. */
function expectedError({ block }: Assessed): number {
  return Math.sqrt(block[0] + block[4] + block[8]);
}

function rank(one: Assessed): number {
  return Math.hypot(expectedError(one), one.kind === 'SOLUTION' ? SINGLE_SOLUTION : 0);
}

function disagree(a: Assessed, b: Assessed): boolean {
  return distance(a.xyz, b.xyz) > DISAGREEMENT * Math.hypot(expectedError(a), expectedError(b));
}

function isInDoubt({ hasJumpSince, isContradicted, notices }: Assessed): boolean {
  return hasJumpSince || isContradicted || notices.some(({ code }) => code === 'POST_SEISMIC_MOTION');
}

/** The smallest expected error wins, unless that source is in doubt and another one covers the epoch. */
export function choose(candidates: readonly Assessed[], code: string): Assessed | undefined {
  const sound = candidates.filter(({ isAcrossJump }) => !isAcrossJump);
  const ranked = (sound.length > 0 ? sound : candidates).toSorted((a, b) => rank(a) - rank(b));
  if (ranked.length === 0) return undefined;
  const [first] = ranked;
  const covering = ranked.find((one) => !one.isExtrapolated && !isInDoubt(one));
  const best = covering && (isInDoubt(first) || (first.isExtrapolated && disagree(first, covering))) ? covering : first;
  const others = sound
    .filter((other) => other !== best && (disagree(best, other) || (other.isContradicted && !best.isContradicted)))
    .map((other) =>
      notice(
        isInDoubt(other) || (other.isExtrapolated && !best.isExtrapolated) ? 'SOURCE_PASSED_OVER' : 'SOURCES_DISAGREE',
        `${other.name} puts it ${(1000 * distance(best.xyz, other.xyz)).toFixed(0)} mm away.`,
        [code],
      ),
    );
  return { ...best, notices: [...best.notices, ...others] };
}
