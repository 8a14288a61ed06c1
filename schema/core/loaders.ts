// The per-request loaders that several files of the schema share.
import { listNetworks, type Network } from '../../db/networks/networks.js';
import type { Dataset } from '../../db/solutions/dataset.js';
import { type Position, positionsOfEach } from '../../db/solutions/positions.js';
import { datasetsById } from '../../db/solutions/solutions.js';
import { type Station, stationsByRecord } from '../../db/stations/stations.js';
import { stationsMatching } from '../../jobs/1-base/lookup/station-refs.js';
import { defineLoader } from './context.js';

export const byId = ({ id }: { readonly id: string | number }): string | number => id;
export const itself = <Key>(key: Key): Key => key;

export const stationOfRecord = defineLoader<number, Station>(async ({ db }, recordIds) => {
  const stations = await stationsByRecord(db, recordIds);
  return recordIds.map((id) => stations.get(id) as Station);
}, itself);

export const stationCandidates = defineLoader<string, readonly Station[]>(
  ({ db }, refs) => stationsMatching(db, refs),
  itself,
);

export const networkById = defineLoader<number, Network>(async ({ db }, ids) => {
  const networks = await listNetworks(db);
  return ids.map((id) => networks.find((network) => network.id === id) as Network);
}, itself);

export const solutionById = defineLoader<number, Dataset>(async ({ db }, ids) => {
  const solutions = new Map((await datasetsById(db, ids)).map((solution) => [solution.id, solution]));
  return ids.map((id) => solutions.get(id) as Dataset);
}, itself);

/** A solution's positions as published. With `recordIds`, only the positions of those station records. */
export const positionsOfSolution = defineLoader<Dataset, readonly Position[], { recordIds?: readonly number[] }>(
  ({ db }, solutions, { recordIds }) => positionsOfEach(db, solutions, 'published', recordIds),
  byId,
);
