// Checks whether imported entries may not act as the user expects: they may apply to no station or to the wrong one, or
// duplicate other entries.

import { type Entry, isJump } from '../../../db/curation/entries.js';
import { placeOf } from '../../../db/stations/stations.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import { distance } from '../../../geodesy/numerics/vector.js';
import { SAME_DOMES_RADIUS } from '../../../geodesy/stations/identity.js';
import { describeStation } from '../../1-base/lookup/station-refs.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import type { CodeContext } from './import-actions.js';
import { isSameStation, ownersOf } from './owners.js';

/** Warns if it is unclear which of a code's stations the imported entries belong to. */
export function ownerWarnings(code: string, { stations, inNetwork, imported }: CodeContext): Notice[] {
  if (inNetwork.length === 1) return [];
  const owners = imported
    .filter(({ recordId }) => recordId === null)
    .map((entry) => ownersOf(entry, inNetwork.length > 0 ? inNetwork : stations, imported));
  const undecided = owners.find((owned) => owned.undecided.length > 0)?.undecided;
  if (undecided)
    return [
      notice(
        'JUMPS_NOT_APPLIED',
        `The jumps of ${code} apply to no station, because ${undecided.map(describeStation).join(' and ')} share the code. Import the file again with --network to say which station is meant, or use addJump.`,
        [code],
      ),
    ];
  const owner = owners.flatMap((owned) => owned.stations).find(({ inSolution }) => inSolution);
  const other =
    owner &&
    stations.find((station) => !station.inSolution && distance(placeOf(station), placeOf(owner)) > SAME_DOMES_RADIUS);
  return other
    ? [
        notice(
          'JUMP_OWNER_UNCERTAIN',
          `The jumps of ${code} are assigned to ${describeStation(owner)}. Check that the list does not mean ${describeStation(other)}, which is in no current solution.`,
          [code],
        ),
      ]
    : [];
}

/**
 * Whether the table has a jump of the same station within a day of this entry. It may be the same event, because lists
 * give times to the second, to the minute or only to the day.
 */
export function hasNearDuplicate(entry: Entry, { stations, versions, imported }: CodeContext): boolean {
  const isNear = (other: Entry): boolean => isJump(entry) && isJump(other) && Math.abs(entry.epoch - other.epoch) < DAY;
  return versions.some(
    (other) =>
      other.supersededAt === null &&
      !other.removed &&
      isNear(other) &&
      isSameStation(ownersOf(entry, stations, imported), ownersOf(other, stations, versions)),
  );
}

/**
 * Returns the point codes whose accepted entries apply to no station, because the table also has entries under the
 * station's own point code.
 */
export function unappliedPointCodes(code: string, { stations, versions }: CodeContext): string[] {
  const current = [...new Map(versions.map((entry) => [entry.id, entry])).values()].filter(({ removed }) => !removed);
  const isUnapplied = (entry: Entry): boolean => {
    const owners = ownersOf(
      entry,
      stations,
      current.filter((other) => isJump(other) === isJump(entry)),
    );
    return entry.status === 'ACCEPTED' && entry.ref === null && owners.stations.length + owners.undecided.length === 0;
  };
  return stations.some(({ inSolution }) => inSolution)
    ? current.filter(isUnapplied).map(({ point }) => `${code} ${point}`)
    : [];
}
