// Finds the stations that have merged or split when the records of a code are grouped again.
import { groupBy } from '../numerics/group-by.js';
import { extent } from '../numerics/statistics.js';
import { distance } from '../numerics/vector.js';
import type { StationGroup, StationRecord } from './identity.js';

/** Several stations have become one, or one station has become several. */
export interface Regrouping {
  readonly kind: 'merge' | 'split';
  readonly code: string;
  /** The ids of the stations before and after. */
  readonly before: readonly string[];
  readonly after: readonly string[];
  /** Metres: the largest distance between the stations that have merged, or between the parts of the one that has split. */
  readonly separation: number;
}

/** `stationId` is the station that the record belonged to before, and is null for a new record. */
type RegroupedRecord = StationRecord & { readonly stationId: string | null };

/** Each part is placed at its first record. */
function separationOf(parts: Iterable<readonly { readonly record: StationRecord }[]>): number {
  const places = [...parts].map(([{ record }]) => record.xyz);
  return extent(places.flatMap((a) => places.map((b) => distance(a, b)))).max;
}

/** A station that has only gained a new record, or has only changed its id, has neither merged nor split. */
export function regroupings(groups: readonly StationGroup<RegroupedRecord>[]): Regrouping[] {
  const moves = groups.flatMap(({ id: after, records }) =>
    records.flatMap((record) => (record.stationId === null ? [] : [{ record, before: record.stationId, after }])),
  );
  const merges = [...groupBy(moves, ({ after }) => after)].map(([id, own]): Regrouping => {
    const parts = groupBy(own, ({ before }) => before);
    const { code } = own[0].record;
    return { kind: 'merge', code, before: [...parts.keys()], after: [id], separation: separationOf(parts.values()) };
  });
  const splits = [...groupBy(moves, ({ before }) => before)].map(([id, own]): Regrouping => {
    const parts = groupBy(own, ({ after }) => after);
    const { code } = own[0].record;
    return { kind: 'split', code, before: [id], after: [...parts.keys()], separation: separationOf(parts.values()) };
  });
  return [...merges, ...splits].filter(({ before, after }) => before.length > 1 || after.length > 1);
}
