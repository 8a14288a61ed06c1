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
import { requireOrdered } from '../../1-base/lookup/user-text.js';
import { combinePrefix } from './combine.js';

export interface MissingWeek {
  readonly gpsWeek: number;
  /** The daily solutions that it has. */
  readonly dayCount: number;
  readonly cause: string | null;
}

/** The weeks that have neither a weekly solution nor seven daily ones. A network of series has none. */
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
  const lastOver = gpsWeek(await now(db)) - 1;
  const known = extent([
    ...solutions.map((solution) => solution.gpsWeek),
    ...sources.flatMap(({ firstWeek, lastWeek }) => (firstWeek === null ? [] : [firstWeek, lastWeek ?? lastOver])),
    ...[...combined.keys()].map((name) => Number(name.slice(prefix.length))),
  ]);
  const first = Math.max(0, from === undefined ? known.min : gpsWeek(from));
  const last = Math.min(lastOver, to === undefined ? known.max : gpsWeek(to));
  const [held, tried] = [groupBy(solutions, (one) => one.gpsWeek), groupBy(files, (one) => one.gpsWeek)];
  const causeOf = (week: number): string | null =>
    tried.get(week)?.find(({ error }) => error)?.error ??
    (tried.get(week)?.some(({ state }) => state === 'MISSING') ? 'It is not published yet.' : undefined) ??
    combined.get(`${prefix}${week}`)?.error ??
    sources.find(({ error }) => error)?.error ??
    null;
  return range(Math.max(0, last - first + 1)).flatMap((i) => {
    const own = held.get(first + i) ?? [];
    const dayCount = own.filter(({ span }) => span === 'DAY').length;
    const isWhole = dayCount === 7 || own.some(({ span }) => span === 'WEEK');
    return isWhole ? [] : [{ gpsWeek: first + i, dayCount, cause: causeOf(first + i) }];
  });
}
