// A ring buffer of matrices in shared memory. One thread fills its slots in turn, and any thread can take a matrix and
// invert it in place.

import { invertInPlace, NotPositiveDefinite } from '../../../geodesy/linalg/invert.js';
import type { Matrix } from '../../../geodesy/linalg/matrix.js';

export const SLOT_STATE = { empty: 0, waiting: 1, taken: 2, inverted: 3, singular: 4, failed: 5 } as const;

export interface MatrixRing {
  readonly memory: readonly Float64Array[];
  /** For each slot, its `SLOT_STATE`. */
  readonly states: Int32Array;
  /** For each slot, the number of rows of its matrix. */
  readonly rows: Int32Array;
  /** One integer: how many matrices have been put in so far, or −1 once the ring is closed. */
  readonly count: Int32Array;
}

export function newRing(slotCount: number, mostRows: number): MatrixRing {
  const integers = (length: number): Int32Array => new Int32Array(new SharedArrayBuffer(4 * length));
  const memory = Array.from({ length: slotCount }, () => new Float64Array(new SharedArrayBuffer(8 * mostRows ** 2)));
  return { memory, states: integers(slotCount), rows: integers(slotCount), count: integers(1) };
}

export function matrixAt({ memory, rows }: MatrixRing, slot: number): Matrix {
  return { rows: rows[slot], cols: rows[slot], data: memory[slot].subarray(0, rows[slot] ** 2) };
}

/** Inverts the oldest matrix that no thread has taken yet. Returns false if there is no such matrix. */
export function invertNext(ring: MatrixRing): boolean {
  const { states } = ring;
  for (let age = 0, count = Atomics.load(ring.count, 0); count >= 0 && age < states.length; age++) {
    const slot = (count + age) % states.length;
    if (Atomics.compareExchange(states, slot, SLOT_STATE.waiting, SLOT_STATE.taken) !== SLOT_STATE.waiting) continue;
    let outcome: number = SLOT_STATE.failed;
    try {
      invertInPlace(matrixAt(ring, slot));
      outcome = SLOT_STATE.inverted;
    } catch (error) {
      if (!(error instanceof NotPositiveDefinite)) throw error;
      outcome = SLOT_STATE.singular;
    } finally {
      Atomics.store(states, slot, outcome);
      Atomics.notify(states, slot);
    }
    return true;
  }
  return false;
}
