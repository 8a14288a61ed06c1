import type { ResultOf } from 'gql.tada';
import { graphql } from '../api/graphql';
import { worded } from '../ui/format';

/** The most that a list gives at once. Others come in as these are decided. */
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
  /** Undefined while the archive lacks it. */
  readonly station?: string;
  readonly network?: string;
  /** The one network that an outlier period would apply to. */
  readonly onlyIn?: string;
  readonly from: string;
  /** Of an outlier period. */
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
