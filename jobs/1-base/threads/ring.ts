// Matrices in shared memory, which any thread can take and invert.
import { invertInPlace, NotPositiveDefinite } from '../../../geodesy/linalg/invert.js';
import type { Matrix } from '../../../geodesy/linalg/matrix.js';

export const STATE = { empty: 0, waiting: 1, taken: 2, inverted: 3, singular: 4, failed: 5 } as const;

export interface Ring {
  readonly memory: readonly Float64Array[];
  /** For each place. */
  readonly states: Int32Array;
  readonly rows: Int32Array;
  /** How many matrices have been put in, or −1 when no more will be. */
  readonly count: Int32Array;
}

export function newRing(places: number, mostRows: number): Ring {
  const integers = (length: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * length));
  const memory = Array.from({ length: places }, () => new Float64Array(new SharedArrayBuffer(8 * mostRows ** 2)));
  return { memory, states: integers(places), rows: integers(places), count: integers(1) };
}

export function matrixAt({ memory, rows }: Ring, place: number): Matrix {
  return { rows: rows[place], cols: rows[place], data: memory[place].subarray(0, rows[place] ** 2) };
}

/** Inverts the oldest matrix that nobody has taken. False if there is none. */
export function invertNext(ring: Ring): boolean {
  const { states } = ring;
  for (let age = 0, count = Atomics.load(ring.count, 0); count >= 0 && age < states.length; age++) {
    const place = (count + age) % states.length;
    if (Atomics.compareExchange(states, place, STATE.waiting, STATE.taken) !== STATE.waiting) continue;
    let outcome: number = STATE.failed;
    try {
      invertInPlace(matrixAt(ring, place));
      outcome = STATE.inverted;
    } catch (error) {
      if (!(error instanceof NotPositiveDefinite)) throw error;
      outcome = STATE.singular;
    } finally {
      Atomics.store(states, place, outcome);
      Atomics.notify(states, place);
    }
    return true;
  }
  return false;
}
