// Refuses a stack in which the same data would count twice, through two of its networks.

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
import {
  fractionIn,
  isInputOf,
  isMostlyIn,
  isPartOf,
  pairsSharingInputs,
} from '../../2-archive/solutions/same-data.js';
import { listDatasetNames } from '../../2-archive/solutions/solution-warnings.js';

/**
 * Metres. Two independent processings of a day never agree this well, but one processing written in two formats does.
 */
const SAME_POSITION = 1e-4;

function doubleCountingError(reason: string): DensifyError {
  return new DensifyError(
    'CANNOT_STACK',
    `${reason}, and would count twice. Leave one of the networks out, or narrow from and to.`,
  );
}

export function refuseCopies(datasets: readonly Dataset[]): void {
  const copies = [...groupBy(datasets, ({ contentSha256 }) => contentSha256).values()].filter(
    (same) => same.length > 1,
  );
  if (copies.length > 0)
    throw doubleCountingError(
      `The same files (${listDatasetNames(copies.map(([first]) => first))}) are in two of these networks`,
    );
}

export async function refuseSharedInputs(db: Db, datasets: readonly Dataset[]): Promise<void> {
  if (new Set(datasets.map(({ networkId }) => networkId)).size === 1) return;
  const [pair] = pairsSharingInputs(
    datasets.filter(isSolution),
    await lineagesOf(
      db,
      datasets.map(({ id }) => id),
    ),
  );
  if (pair)
    throw doubleCountingError(
      `${pair.map((one) => listDatasetNames([one])).join(' and ')} are a combination and its input, or share an input`,
    );
}

/**
 * Whether two station series have the same position on most of the days that they share. Their rows may be in any
 * order.
 */
function isSameSeries({ epoch, xyz }: Observations, a: Int32Array, b: Int32Array): boolean {
  const byDay = new Map(Array.from(a, (row) => [Math.floor(epoch[row] / DAY), row]));
  const distances = [...b].flatMap((row) => {
    const other = byDay.get(Math.floor(epoch[row] / DAY));
    return other === undefined ? [] : [distance(vectorAt(xyz, row), vectorAt(xyz, other))];
  });
  return 2 * distances.filter((metres) => metres < SAME_POSITION).length > distances.length;
}

/**
 * Compares the datasets of different networks. Refuses a weekly solution together with its own days, a combination
 * together with its inputs, and the same station series in two formats.
 *
 * Returns the solutions that have the same agency, span and stations as another network's. One may be a reprocessing
 * of the other, but nothing in the files can tell, so they only get a warning.
 */
export function refuseOverlaps({ layout, input }: StackPlan, datasets: readonly Dataset[]): Dataset[] {
  if (new Set(datasets.map(({ networkId }) => networkId)).size === 1) return [];
  const stationOf = new Int32Array(input.observations.epoch.length);
  for (const [t, { rows }] of layout.segmentedStations.entries()) for (const row of rows) stationOf[row] = t;
  const used = datasets
    .map((dataset, i) => ({ dataset, rows: layout.rowsOfSolution[i] }))
    .filter(({ rows }) => rows.length > 0);
  const possiblyReprocessed: Dataset[] = [];
  const comparable = groupBy(used, ({ dataset, rows }) =>
    dataset.kind === 'series' ? `station ${stationOf[rows[0]]}` : dataset.gpsWeek,
  );
  for (const group of comparable.values()) {
    const withStations = group.map((one) => ({ ...one, stations: Array.from(one.rows, (row) => stationOf[row]) }));
    for (const { dataset: part, rows, stations: partStations } of withStations) {
      for (const { dataset: whole, rows: wholeRows, stations: wholeStations } of withStations.filter(
        ({ dataset }) => dataset.networkId !== part.networkId,
      )) {
        const [first, second] = [listDatasetNames([part]), listDatasetNames([whole])];
        if (part.kind === 'series' || whole.kind === 'series') {
          if (isSameSeries(input.observations, rows, wholeRows))
            throw doubleCountingError(`${first} and ${second} hold the same positions`);
          continue;
        }
        const isSameAgency = part.agency === whole.agency;
        if (isSameAgency && isPartOf(part, whole) && isMostlyIn(partStations, wholeStations))
          throw doubleCountingError(`${first} is part of the same agency's week ${second}`);
        if (isInputOf(part, whole) && isMostlyIn(partStations, wholeStations))
          throw doubleCountingError(`${first} is an input of the combination ${second}`);
        if (
          isSameAgency &&
          part.slot === whole.slot &&
          Math.min(fractionIn(partStations, wholeStations), fractionIn(wholeStations, partStations)) > 0.8
        )
          possiblyReprocessed.push(part);
      }
    }
  }
  return possiblyReprocessed;
}
