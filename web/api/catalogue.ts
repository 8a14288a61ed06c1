import type { ResultOf } from 'gql.tada';
import { createContext, useContext } from 'react';
import { type AlignmentInput, graphql } from './graphql';

export const CATALOGUE = graphql(`query Catalogue {
  networks {
    name kind scope solutionCount statedFrame
    defaultAlignment { frame network method parameters stations weighting rejectOutliers removeConstraints }
  }
  frames { name saved realizes }
  publishedFrames { name }
  tables { name }
}`);

/** The archive's networks, frames and curation tables, which the views offer as choices. */
export type Catalogue = ResultOf<typeof CATALOGUE>;

export const CatalogueContext = createContext<Catalogue>({ networks: [], frames: [], publishedFrames: [], tables: [] });
export const useCatalogue = (): Catalogue => useContext(CatalogueContext);

export const namesOf = (items: readonly { readonly name: string }[]): string[] => items.map(({ name }) => name);

export function defaultAlignment({ networks }: Catalogue, network?: string): AlignmentInput | undefined {
  return networks.find(({ name }) => name === network)?.defaultAlignment ?? undefined;
}

/** A network's name matches in any letter case, as it does in the API. */
export function findNetwork({ networks }: Catalogue, network?: string): Catalogue['networks'][number] | undefined {
  return networks.find(({ name }) => name.toLowerCase() === network?.toLowerCase());
}

/** Whether a network holds station series. Such a network cannot be aligned, and its name serves as a frame's name. */
export function holdsSeries(catalogue: Catalogue, network?: string): boolean {
  return findNetwork(catalogue, network)?.kind === 'SERIES';
}

/** The network's stated frame, if it has one. Its solutions are then used as published. */
export function statedFrame(catalogue: Catalogue, network?: string): string | undefined {
  return findNetwork(catalogue, network)?.statedFrame ?? undefined;
}

/**
 * The published frame that a loaded or stated frame realizes. A stated frame that is not loaded is itself a published
 * frame.
 */
export function realizedBy({ frames }: Catalogue, frame?: string | null): string | undefined {
  const loaded = frames.find(({ name }) => name.toLowerCase() === frame?.toLowerCase());
  return loaded ? (loaded.realizes ?? undefined) : (frame ?? undefined);
}

/**
 * The frame of the network's default alignment. Without one, it is the loaded frame whose name sorts last, which among
 * the ITRFs is the newest.
 */
export function usualFrame(catalogue: Catalogue, network?: string): string | undefined {
  const { frames } = catalogue;
  return defaultAlignment(catalogue, network)?.frame ?? (frames.findLast(({ saved }) => !saved) ?? frames.at(0))?.name;
}
