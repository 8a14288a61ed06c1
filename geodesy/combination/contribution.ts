// The inputs of a combination, and the stations through which they are connected.

import { type Coordinates, selectStations } from '../coordinates/covariance.js';
import { geometryFault, HELMERT_PARAMETERS } from '../coordinates/helmert.js';
import { innerBlocks } from '../coordinates/weighting.js';
import { groupBy } from '../numerics/group-by.js';

/** One input of a combination: a solution that is free of its constraints. */
export interface Contribution extends Coordinates {
  /** Each station's number in the combination. No number occurs twice. */
  readonly stations: readonly number[];
}

/** A station as it occurs in one input. */
export interface InputStation {
  /** The index of the input. */
  readonly input: number;
  /** The station's index within that input. */
  readonly index: number;
  /** The station's number in the combination. */
  readonly station: number;
}

export function byStation(inputs: readonly Contribution[]): Map<number, InputStation[]> {
  const all = inputs.flatMap(({ stations }, input) => stations.map((station, index) => ({ input, index, station })));
  return groupBy(all, ({ station }) => station);
}

/** Each station's variance within its network, in m²: the mean of X, Y and Z, with the datum removed. */
export function innerVariances({ xyz, covariance }: Coordinates): number[] {
  return innerBlocks(xyz, covariance).map((block) => (block[0] + block[4] + block[8]) / 3);
}

export function withOnlyStations(
  { stations, xyz, covariance }: Contribution,
  indices: readonly number[],
): Contribution {
  return {
    stations: indices.map((i) => stations[i]),
    xyz: indices.map((i) => xyz[i]),
    covariance: indices.length === stations.length ? covariance : selectStations(covariance, indices),
  };
}

/**
 * The indices of the largest group of inputs that can be combined. An input joins a group if it shares enough stations
 * with the group to determine seven parameters. Of two groups with equally many inputs, the one with more stations is
 * taken.
 */
export function largestConnectedGroup(inputs: readonly Pick<Contribution, 'stations' | 'xyz'>[]): number[] {
  let best = { members: [] as number[], size: 0 };
  for (let seed = 0; seed < inputs.length && best.members.length < inputs.length; seed++) {
    const [members, covered] = [[seed], new Set(inputs[seed].stations)];
    const canJoin = ({ stations, xyz }: (typeof inputs)[number], i: number): boolean =>
      !members.includes(i) &&
      !geometryFault(
        xyz.filter((_, index) => covered.has(stations[index])),
        HELMERT_PARAMETERS,
        'reduction',
      );
    for (let next = inputs.findIndex(canJoin); next >= 0; next = inputs.findIndex(canJoin)) {
      members.push(next);
      for (const station of inputs[next].stations) covered.add(station);
    }
    if ((members.length - best.members.length || covered.size - best.size) > 0) best = { members, size: covered.size };
  }
  return best.members.sort((a, b) => a - b);
}
