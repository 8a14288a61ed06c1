// Which solutions of a week go into its combination, and which of their stations.
import { type Lineage, lineagesOf } from '../../../db/solutions/combinations.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { type Position, positionsOfEach } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { connected } from '../../../geodesy/combination/contribution.js';
import { WEEK } from '../../../geodesy/coordinates/epoch.js';
import { geometryFault, HELMERT_PARAMETERS } from '../../../geodesy/coordinates/helmert.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import type { Notice } from '../../1-base/notices/notice.js';
import { containedIn, isInputOf, isMostlyIn, relatives } from '../../2-archive/solutions/same-data.js';
import { aboutSolutions, CONSTRAINTS_KEPT, nameSolutions } from '../../2-archive/solutions/solution-warnings.js';
import type { outlierTest } from '../../2-archive/tables/periods.js';
import type { Rejection } from './report.js';

export type OutlierTest = ReturnType<typeof outlierTest>;
/** The id of no network: only a period that is for all networks holds there. */
export const EVERY_NETWORK = 0;

export interface Input {
  readonly solution: Solution;
  /** Free of constraints. */
  readonly positions: readonly Position[];
}

export interface Gathered {
  readonly inputs: readonly Input[];
  /** Every station of the inputs. Its place here is its number in the combination. */
  readonly stationIds: readonly string[];
  /** The networks whose data is in it, by itself or within another input. */
  readonly networkIds: ReadonlySet<number>;
  readonly leftOut: readonly Rejection[];
  readonly warnings: readonly Notice[];
}

function faultOf(position: Position, solution: Solution, isTwice: boolean, isOutlier: OutlierTest): string | undefined {
  if (isTwice) return 'It stands twice in this solution, on both sides of a jump.';
  if (Math.abs(position.epoch - solution.epoch) > WEEK) return 'Its coordinates refer to an epoch outside the week.';
  // A period for every network marks the combination's point too, which can therefore stay.
  return isOutlier(position, solution.networkId) && !isOutlier(position, EVERY_NETWORK)
    ? 'It lies in an accepted outlier period of this network.'
    : undefined;
}

/** Whether another input says in its INPUT/HISTORY that it has this one in it. */
function isCountedIn(part: Input, inputs: readonly Input[]): boolean {
  const idsOf = ({ positions }: Input): string[] => positions.map(({ stationId }) => stationId);
  return inputs.some((whole) => isInputOf(part.solution, whole.solution) && isMostlyIn(idsOf(part), idsOf(whole)));
}

/** Of two combinations made here, or one and its input: the one that the other holds whole. */
function containedParts(solutions: readonly Solution[], lineages: ReadonlyMap<number, Lineage>): Set<Solution> {
  const holds = (whole: Solution, part: Solution): boolean =>
    (lineages.get(part.id) as Lineage).every((id) => lineages.get(whole.id)?.includes(id));
  const pairs = relatives(solutions, lineages);
  const parts = new Set<Solution>();
  for (const [a, b] of pairs) {
    if (holds(a, b)) parts.add(b);
    else if (holds(b, a)) parts.add(a);
  }
  const clash = pairs.find((pair) => !pair.some((one) => parts.has(one)));
  if (clash)
    throw new DensifyError(
      'CANNOT_COMBINE',
      `${clash.map((one) => nameSolutions([one])).join(' and ')} share an input, which would count twice. Combine their own inputs instead.`,
    );
  return parts;
}

function idsIn(inputs: readonly Input[]): string[] {
  return [...new Set(inputs.flatMap(({ positions }) => positions.map(({ stationId }) => stationId)))].sort();
}

export function numbered(stationIds: readonly string[]): (position: Position) => number {
  const numbers = new Map(stationIds.map((id, i) => [id, i]));
  return ({ stationId }) => numbers.get(stationId) as number;
}

/** A network's week stands for its days. */
export async function gather(db: Db, solutions: readonly Solution[], isOutlier: OutlierTest): Promise<Gathered> {
  const contained = containedIn(solutions);
  const copies = groupBy(
    solutions.filter((solution) => !contained.has(solution)),
    ({ contentSha256 }) => contentSha256,
  );
  const distinct = [...copies.values()].map(([first]) => first);
  const leftOut: Rejection[] = [];
  const read = (await positionsOfEach(db, distinct, 'free')).map((positions, i) => {
    const solution = distinct[i];
    const byStation = groupBy(positions, ({ stationId }) => stationId);
    const kept = positions.filter((position) => {
      const reason = faultOf(position, solution, byStation.get(position.stationId)?.length !== 1, isOutlier);
      const isFirst = byStation.get(position.stationId)?.[0] === position;
      if (reason && isFirst) leftOut.push({ recordId: position.recordId, solutionId: solution.id, enu: null, reason });
      return !reason;
    });
    return { solution, positions: kept };
  });
  const pointsOf = ({ positions }: Input): Position['xyz'][] => positions.map(({ xyz }) => xyz);
  const lineages = await lineagesOf(
    db,
    distinct.map(({ id }) => id),
  );
  const parts = containedParts(distinct, lineages);
  const apart = read.filter(({ solution }) => !parts.has(solution));
  const own = apart.filter((input) => !isCountedIn(input, apart));
  const large = own.filter((input) => !geometryFault(pointsOf(input), HELMERT_PARAMETERS, 'reduction'));
  const numberOf = numbered(idsIn(large));
  const tied = connected(large.map((input) => ({ stations: input.positions.map(numberOf), xyz: pointsOf(input) })));
  const inputs = tied.map((i) => large[i]);
  const solutionsOf = (some: readonly Input[]): Solution[] => some.map(({ solution }) => solution);
  const warnings = [
    ...aboutSolutions(
      'DUPLICATES_LEFT_OUT',
      solutionsOf(read.filter((input) => !own.includes(input))),
      'left out, since another input is a combination of it.',
    ),
    ...aboutSolutions(
      'DUPLICATES_LEFT_OUT',
      [...copies.values()].flatMap((same) => same.slice(1)),
      'left out, as a copy of another input.',
    ),
    ...aboutSolutions(
      'SOLUTIONS_LEFT_OUT',
      solutionsOf(own.filter((input) => !inputs.includes(input))),
      'left out, for want of three stations, not in a line, that the other inputs have too.',
    ),
    ...aboutSolutions(
      'CONSTRAINTS_KEPT',
      solutionsOf(inputs).filter(({ constraints }) => constraints === 'KEPT'),
      CONSTRAINTS_KEPT,
    ),
  ];
  const counted = [...inputs, ...read.filter((input) => !own.includes(input))];
  const networkIds = new Set(counted.map(({ solution }) => solution.networkId));
  return { inputs, networkIds, stationIds: idsIn(inputs), leftOut, warnings };
}
