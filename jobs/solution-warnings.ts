import type { Db } from '../db/connect.js';
import { positionsIn } from '../db/positions.js';
import type { Solution } from '../db/solutions.js';
import { contestedStations } from '../db/stations.js';
import { listed } from '../geodesy/error.js';
import { groupBy } from '../geodesy/group-by.js';
import { describeStation } from './station-refs.js';

export const CONSTRAINTS_KEPT =
  'The constraints could not be removed, so the published solution is used, and may be distorted.';

export function nameSolutions(solutions: readonly Solution[]): string {
  return listed(
    solutions.map(({ fileName, key }) => fileName ?? key),
    5,
  );
}

/** What validation noticed in each solution. Conflicts of identity are not stored: they involve files that came later. */
export async function warningsOf(db: Db, solutions: readonly Solution[]): Promise<string[][]> {
  const contested = await contestedStations(db);
  const positions = await positionsIn(
    db,
    contested.length > 0 ? solutions : [],
    'published',
    contested.flatMap(({ siteIds }) => siteIds),
  );
  const bySolution = groupBy(positions, ({ solutionId }) => solutionId);
  return solutions.map(({ id, warnings }) => {
    const here = contested.filter((station) => bySolution.get(id)?.some(({ stationId }) => stationId === station.id));
    const conflicts = here.map((station) => {
      const others = contested.filter(
        (other) => other !== station && other.code === station.code && other.domes === station.domes,
      );
      return `${station.code} ${station.domes} is over 1 km from where another file puts it, so ${station.id} is kept apart from ${others.map(describeStation).join(' and ')}.`;
    });
    return [...warnings, ...conflicts];
  });
}
