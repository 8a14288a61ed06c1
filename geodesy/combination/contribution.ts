import { type Coordinates, selectStations } from '../coordinates/covariance.js';
import { geometryFault, HELMERT_PARAMETERS } from '../coordinates/helmert.js';
import { innerBlocks } from '../coordinates/weighting.js';
import { groupBy } from '../numerics/group-by.js';

/** One free solution of the week. */
export interface Contribution extends Coordinates {
  /** Each station's number in the combination, none twice. */
  readonly stations: readonly number[];
}

/** A station in one contribution. */
export interface Sighting {
  readonly input: number;
  readonly place: number;
  readonly station: number;
}

export function byStation(inputs: readonly Contribution[]): Map<number, Sighting[]> {
  const all = inputs.flatMap(({ stations }, input) => stations.map((station, place) => ({ input, place, station })));
  return groupBy(all, ({ station }) => station);
}

/** m²: each station's mean variance within its network. */
export function innerVariances({ xyz, covariance }: Coordinates): number[] {
  return innerBlocks(xyz, covariance).map((block) => (block[0] + block[4] + block[8]) / 3);
}

export function keeping({ stations, xyz, covariance }: Contribution, places: readonly number[]): Contribution {
  return {
    stations: places.map((i) => stations[i]),
    xyz: places.map((i) => xyz[i]),
    covariance: places.length === stations.length ? covariance : selectStations(covariance, places),
  };
}

/** The most inputs that hang together: each shares enough stations with those before it for seven parameters. */
export function connected(inputs: readonly Pick<Contribution, 'stations' | 'xyz'>[]): number[] {
  let best = { members: [] as number[], size: 0 };
  for (let seed = 0; seed < inputs.length && best.members.length < inputs.length; seed++) {
    const [members, held] = [[seed], new Set(inputs[seed].stations)];
    const fits = ({ stations, xyz }: (typeof inputs)[number], i: number): boolean =>
      !members.includes(i) &&
      !geometryFault(
        xyz.filter((_, place) => held.has(stations[place])),
        HELMERT_PARAMETERS,
        'reduction',
      );
    for (let next = inputs.findIndex(fits); next >= 0; next = inputs.findIndex(fits)) {
      members.push(next);
      for (const station of inputs[next].stations) held.add(station);
    }
    if ((members.length - best.members.length || held.size - best.size) > 0) best = { members, size: held.size };
  }
  return best.members.sort((a, b) => a - b);
}
