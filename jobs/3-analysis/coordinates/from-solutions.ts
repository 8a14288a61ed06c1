// A station's nearest solution, for where no cumulative solution reaches.
import { DAY, type Epoch, WEEK, yearsBetween } from '../../../geodesy/coordinates/epoch.js';
import { add, ZERO } from '../../../geodesy/numerics/vector.js';
import { liesBetween } from '../../../geodesy/prediction/basis.js';
import { UNKNOWN_SPEED } from '../../../geodesy/prediction/steady-error.js';
import { notice } from '../../1-base/notices/notice.js';
import type { Candidate, Motion } from './candidate.js';
import type { NearbyPosition } from './nearby-positions.js';

/** Metres: a station that may have moved further than this has a notice if it is not moved. */
const NOTICEABLE = 0.001;
const NOT_MOVED = `No source has a useful velocity for it, so it is not moved to the epoch. Its sigmas allow for ${1000 * UNKNOWN_SPEED} mm/yr.`;

/** It is carried to the epoch by the motion, if any source knows that. */
export function fromSolution(
  { network, solution, position, placed }: NearbyPosition,
  code: string,
  motion: Motion | undefined,
  epoch: Epoch,
): Candidate | undefined {
  if (!placed) return undefined;
  const reach = solution.kind === 'solution' && solution.span === 'WEEK' ? WEEK / 2 : DAY / 2;
  const data = { from: position.dataEpoch - reach, to: position.dataEpoch + reach };
  const isStale = !motion && UNKNOWN_SPEED * Math.abs(yearsBetween(position.epoch, epoch)) > NOTICEABLE;
  return {
    kind: 'SOLUTION',
    name: network.name,
    solution,
    path: placed.path,
    xyz: add(placed.xyz, motion?.between(position.epoch, epoch) ?? ZERO),
    formalBlock: placed.block,
    dataBlock: placed.block,
    motion,
    basis: { kind: 'solution', data, fit: motion?.fit },
    referenceEpoch: position.epoch,
    crossedBreaks: motion?.fit.breaks.filter((one) => liesBetween(one.epoch, data, epoch)) ?? [],
    notices: [...placed.notices, ...(isStale ? [notice('NOT_MOVED_TO_EPOCH', NOT_MOVED, [code])] : [])],
  };
}
