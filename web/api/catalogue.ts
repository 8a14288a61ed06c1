import type { ResultOf } from 'gql.tada';
import { createContext, useContext } from 'react';
import { type AlignmentInput, graphql } from './graphql';

export const CATALOGUE = graphql(`query Catalogue {
  networks {
    name scope solutionCount statedFrame
    defaultAlignment { frame network method parameters stations weighting rejectOutliers removeConstraints }
  }
  frames { name saved realizes }
  publishedFrames { name }
  tables { name }
}`);

/** The names that every view chooses from. */
export type Catalogue = ResultOf<typeof CATALOGUE>;

export const CatalogueContext = createContext<Catalogue>({ networks: [], frames: [], publishedFrames: [], tables: [] });
export const useCatalogue = (): Catalogue => useContext(CatalogueContext);

export const namesOf = (items: readonly { readonly name: string }[]): string[] => items.map(({ name }) => name);

export function defaultAlignment({ networks }: Catalogue, network?: string): AlignmentInput | undefined {
  return networks.find(({ name }) => name === network)?.defaultAlignment ?? undefined;
}

/** The frame that a network's solutions stand in. They are then used as published. */
export function statedFrame({ networks }: Catalogue, network?: string): string | undefined {
  return networks.find(({ name }) => name.toLowerCase() === network?.toLowerCase())?.statedFrame ?? undefined;
}

/** The published frame that a stated or a loaded frame stands for. A stated one that is not loaded is itself published. */
export function realizedBy({ frames }: Catalogue, frame?: string | null): string | undefined {
  const loaded = frames.find(({ name }) => name.toLowerCase() === frame?.toLowerCase());
  return loaded ? (loaded.realizes ?? undefined) : (frame ?? undefined);
}

/** The frame of the network's default alignment, or else the last loaded one by name: of the ITRFs, the newest. */
export function usualFrame(catalogue: Catalogue, network?: string): string | undefined {
  const { frames } = catalogue;
  return defaultAlignment(catalogue, network)?.frame ?? (frames.findLast(({ saved }) => !saved) ?? frames.at(0))?.name;
}
