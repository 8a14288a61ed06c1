// Caches the current datasets. Each point of a station history refers to its dataset, and reading those datasets for
// every request would take longer than reading the points.

import { LRUCache } from 'lru-cache';
import type { Network } from '../../../db/networks/networks.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { datasetsById } from '../../../db/solutions/solutions.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';

/**
 * Only `supersededAt` and `statedFrame` of a dataset ever change. The key is the dataset's id and its network's
 * `statementCount`, so a change of the stated frame invalidates the entry.
 */
type DatasetCache = LRUCache<string, Dataset>;

const MOST_DATASETS = 50_000;

function datasetCache(): DatasetCache {
  return new LRUCache({ maxSize: MOST_DATASETS, sizeCalculation: () => 1 });
}

/**
 * Returns the datasets in the order of `ids`. The caller must have just found them to be current, because the cache
 * does not notice when a dataset is superseded.
 */
export async function currentDatasets(
  { db, caches }: Workspace,
  network: Network,
  ids: readonly number[],
): Promise<Dataset[]> {
  const cache = caches.of(datasetCache);
  const keyOf = (id: number): string => `${id} ${network.statementCount}`;
  const cached = ids.map((id) => cache.get(keyOf(id)));
  const read = await datasetsById(
    db,
    ids.filter((_, i) => !cached[i]),
  );
  const byId = new Map(read.map((dataset) => [dataset.id, dataset]));
  for (const dataset of read) if (dataset.supersededAt === null) cache.set(keyOf(dataset.id), dataset);
  return ids.map((id, i) => cached[i] ?? (byId.get(id) as Dataset));
}
