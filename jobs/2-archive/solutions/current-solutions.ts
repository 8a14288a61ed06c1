// A history names a solution for each point. Reading those again would take longer than reading the points.

import { LRUCache } from 'lru-cache';
import type { Network } from '../../../db/networks/networks.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';

/** Only `supersededAt` and `statedFrame` ever change. A key has the solution's id, and its network's count of statements. */
type SolutionCache = LRUCache<string, Dataset>;

const MOST_SOLUTIONS = 50_000;

function solutionCache(): SolutionCache {
  return new LRUCache({ maxSize: MOST_SOLUTIONS, sizeCalculation: () => 1 });
}

/** In the order of `ids`, which the caller has just seen to be current. */
export async function currentSolutions(
  { db, caches }: Workspace,
  network: Network,
  ids: readonly number[],
): Promise<Dataset[]> {
  const cache = caches.of(solutionCache);
  const keyOf = (id: number): string => `${id} ${network.statementCount}`;
  const known = ids.map((id) => cache.get(keyOf(id)));
  const read = await datasetsById(
    db,
    ids.filter((_, i) => !known[i]),
  );
  const byId = new Map(read.map((solution) => [solution.id, solution]));
  for (const solution of read) if (solution.supersededAt === null) cache.set(keyOf(solution.id), solution);
  return ids.map((id, i) => known[i] ?? (byId.get(id) as Dataset));
}
