import { DEGREE, toGeodetic } from '../coordinates/ellipsoid.js';
import { groupBy } from '../numerics/group-by.js';
import { distance, type Vec3 } from '../numerics/vector.js';

/** A station as some file names and places it. */
export interface StationRecord {
  readonly code: string;
  /** The SINEX point code; empty where the file has none. */
  readonly point: string;
  readonly domes: string | null;
  readonly xyz: Vec3;
}

/** What holds a record: a current solution, only a frame, or only revisions that have been replaced. */
export type Standing = 'current' | 'frame' | 'superseded';

/** Metres. With the same code and DOMES, records further apart than this are different stations. */
export const SAME_DOMES_RADIUS = 1000;
/** Metres. Without a DOMES, position alone decides. The largest earthquakes have moved stations by 5 m. */
export const SAME_PLACE_RADIUS = 10;

export interface StationGroup<S extends StationRecord> {
  readonly id: string;
  readonly domes: string | null;
  /** In the order given. */
  readonly records: readonly S[];
  /** Another station has the same code and DOMES, somewhere else. One that reprocessing has corrected does not count. */
  readonly contested: boolean;
}

/** Moves records from `pending` into `groups`, always the closest to a member first, until none is within `radius`. */
function grow<S extends StationRecord>(groups: S[][], pending: Set<S>, radius: number): void {
  for (;;) {
    let best: { record: S; group: S[]; gap: number } | undefined;
    for (const record of pending) {
      for (const group of groups) {
        // Without a DOMES, the point code is all that tells two monuments of a site apart.
        if (
          !record.domes &&
          record.point &&
          group.some((other) => !other.domes && other.point && other.point !== record.point)
        )
          continue;
        const gap = Math.min(...group.map((member) => distance(member.xyz, record.xyz)));
        if (gap <= radius && (!best || gap < best.gap)) best = { record, group, gap };
      }
    }
    if (!best) return;
    best.group.push(best.record);
    pending.delete(best.record);
  }
}

function cluster<S extends StationRecord>(pending: Set<S>, radius: number): S[][] {
  const groups: S[][] = [];
  for (const seed of pending) {
    pending.delete(seed);
    const group = [seed];
    grow([group], pending, radius);
    groups.push(group);
  }
  return groups;
}

function placeSuffix(xyz: Vec3): string {
  const { latitude, longitude } = toGeodetic(xyz);
  return `@${(latitude / DEGREE).toFixed(5)},${(longitude / DEGREE).toFixed(5)}`;
}

/**
 * Sorts the records of one code into stations. A station is code plus DOMES, checked against position; a record without a
 * DOMES joins the nearest station, or starts its own. Only the list decides, so the order of ingest cannot.
 */
export function groupRecords<S extends StationRecord & { readonly standing: Standing }>(
  records: readonly S[],
): StationGroup<S>[] {
  const byDomes = groupBy(records, (record) => record.domes);
  const unnumbered = new Set(byDomes.get(null));
  const groups = [...byDomes].flatMap(([domes, members]) =>
    domes ? cluster(new Set(members), SAME_DOMES_RADIUS) : [],
  );
  grow(groups, unnumbered, SAME_PLACE_RADIUS);
  groups.push(...cluster(unnumbered, SAME_PLACE_RADIUS));

  const isCurrent = (group: readonly S[]): boolean => group.some(({ standing }) => standing === 'current');
  const stands = (group: readonly S[]): boolean => group.some(({ standing }) => standing !== 'superseded');
  const taken = new Map<string, number>();
  return groups.map((group) => {
    const { code, domes, xyz } = group[0];
    const rivals = groups.filter((other) => domes !== null && other !== group && other[0].domes === domes);
    const contested = stands(group) && rivals.some(stands);
    const needsPlace = !domes || (isCurrent(group) ? rivals.some(isCurrent) : rivals.length > 0);
    const name = `${code}${domes ? `-${domes}` : ''}${needsPlace ? placeSuffix(xyz) : ''}`;
    const count = (taken.get(name) ?? 0) + 1;
    taken.set(name, count);
    return {
      id: count > 1 ? `${name}~${count}` : name,
      domes,
      records: records.filter((record) => group.includes(record)),
      contested,
    };
  });
}

/** SINEX tells namesakes apart by point code alone. The first of those wanted that is free, or else the first free letter. */
export function freePoint(wanted: readonly string[], isTaken: (point: string) => boolean): string | undefined {
  return [...wanted, ...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].find((point) => point && !isTaken(point));
}
