// Chooses which solutions of a week go into its combination, and which of their stations. The warnings and reasons here
// are written into the weekly report, and the warnings are also part of a combination's digest.

import { type Lineage, lineagesOf } from '../../../db/solutions/combinations.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { type Position, positionsOfEach } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { largestConnectedGroup } from '../../../geodesy/combination/contribution.js';
import { WEEK } from '../../../geodesy/coordinates/epoch.js';
import { geometryFault, HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { containedInWeeks, isInputOf, isMostlyIn, pairsSharingInputs } from '../../2-archive/solutions/same-data.js';
import {
  CONSTRAINTS_KEPT_MESSAGE,
  listDatasetNames,
  noticeAboutDatasets,
} from '../../2-archive/solutions/solution-warnings.js';
import type { outlierTest } from '../../2-archive/tables/periods.js';
import type { StationRejection } from './report.js';

export type OutlierTest = ReturnType<typeof outlierTest>;
/** An id that no network has. An outlier test with this id matches only the periods that apply to every network. */
export const EVERY_NETWORK = 0;

export interface SolutionToCombine {
  readonly solution: Solution;
  /** The solution's positions with its constraints removed. */
  readonly positions: readonly Position[];
}

export interface WeekInputs {
  readonly inputs: readonly SolutionToCombine[];
  /** Every station of the inputs. A station's index here is its number in the combination. */
  readonly stationIds: readonly string[];
  /** The networks whose data is in the combination, either directly or as part of another input. */
  readonly networkIds: ReadonlySet<number>;
  readonly leftOut: readonly StationRejection[];
  readonly warnings: readonly Notice[];
}

/** The reason to leave a position out of the combination, or undefined if it can be used. */
function reasonToLeaveOut(
  position: Position,
  solution: Solution,
  isRepeated: boolean,
  isOutlier: OutlierTest,
): string | undefined {
  if (isRepeated) return 'It stands twice in this solution, on both sides of a jump.';
  if (Math.abs(position.epoch - solution.epoch) > WEEK) return 'Its coordinates refer to an epoch outside the week.';
  // An outlier period for every network also marks the combined position, so the input position need not be left out.
  return isOutlier(position, solution.networkId) && !isOutlier(position, EVERY_NETWORK)
    ? 'It lies in an accepted outlier period of this network.'
    : undefined;
}

/** Whether another input lists `part` in its INPUT/HISTORY block, and holds most of its stations. */
function isCountedIn(part: SolutionToCombine, inputs: readonly SolutionToCombine[]): boolean {
  const idsOf = ({ positions }: SolutionToCombine): string[] => positions.map(({ stationId }) => stationId);
  return inputs.some((whole) => isInputOf(part.solution, whole.solution) && isMostlyIn(idsOf(part), idsOf(whole)));
}

/**
 * Finds the solutions whose data lies wholly within another of them, by the lineages of combinations made in this
 * archive. Throws if two solutions share only some of their inputs.
 */
function containedParts(solutions: readonly Solution[], lineages: ReadonlyMap<number, Lineage>): Set<Solution> {
  const contains = (whole: Solution, part: Solution): boolean =>
    (lineages.get(part.id) as Lineage).every((id) => lineages.get(whole.id)?.includes(id));
  const pairs = pairsSharingInputs(solutions, lineages);
  const parts = new Set<Solution>();
  for (const [a, b] of pairs) {
    if (contains(a, b)) parts.add(b);
    else if (contains(b, a)) parts.add(a);
  }
  const overlapping = pairs.find((pair) => !pair.some((solution) => parts.has(solution)));
  if (overlapping)
    throw new DensifyError(
      'CANNOT_COMBINE',
      `${overlapping.map((solution) => listDatasetNames([solution])).join(' and ')} share an input, which would count twice. Combine their own inputs instead.`,
    );
  return parts;
}

function stationIdsIn(inputs: readonly SolutionToCombine[]): string[] {
  return [...new Set(inputs.flatMap(({ positions }) => positions.map(({ stationId }) => stationId)))].sort();
}

export function stationNumbering(stationIds: readonly string[]): (position: Position) => number {
  const numbers = new Map(stationIds.map((id, i) => [id, i]));
  return ({ stationId }) => numbers.get(stationId) as number;
}

/**
 * Reads a week's inputs, leaving out duplicates and solutions that cannot be tied to the others. If a network has a
 * weekly solution, that is used instead of its daily ones.
 */
export async function selectInputs(
  db: Db,
  solutions: readonly Solution[],
  isOutlier: OutlierTest,
): Promise<WeekInputs> {
  const contained = containedInWeeks(solutions);
  const copies = groupBy(
    solutions.filter((solution) => !contained.has(solution)),
    ({ contentSha256 }) => contentSha256,
  );
  const distinct = [...copies.values()].map(([first]) => first);
  const leftOut: StationRejection[] = [];
  const candidates = (await positionsOfEach(db, distinct, 'free')).map((positions, i) => {
    const solution = distinct[i];
    const byStation = groupBy(positions, ({ stationId }) => stationId);
    const usable = positions.filter((position) => {
      const reason = reasonToLeaveOut(position, solution, byStation.get(position.stationId)?.length !== 1, isOutlier);
      const isFirst = byStation.get(position.stationId)?.[0] === position;
      if (reason && isFirst) leftOut.push({ recordId: position.recordId, solutionId: solution.id, enu: null, reason });
      return !reason;
    });
    return { solution, positions: usable };
  });
  const pointsOf = ({ positions }: SolutionToCombine): Position['xyz'][] => positions.map(({ xyz }) => xyz);
  const lineages = await lineagesOf(
    db,
    distinct.map(({ id }) => id),
  );
  const parts = containedParts(distinct, lineages);
  const notContained = candidates.filter(({ solution }) => !parts.has(solution));
  const independent = notContained.filter((input) => !isCountedIn(input, notContained));
  const withEnoughStations = independent.filter(
    (input) => !geometryFault(pointsOf(input), HELMERT_PARAMETERS, 'reduction'),
  );
  const numberOf = stationNumbering(stationIdsIn(withEnoughStations));
  const tiedIndices = largestConnectedGroup(
    withEnoughStations.map((input) => ({ stations: input.positions.map(numberOf), xyz: pointsOf(input) })),
  );
  const inputs = tiedIndices.map((i) => withEnoughStations[i]);
  const solutionsOf = (subset: readonly SolutionToCombine[]): Solution[] => subset.map(({ solution }) => solution);
  const warnings = [
    ...noticeAboutDatasets(
      'DUPLICATES_LEFT_OUT',
      solutionsOf(candidates.filter((input) => !independent.includes(input))),
      'left out, since another input is a combination of it.',
    ),
    ...noticeAboutDatasets(
      'DUPLICATES_LEFT_OUT',
      [...copies.values()].flatMap((same) => same.slice(1)),
      'left out, as a copy of another input.',
    ),
    ...noticeAboutDatasets(
      'SOLUTIONS_LEFT_OUT',
      solutionsOf(independent.filter((input) => !inputs.includes(input))),
      'left out, for want of three stations, not in a line, that the other inputs have too.',
    ),
    ...noticeAboutDatasets(
      'CONSTRAINTS_KEPT',
      solutionsOf(inputs).filter(({ constraints }) => constraints === 'KEPT'),
      CONSTRAINTS_KEPT_MESSAGE,
    ),
  ];
  const counted = [...inputs, ...candidates.filter((input) => !independent.includes(input))];
  const networkIds = new Set(counted.map(({ solution }) => solution.networkId));
  return { inputs, networkIds, stationIds: stationIdsIn(inputs), leftOut, warnings };
}
