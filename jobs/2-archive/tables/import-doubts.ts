// What an import's entries may not do that its user expects of them.
import { type Entry, isJump } from '../../../db/curation/entries.js';
import { placeOf } from '../../../db/stations/stations.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../../geodesy/stations/identity.js';
import { describeStation } from '../../1-base/lookup/station-refs.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { Namesakes } from './import-steps.js';
import { isSameStation, ownersOf } from './owners.js';

export function doubtOwner(code: string, { stations, held, inList }: Namesakes): Notice[] {
  if (held.length === 1) return [];
  const owners = inList
    .filter(({ recordId }) => recordId === null)
    .map((entry) => ownersOf(entry, held.length > 0 ? held : stations, inList));
  const undecided = owners.find((some) => some.undecided.length > 0)?.undecided;
  if (undecided)
    return [
      notice(
        'JUMPS_NOT_APPLIED',
        `The jumps of ${code} act on no station, because ${undecided.map(describeStation).join(' and ')} share the code. Import again with --network, or use addJump.`,
        [code],
      ),
    ];
  const owner = owners.flatMap((some) => some.stations).find(({ inSolution }) => inSolution);
  const other =
    owner &&
    stations.find((station) => !station.inSolution && distance(placeOf(station), placeOf(owner)) > SAME_DOMES_RADIUS);
  return other
    ? [
        notice(
          'JUMP_OWNER_UNCERTAIN',
          `The jumps of ${code} go to ${describeStation(owner)}. Check that the list does not mean ${describeStation(other)}, which no current solution holds.`,
          [code],
        ),
      ]
    : [];
}

/** Lists give one event to the second, to the minute or to the day. */
export function hasNearTwin(entry: Entry, { stations, history, inList }: Namesakes): boolean {
  const isNear = (other: Entry): boolean => isJump(entry) && isJump(other) && Math.abs(entry.epoch - other.epoch) < DAY;
  return history.some(
    (other) =>
      other.supersededAt === null &&
      !other.removed &&
      isNear(other) &&
      isSameStation(ownersOf(entry, stations, inList), ownersOf(other, stations, history)),
  );
}

/** The point codes whose accepted entries act on no station of the code, because there are entries under a station's own. */
export function idlePoints(code: string, { stations, history }: Namesakes): string[] {
  const current = [...new Map(history.map((entry) => [entry.id, entry])).values()].filter(({ removed }) => !removed);
  const isIdle = (entry: Entry): boolean => {
    const owners = ownersOf(
      entry,
      stations,
      current.filter((other) => isJump(other) === isJump(entry)),
    );
    return entry.status === 'ACCEPTED' && entry.ref === null && owners.stations.length + owners.undecided.length === 0;
  };
  return stations.some(({ inSolution }) => inSolution)
    ? current.filter(isIdle).map(({ point }) => `${code} ${point}`)
    : [];
}
