import type { Dataset } from '../../../db/solutions/dataset.js';
import { isSolution } from '../../../db/solutions/dataset.js';
import { namesIn, positionsOfEach } from '../../../db/solutions/positions.js';
import type { Db } from '../../../db/sql/connect.js';
import { storedCatalogue } from '../../../db/stations/domes.js';
import { contestedStations } from '../../../db/stations/stations.js';
import { listed } from '../../../errors/listed.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { describeStation } from '../../1-base/lookup/station-refs.js';
import type { NoticeCode } from '../../1-base/notices/codes.js';
import { type Notice, notice, readNotices, type StoredNotice } from '../../1-base/notices/notice.js';
import { equipmentWarnings } from '../equipment/equipment.js';
import { nameCheck } from '../equipment/names.js';

export const CONSTRAINTS_KEPT =
  'The constraints could not be removed, so the published solution is used, and may be distorted.';

export function nameSolutions(solutions: readonly Dataset[]): string {
  return listed(
    solutions.map(({ fileName, key }) => fileName ?? key),
    5,
  );
}

/** Each warning once, after the solutions that it is about. */
export function withTheirFiles(noted: readonly { warning: Notice; solution: Dataset }[]): Notice[] {
  return [...groupBy(noted, ({ warning }) => warning.message).values()].map((some) => {
    const { code, message } = some[0].warning;
    const files = nameSolutions(some.map(({ solution }) => solution));
    return notice(
      code,
      `${files}: ${message}`,
      some.flatMap(({ warning }) => warning.stations),
    );
  });
}

/** One notice that starts with the names of some solutions, or none if there is no solution. */
export function aboutSolutions(code: NoticeCode, some: readonly Dataset[], what: string): Notice[] {
  return some.length > 0 ? [notice(code, `${nameSolutions(some)}: ${what}`)] : [];
}

async function identityWarnings(db: Db, solutions: readonly Dataset[]): Promise<Notice[][]> {
  const contested = await contestedStations(db);
  if (contested.length === 0) return solutions.map(() => []);
  const positions = await positionsOfEach(
    db,
    solutions,
    'published',
    contested.flatMap(({ recordIds }) => recordIds),
  );
  return solutions.map((_, i) => {
    const here = contested.filter((station) => positions[i].some(({ stationId }) => stationId === station.id));
    return here.map((station) => {
      const others = contested.filter(
        (other) => other !== station && other.code === station.code && other.domes === station.domes,
      );
      return notice(
        'STATION_KEPT_APART',
        `${station.code} ${station.domes} is over 1 km from where another file puts it, so ${station.id} is kept apart from ${others.map(describeStation).join(' and ')}.`,
        [station.code],
      );
    });
  });
}

async function nameWarnings(db: Db, solutions: readonly Dataset[]): Promise<Notice[][]> {
  const catalogue = await storedCatalogue(db);
  if (!catalogue) return solutions.map(() => []);
  const check = nameCheck(catalogue);
  const sinex = solutions.filter(isSolution);
  const bySolution = groupBy(await namesIn(db, sinex), ({ solutionId }) => solutionId);
  return solutions.map(({ id }) => check(bySolution.get(id) ?? []));
}

/** What validation noticed in each solution. Conflicts of identity, of names and with logs are not stored: they involve files that came later. */
export async function warningsOf(db: Db, solutions: readonly Dataset[]): Promise<Notice[][]> {
  const [identities, names, equipment] = await Promise.all([
    identityWarnings(db, solutions),
    nameWarnings(db, solutions),
    equipmentWarnings(db, solutions),
  ]);
  return solutions.map(({ warnings, statedFrame }, i) => [
    // A solution that stands in a frame is meant to have a tight datum.
    ...readNotices(warnings as StoredNotice[]).filter(
      ({ code }) => statedFrame === null || code !== 'UNSTATED_CONSTRAINTS',
    ),
    ...identities[i],
    ...names[i],
    ...equipment[i],
  ]);
}
