// Finds the weeks that a network lacks, and the reason for each as far as the chain has recorded one.

import { lastRuns } from '../../../db/chain/chain-steps.js';
import { listSources, sourceFiles } from '../../../db/chain/sources.js';
import type { Network } from '../../../db/networks/networks.js';
import { listSolutions } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { now } from '../../../db/sql/expressions.js';
import { type Epoch, gpsWeek } from '../../../geodesy/coordinates/epoch.js';
import { range } from '../../../geodesy/linalg/matrix.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { requireOrdered } from '../../1-base/lookup/user-input.js';
import { combinePrefix } from './combine.js';

export interface MissingWeek {
  readonly gpsWeek: number;
  /** The number of daily solutions that the network has for this week. */
  readonly dayCount: number;
  readonly cause: string | null;
}

/**
 * The weeks that have neither a weekly solution nor seven daily ones. A network of station series has no missing weeks.
 */
export async function missingWeeks(db: Db, network: Network, from?: Epoch, to?: Epoch): Promise<MissingWeek[]> {
  requireOrdered(from, to);
  if (network.kind === 'SERIES') return [];
  const solutions = await listSolutions(db, { networkIds: [network.id] });
  const sources = (await listSources(db)).filter(({ networkId }) => networkId === network.id);
  const files = await sourceFiles(
    db,
    sources.map(({ name }) => name),
  );
  const prefix = combinePrefix(network.name);
  const combined = await lastRuns(db, prefix);
  const lastEndedWeek = gpsWeek(await now(db)) - 1;
  const knownWeeks = extent([
    ...solutions.map((solution) => solution.gpsWeek),
    ...sources.flatMap(({ firstWeek, lastWeek }) => (firstWeek === null ? [] : [firstWeek, lastWeek ?? lastEndedWeek])),
    ...[...combined.keys()].map((name) => Number(name.slice(prefix.length))),
  ]);
  const first = Math.max(0, from === undefined ? knownWeeks.min : gpsWeek(from));
  const last = Math.min(lastEndedWeek, to === undefined ? knownWeeks.max : gpsWeek(to));
  const [solutionsByWeek, filesByWeek] = [
    groupBy(solutions, (one) => one.gpsWeek),
    groupBy(files, (one) => one.gpsWeek),
  ];
  const causeOf = (week: number): string | null =>
    filesByWeek.get(week)?.find(({ error }) => error)?.error ??
    (filesByWeek.get(week)?.some(({ state }) => state === 'MISSING') ? 'The file is not published yet.' : undefined) ??
    combined.get(`${prefix}${week}`)?.error ??
    sources.find(({ error }) => error)?.error ??
    null;
  return range(Math.max(0, last - first + 1)).flatMap((i) => {
    const ofWeek = solutionsByWeek.get(first + i) ?? [];
    const dayCount = ofWeek.filter(({ span }) => span === 'DAY').length;
    const isComplete = dayCount === 7 || ofWeek.some(({ span }) => span === 'WEEK');
    return isComplete ? [] : [{ gpsWeek: first + i, dayCount, cause: causeOf(first + i) }];
  });
}
