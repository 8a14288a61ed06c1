import type { ResultOf } from 'gql.tada';
import { graphql } from '../api/graphql';
import { DAY } from '../plot/content';

export const SOLUTIONS = graphql(`query Solutions($network: String!, $after: String) {
  solutions(network: $network, first: 10000, after: $after) {
    nodes { id gpsWeek span stationCount }
    pageInfo { hasNextPage endCursor }
  }
}`);
export const MISSING_WEEKS = graphql(`query MissingWeeks($network: String!) {
  network(name: $network) { missingWeeks { gpsWeek cause } }
}`);

export type WeekSolution = ResultOf<typeof SOLUTIONS>['solutions']['nodes'][number];

export interface CoverageWeek {
  readonly gpsWeek: number;
  readonly start: number;
  /** The weekly solution comes first, and then the daily ones. */
  readonly solutions: readonly WeekSolution[];
  readonly stationCount: number;
  readonly isMissing: boolean;
  readonly cause?: string | null;
}

const GPS_START = Date.UTC(1980, 0, 6);

/** Every week from the first to the last that either has a solution or is reported as missing. */
export function weeksOf(
  solutions: readonly WeekSolution[],
  missing: readonly { gpsWeek: number; cause: string | null }[],
): CoverageWeek[] {
  const byWeek = new Map<number, WeekSolution[]>();
  for (const solution of solutions) {
    const others = byWeek.get(solution.gpsWeek) ?? [];
    byWeek.set(solution.gpsWeek, solution.span === 'WEEK' ? [solution, ...others] : [...others, solution]);
  }
  const causes = new Map(missing.map(({ gpsWeek, cause }) => [gpsWeek, cause]));
  const known = [...byWeek.keys(), ...causes.keys()];
  // Some networks never fill a week, such as one with a single daily solution each week. For such a network, only the
  // weeks with no solution at all count as missing.
  const isSampled = [...byWeek.keys()].every((gpsWeek) => causes.has(gpsWeek)) && solutions.length <= 2 * byWeek.size;
  const first = Math.min(...known);
  return Array.from({ length: Math.max(0, Math.max(...known) - first + 1) }, (_, i) => {
    const gpsWeek = first + i;
    const own = byWeek.get(gpsWeek) ?? [];
    return {
      gpsWeek,
      start: GPS_START + gpsWeek * 7 * DAY,
      solutions: own,
      stationCount: Math.max(0, ...own.map(({ stationCount }) => stationCount)),
      isMissing: causes.has(gpsWeek) && !(isSampled && own.length > 0 && !causes.get(gpsWeek)),
      cause: causes.get(gpsWeek),
    };
  });
}
