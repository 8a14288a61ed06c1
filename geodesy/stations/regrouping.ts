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

/** A record, with the id of its station before and after. */
interface Move {
  readonly record: StationRecord;
  readonly before: string;
  readonly after: string;
}

type Side = 'before' | 'after';

/** The stations on the side `whole` whose records belong to several stations on the side `parts`. Each part is placed at its first record. */
function regroupedBy(kind: Regrouping['kind'], moves: readonly Move[], whole: Side, parts: Side): Regrouping[] {
  return [...groupBy(moves, (move) => move[whole]).values()].flatMap((own) => {
    const firsts = [...groupBy(own, (move) => move[parts]).values()].map(([first]) => first);
    if (firsts.length === 1) return [];
    const idsOn = (side: Side): string[] => [...new Set(firsts.map((move) => move[side]))];
    const separation = extent(firsts.flatMap((a) => firsts.map((b) => distance(a.record.xyz, b.record.xyz)))).max;
    return [{ kind, code: own[0].record.code, before: idsOn('before'), after: idsOn('after'), separation }];
  });
}

/** A station that has only gained a new record, or has only changed its id, has neither merged nor split. */
export function regroupings(groups: readonly StationGroup<RegroupedRecord>[]): Regrouping[] {
  const moves = groups.flatMap(({ id: after, records }) =>
    records.flatMap((record) => (record.stationId === null ? [] : [{ record, before: record.stationId, after }])),
  );
  return [...regroupedBy('merge', moves, 'after', 'before'), ...regroupedBy('split', moves, 'before', 'after')];
}
