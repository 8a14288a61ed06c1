// The loaders that several concepts share.
import { listNetworks, type Network } from '../../db/networks/networks.js';
import { type Position, positionsOfEach } from '../../db/solutions/positions.js';
import { type Solution, solutionsById } from '../../db/solutions/solutions.js';
import { type Station, stationsBySite } from '../../db/stations/stations.js';
import { candidatesFor } from '../../jobs/1-base/lookup/station-refs.js';
import { defineLoader } from './context.js';

export const byId = ({ id }: { readonly id: string | number }): string | number => id;
export const itself = <Key>(key: Key): Key => key;

export const stationOfSite = defineLoader<number, Station>(async ({ db }, siteIds) => {
  const stations = await stationsBySite(db, siteIds);
  return siteIds.map((id) => stations.get(id) as Station);
}, itself);

export const stationCandidates = defineLoader<string, readonly Station[]>(
  ({ db }, refs) => candidatesFor(db, refs),
  itself,
);

export const networkById = defineLoader<number, Network>(async ({ db }, ids) => {
  const networks = await listNetworks(db);
  return ids.map((id) => networks.find((network) => network.id === id) as Network);
}, itself);

export const solutionById = defineLoader<number, Solution>(async ({ db }, ids) => {
  const solutions = new Map((await solutionsById(db, ids)).map((solution) => [solution.id, solution]));
  return ids.map((id) => solutions.get(id) as Solution);
}, itself);

/** As published. With `siteIds`, only those sites'. */
export const positionsOfSolution = defineLoader<Solution, readonly Position[], { siteIds?: readonly number[] }>(
  ({ db }, solutions, { siteIds }) => positionsOfEach(db, solutions, 'published', siteIds),
  byId,
);
