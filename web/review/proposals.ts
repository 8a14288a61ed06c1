import type { ResultOf } from 'gql.tada';
import { graphql } from '../api/graphql';
import { worded } from '../ui/format';

/** 10,000 is the largest page that the API gives. Further proposals appear as these are decided. */
export const PROPOSALS = graphql(`query Proposals($table: String!) {
  jumps(table: $table, status: [PROPOSED], first: 10000) {
    totalCount
    nodes { id version code station { id } epoch kind note evidence { summary significance network { name } } }
  }
  outlierPeriods(table: $table, status: [PROPOSED], first: 10000) {
    totalCount
    nodes { id version code station { id } from to note network { name } evidence { summary significance network { name } } }
  }
}`);

export interface Proposal {
  readonly id: string;
  readonly version: number;
  readonly code: string;
  /** The station's id. Undefined while the archive has no such station. */
  readonly station?: string;
  readonly network?: string;
  /** The one network that an outlier period would apply to. */
  readonly onlyIn?: string;
  readonly from: string;
  /** The end of an outlier period. A jump has none. */
  readonly to?: string;
  readonly title: string;
  readonly note: string | null;
  readonly evidence: { readonly summary: string; readonly significance: number } | null;
}

/** The most significant first. */
export function proposalsOf({ jumps, outlierPeriods }: ResultOf<typeof PROPOSALS>): Proposal[] {
  return [
    ...jumps.nodes.map((jump) => ({ ...jump, from: jump.epoch, title: `${worded(jump.kind)} jump`, network: null })),
    ...outlierPeriods.nodes.map((period) => ({ ...period, title: 'Outlier period' })),
  ]
    .map((entry) => ({
      ...entry,
      station: entry.station?.id,
      onlyIn: entry.network?.name,
      network: (entry.network ?? entry.evidence?.network)?.name,
    }))
    .sort((a, b) => (b.evidence?.significance ?? 0) - (a.evidence?.significance ?? 0));
}
