// Predicts a station's position from its nearest solution, for epochs that no frame or saved solution covers well.

import { DAY, type Epoch, WEEK, yearsBetween } from '../../../geodesy/coordinates/epoch.js';
import { add, ZERO } from '../../../geodesy/numerics/vector.js';
import { liesBetween } from '../../../geodesy/prediction/basis.js';
import { UNKNOWN_SPEED } from '../../../geodesy/prediction/steady-error.js';
import { notice } from '../../1-base/notices/notice.js';
import type { NearbyPosition } from './nearby-positions.js';
import type { Prediction, StationMotion } from './prediction.js';

/**
 * A position that is not propagated to the epoch gets a notice if the station may have moved more than this, in metres.
 */
const NOTICEABLE_MOTION = 0.001;
const NOT_MOVED = `No source has a useful velocity for the station, so its position is not moved to the requested epoch. Its sigmas allow for ${1000 * UNKNOWN_SPEED} mm/yr.`;

/** The position is propagated to the epoch with `motion`, if a frame or a saved solution gives one. */
export function fromSolution(
  { network, dataset, position, inFrame }: NearbyPosition,
  code: string,
  motion: StationMotion | undefined,
  epoch: Epoch,
): Prediction | undefined {
  if (!inFrame) return undefined;
  const halfSpan = dataset.kind === 'solution' && dataset.span === 'WEEK' ? WEEK / 2 : DAY / 2;
  const data = { from: position.dataEpoch - halfSpan, to: position.dataEpoch + halfSpan };
  const mayHaveMoved = !motion && UNKNOWN_SPEED * Math.abs(yearsBetween(position.epoch, epoch)) > NOTICEABLE_MOTION;
  return {
    kind: 'SOLUTION',
    name: network.name,
    solution: dataset,
    path: inFrame.path,
    xyz: add(inFrame.xyz, motion?.between(position.epoch, epoch) ?? ZERO),
    formalBlock: inFrame.block,
    dataBlock: inFrame.block,
    motion,
    basis: { kind: 'solution', data, fit: motion?.fit },
    referenceEpoch: position.epoch,
    crossedBreaks: motion?.fit.breaks.filter((one) => liesBetween(one.epoch, data, epoch)) ?? [],
    notices: [...inFrame.notices, ...(mayHaveMoved ? [notice('NOT_MOVED_TO_EPOCH', NOT_MOVED, [code])] : [])],
  };
}
