// Collects the warnings of a stored dataset, and builds notices that name the datasets that they are about.

import type { Dataset } from '../../../db/solutions/dataset.js';
import { isSolution } from '../../../db/solutions/dataset.js';
import { positionsOfEach, stationNamesIn } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { storedDomesCatalogue } from '../../../db/stations/domes.js';
import { contestedStations } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { describeStation } from '../../1-base/lookup/station-refs.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { type Notice, notice } from '../../1-base/notices/notice.js';
import { readWarnings } from '../../1-base/stored/notices.js';
import { domesCheck } from '../equipment/domes-check.js';
import { equipmentWarnings } from '../equipment/timelines.js';

export const CONSTRAINTS_KEPT_MESSAGE =
  'The constraints could not be removed, so the published solution is used, and may be distorted.';

/** Lists the datasets for a message, by file name, or by id if they have no file. */
export function listDatasetNames(datasets: readonly Dataset[]): string {
  return listed(
    datasets.map(({ fileName, key }) => fileName ?? key),
    5,
  );
}

/** Merges warnings that have the same message, and puts the names of their datasets in front of it. */
export function mergeByMessage(warnings: readonly { warning: Notice; dataset: Dataset }[]): Notice[] {
  return [...groupBy(warnings, ({ warning }) => warning.message).values()].map((group) => {
    const { code, message } = group[0].warning;
    const files = listDatasetNames(group.map(({ dataset }) => dataset));
    return notice(
      code,
      `${files}: ${message}`,
      group.flatMap(({ warning }) => warning.stations),
    );
  });
}

/** Returns one notice that is the names of the datasets followed by `statement`, or no notice if the list is empty. */
export function noticeAboutDatasets(code: NoticeCode, datasets: readonly Dataset[], statement: string): Notice[] {
  return datasets.length > 0 ? [notice(code, `${listDatasetNames(datasets)}: ${statement}`)] : [];
}

/** Warns of stations whose code and DOMES number another file gives for a position more than 1 km away. */
async function identityWarnings(db: Db, datasets: readonly Dataset[]): Promise<Notice[][]> {
  const contested = await contestedStations(db);
  if (contested.length === 0) return datasets.map(() => []);
  const positions = await positionsOfEach(
    db,
    datasets,
    'published',
    contested.flatMap(({ recordIds }) => recordIds),
  );
  return datasets.map((_, i) => {
    const inDataset = contested.filter((station) => positions[i].some(({ stationId }) => stationId === station.id));
    return inDataset.map((station) => {
      const others = contested.filter(
        (other) => other !== station && other.code === station.code && other.domes === station.domes,
      );
      return notice(
        'STATION_KEPT_APART',
        `${station.code} ${station.domes} is over 1 km from where another file puts it, so ${station.id} is treated as a different station from ${others.map(describeStation).join(' and ')}. Check the code and DOMES number in both files.`,
        [station.code],
      );
    });
  });
}

async function domesWarnings(db: Db, datasets: readonly Dataset[]): Promise<Notice[][]> {
  const catalogue = await storedDomesCatalogue(db);
  if (!catalogue) return datasets.map(() => []);
  const check = domesCheck(catalogue);
  const solutions = datasets.filter(isSolution);
  const bySolution = groupBy(await stationNamesIn(db, solutions), ({ solutionId }) => solutionId);
  return datasets.map(({ id }) => check(bySolution.get(id) ?? []));
}

/**
 * For each dataset, the warnings that were stored at ingest, and those about station identity, DOMES numbers and
 * equipment. The last three kinds are computed on each call, because they depend on files that can arrive later.
 */
export async function warningsOf(db: Db, datasets: readonly Dataset[]): Promise<Notice[][]> {
  const [identities, domes, equipment] = await Promise.all([
    identityWarnings(db, datasets),
    domesWarnings(db, datasets),
    equipmentWarnings(db, datasets),
  ]);
  return datasets.map(({ warnings, statedFrame }, i) => [
    // A solution with a stated frame is meant to have a tight datum, so it gets no warning about unstated constraints.
    ...readWarnings(warnings).filter(({ code }) => statedFrame === null || code !== 'UNSTATED_CONSTRAINTS'),
    ...identities[i],
    ...domes[i],
    ...equipment[i],
  ]);
}
