// Decides which station records belong to the same station, and gives each station its id.

import { DEGREE, toGeodetic } from '../coordinates/ellipsoid.js';
import { groupBy } from '../numerics/group-by.js';
import { distance, type Vec3 } from '../numerics/vector.js';

/** A station as a file names and places it. */
export interface StationRecord {
  readonly code: string;
  /** The SINEX point code; empty where the file has none. */
  readonly point: string;
  readonly domes: string | null;
  readonly xyz: Vec3;
}

/** Where a record occurs: in a current solution, only in a frame, or only in revisions that have been replaced. */
export type RecordStanding = 'current' | 'frame' | 'superseded';

/** Metres. Records with the same code and DOMES number are different stations if they are further apart than this. */
export const SAME_DOMES_RADIUS = 1000;
/**
 * Metres. A record without a DOMES number belongs to a station within this distance. The largest earthquakes have moved
 * stations by 5 m.
 */
export const SAME_PLACE_RADIUS = 10;

export interface StationGroup<R extends StationRecord> {
  readonly id: string;
  readonly domes: string | null;
  /** In the order given. */
  readonly records: readonly R[];
  /**
   * True if another station, somewhere else, has the same code and DOMES number. A station that occurs only in replaced
   * revisions does not count.
   */
  readonly contested: boolean;
}

/**
 * Moves records from `pending` into `groups`, until none is within `radius` of a group's member. The record that is
 * closest to a member always moves first.
 */
function grow<R extends StationRecord>(groups: R[][], pending: Set<R>, radius: number): void {
  for (;;) {
    let best: { record: R; group: R[]; gap: number } | undefined;
    for (const record of pending) {
      for (const group of groups) {
        // Without a DOMES number, only the point code tells two monuments of one site apart.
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

function cluster<R extends StationRecord>(pending: Set<R>, radius: number): R[][] {
  const groups: R[][] = [];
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
 * Groups the records of one code into stations. Records with the same DOMES number are one station, if their positions
 * agree. A record without a DOMES number joins the nearest station, or else starts a new one. The result depends only
 * on the list given, and so not on the order in which files were ingested.
 */
export function groupRecords<R extends StationRecord & { readonly standing: RecordStanding }>(
  records: readonly R[],
): StationGroup<R>[] {
  const byDomes = groupBy(records, (record) => record.domes);
  const unnumbered = new Set(byDomes.get(null));
  const groups = [...byDomes].flatMap(([domes, members]) =>
    domes ? cluster(new Set(members), SAME_DOMES_RADIUS) : [],
  );
  grow(groups, unnumbered, SAME_PLACE_RADIUS);
  groups.push(...cluster(unnumbered, SAME_PLACE_RADIUS));

  const isCurrent = (group: readonly R[]): boolean => group.some(({ standing }) => standing === 'current');
  const isInUse = (group: readonly R[]): boolean => group.some(({ standing }) => standing !== 'superseded');
  const taken = new Map<string, number>();
  return groups.map((group) => {
    const { code, domes, xyz } = group[0];
    const namesakes = groups.filter((other) => domes !== null && other !== group && other[0].domes === domes);
    const contested = isInUse(group) && namesakes.some(isInUse);
    const needsPlace = !domes || (isCurrent(group) ? namesakes.some(isCurrent) : namesakes.length > 0);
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

/**
 * Chooses a point code, which is all that tells two stations with the same code apart in SINEX. It is the first of the
 * `wanted` codes that is free, or else the first free letter.
 */
export function freePoint(wanted: readonly string[], isTaken: (point: string) => boolean): string | undefined {
  return [...wanted, ...'ABCDEFGHIJKLMNOPQRSTUVWXYZ'].find((point) => point && !isTaken(point));
}
