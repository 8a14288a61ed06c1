// A stack's refusals of data that would count twice.

import { lineagesOf } from '../../../db/solutions/combinations.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { isSolution } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { DAY } from '../../../geodesy/coordinates/epoch.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { distance, vectorAt } from '../../../geodesy/numerics/vector.js';
import type { Observations } from '../../../geodesy/stack/observations.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import { isInputOf, isMostlyIn, isPartOf, relatives, shareIn } from '../../2-archive/solutions/same-data.js';
import { nameSolutions } from '../../2-archive/solutions/solution-warnings.js';

/** Metres. Two processings of a day never agree this well; two formats of one processing do. */
const SAME_POSITION = 1e-4;

function countsTwice(reason: string): DensifyError {
  return new DensifyError(
    'CANNOT_STACK',
    `${reason}, and would count twice. Leave one of the networks out, or narrow from and to.`,
  );
}

export function refuseCopies(solutions: readonly Dataset[]): void {
  const copies = [...groupBy(solutions, ({ contentSha256 }) => contentSha256).values()].filter(
    (same) => same.length > 1,
  );
  if (copies.length > 0)
    throw countsTwice(`The same files (${nameSolutions(copies.map(([first]) => first))}) are in two of these networks`);
}

export async function refuseRelatives(db: Db, solutions: readonly Dataset[]): Promise<void> {
  if (new Set(solutions.map(({ networkId }) => networkId)).size === 1) return;
  const [pair] = relatives(
    solutions.filter(isSolution),
    await lineagesOf(
      db,
      solutions.map(({ id }) => id),
    ),
  );
  if (pair)
    throw countsTwice(
      `${pair.map((one) => nameSolutions([one])).join(' and ')} are a combination and its input, or share an input`,
    );
}

/** Whether most of the days that two series share have the same position. Rows are in any order. */
function isSameSeries({ epoch, xyz }: Observations, a: Int32Array, b: Int32Array): boolean {
  const byDay = new Map(Array.from(a, (row) => [Math.floor(epoch[row] / DAY), row]));
  const gaps = [...b].flatMap((row) => {
    const other = byDay.get(Math.floor(epoch[row] / DAY));
    return other === undefined ? [] : [distance(vectorAt(xyz, row), vectorAt(xyz, other))];
  });
  return 2 * gaps.filter((gap) => gap < SAME_POSITION).length > gaps.length;
}

/**
 * Across networks, refuses a week beside its own days, a combination beside its inputs, and one series in two formats.
 * Returns the solutions that may be another's reprocessing: of the same agency, span and stations. Nothing can tell.
 */
export function refuseOverlaps({ layout, input }: StackPlan, solutions: readonly Dataset[]): Dataset[] {
  if (new Set(solutions.map(({ networkId }) => networkId)).size === 1) return [];
  const stationOf = new Int32Array(input.observations.epoch.length);
  for (const [t, { rows }] of layout.tracks.entries()) for (const row of rows) stationOf[row] = t;
  const used = solutions
    .map((solution, i) => ({ solution, rows: layout.members[i] }))
    .filter(({ rows }) => rows.length > 0);
  const doubtful: Dataset[] = [];
  const rivals = groupBy(used, ({ solution, rows }) =>
    solution.kind === 'series' ? `station ${stationOf[rows[0]]}` : solution.gpsWeek,
  );
  for (const group of rivals.values()) {
    const some = group.map((one) => ({ ...one, stations: Array.from(one.rows, (row) => stationOf[row]) }));
    for (const { solution: part, rows, stations: own } of some) {
      for (const { solution: whole, rows: all, stations: theirs } of some.filter(
        ({ solution }) => solution.networkId !== part.networkId,
      )) {
        const [first, second] = [nameSolutions([part]), nameSolutions([whole])];
        if (part.kind === 'series' || whole.kind === 'series') {
          if (isSameSeries(input.observations, rows, all))
            throw countsTwice(`${first} and ${second} hold the same positions`);
          continue;
        }
        const isSameAgency = part.agency === whole.agency;
        if (isSameAgency && isPartOf(part, whole) && isMostlyIn(own, theirs))
          throw countsTwice(`${first} is part of the same agency's week ${second}`);
        if (isInputOf(part, whole) && isMostlyIn(own, theirs))
          throw countsTwice(`${first} is an input of the combination ${second}`);
        if (isSameAgency && part.slot === whole.slot && Math.min(shareIn(own, theirs), shareIn(theirs, own)) > 0.8)
          doubtful.push(part);
      }
    }
  }
  return doubtful;
}
