// Spreads the inversion of many covariance matrices, such as those of a stack's solutions, over several threads.

import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { type Inverter, NotPositiveDefinite } from '../../../geodesy/linalg/invert.js';
import type { Matrix } from '../../../geodesy/linalg/matrix.js';
import { invertNext, type MatrixRing, matrixAt, newRing, SLOT_STATE } from './matrix-ring.js';
import type { ThreadData } from './settings.js';

/**
 * Receives an inverse, or undefined if the matrix is not positive definite. The memory of the inverse is reused once
 * the callback returns.
 */
type OnInverse = (inverse: Matrix | undefined) => void;

/**
 * Below this many rows, reading a matrix and adding it to the normal equations cost nearly as much as inverting it, so
 * more threads gain little.
 */
const ROWS_WORTH_SHARING = 900;
/** Any further threads would only wait for the thread that reads the matrices and adds their inverses. */
const MOST_THREADS = 4;
/** The limit on the shared memory for matrices. Each thread needs two matrices of 8 bytes an element. */
const MOST_BYTES = 2 ** 30;

let settings: ThreadData | undefined;

/**
 * Allows the tasks of this thread to start inverter threads. Until it is called, they invert every matrix themselves.
 */
export function enableInverterThreads(threadData: ThreadData): void {
  settings = threadData;
}

/**
 * Inverts a sequence of matrices, on several threads if they are large. The inverses are delivered in order, so sums of
 * them do not depend on the number of threads. The calling thread inverts matrices too, and inverts all of them if the
 * other threads never start.
 */
export class Inversions {
  private readonly ring: MatrixRing;
  private readonly pending: OnInverse[] = [];
  private count = 0;

  constructor(matrixCount: number, mostRows: number) {
    const threadsInMemory = Math.floor(MOST_BYTES / (16 * mostRows ** 2));
    const threads =
      mostRows < ROWS_WORTH_SHARING
        ? 1
        : Math.min(settings?.count ?? 1, MOST_THREADS, threadsInMemory, matrixCount >> 2);
    this.ring = newRing(threads > 1 ? 2 * threads : 1, mostRows);
    for (let i = 1; i < threads; i++) {
      const inverter = new Worker(createRequire(import.meta.url).resolve('#inverter'), {
        workerData: { settings, ring: this.ring },
      });
      // The error can be ignored here: if a thread fails during an inversion, it marks that matrix as failed.
      inverter.on('error', () => {}).unref();
    }
  }

  /** Returns the memory for the next matrix. Fill its upper triangle, and then call `invert`. */
  nextMatrix(rows: number): Matrix {
    const slot = this.count % this.ring.states.length;
    this.ring.rows[slot] = rows;
    return matrixAt(this.ring, slot);
  }

  /**
   * Queues the matrix from `nextMatrix` for inversion. If the ring is then full, this waits for the oldest inverse and
   * delivers it.
   */
  invert(onInverse: OnInverse): void {
    const { states, count } = this.ring;
    Atomics.store(states, this.count % states.length, SLOT_STATE.waiting);
    Atomics.store(count, 0, ++this.count);
    Atomics.notify(count, 0);
    if (this.pending.push(onInverse) === states.length) this.deliverOldest();
  }

  /** Waits for all remaining inverses, and delivers them. */
  finish(): void {
    while (this.pending.length > 0) this.deliverOldest();
  }

  /** Lets the inverter threads end. Always call it, even after an error. */
  close(): void {
    Atomics.store(this.ring.count, 0, -1);
    Atomics.notify(this.ring.count, 0);
  }

  private deliverOldest(): void {
    const { states } = this.ring;
    const slot = (this.count - this.pending.length) % states.length;
    while (Atomics.load(states, slot) <= SLOT_STATE.taken)
      if (!invertNext(this.ring)) Atomics.wait(states, slot, SLOT_STATE.taken);
    const outcome = Atomics.exchange(states, slot, SLOT_STATE.empty);
    if (outcome === SLOT_STATE.failed) throw new Error('A thread failed to invert a matrix');
    this.pending.shift()?.(outcome === SLOT_STATE.inverted ? matrixAt(this.ring, slot) : undefined);
  }
}

/** An `Inverter` that uses several threads if the matrices are large enough to gain from them. */
export const invertEach: Inverter = (sizes, fill, onInverse) => {
  const inversions = new Inversions(sizes.length, Math.max(...sizes));
  try {
    for (const [k, size] of sizes.entries()) {
      fill(k, inversions.nextMatrix(size));
      inversions.invert((inverse) => {
        if (!inverse) throw new NotPositiveDefinite(0);
        onInverse(k, inverse);
      });
    }
    inversions.finish();
  } finally {
    inversions.close();
  }
};
