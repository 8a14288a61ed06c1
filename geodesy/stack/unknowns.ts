import type { Layout, Observation, Stretch, Track } from './layout.js';

/** Where a stretch's position and velocity start in the vector of unknowns. */
export interface Slot {
  readonly track: Track;
  readonly stretch: Stretch;
  readonly position: number;
  readonly velocity: number;
}

export interface Unknowns {
  readonly count: number;
  /** By station, oldest first. */
  readonly slots: readonly Slot[];
  slotOf(key: Stretch | Observation): Slot;
}

export function numberUnknowns({ tracks }: Layout): Unknowns {
  const slots: Slot[] = [];
  const index = new Map<Stretch | Observation, Slot>();
  let count = 0;
  for (const track of tracks) {
    for (const leg of track.legs) {
      const velocity = count;
      count += 3;
      for (const stretch of leg) {
        const slot = { track, stretch, position: count, velocity };
        count += 3;
        slots.push(slot);
        for (const key of [stretch, ...stretch.observations]) index.set(key, slot);
      }
    }
  }
  return { count, slots, slotOf: (key) => index.get(key) as Slot };
}
