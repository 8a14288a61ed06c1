import { createRequire } from 'node:module';
import { Worker } from 'node:worker_threads';
import { type Inverter, NotPositiveDefinite } from '../../../geodesy/linalg/invert.js';
import type { Matrix } from '../../../geodesy/linalg/matrix.js';
import { invertNext, matrixAt, newRing, type Ring, STATE } from './ring.js';
import type { ThreadData } from './settings.js';

/** Undefined for a matrix that is not positive definite. The inverse is gone when this returns. */
type OnInverse = (inverse: Matrix | undefined) => void;

/** Under this many rows, reading and adding a matrix cost nearly as much as inverting it, and more threads gain little. */
const ROWS_WORTH_SHARING = 900;
/** More threads than this would wait for the one that reads and adds. */
const MOST_THREADS = 4;
const MOST_BYTES = 2 ** 30;

let settings: ThreadData | undefined;

/** Lets this thread's tasks start others. */
export function allowInverters(own: ThreadData): void {
  settings = own;
}

/**
 * Inverts a run of matrices, on several threads where they are large. The inverses come back in order, so the sums made
 * of them do not depend on the threads. This thread takes its share, and all of them if the others never start.
 */
export class Inversions {
  private readonly ring: Ring;
  private readonly pending: OnInverse[] = [];
  private count = 0;

  constructor(total: number, mostRows: number) {
    const affordable = Math.floor(MOST_BYTES / (16 * mostRows ** 2));
    const threads =
      mostRows < ROWS_WORTH_SHARING ? 1 : Math.min(settings?.count ?? 1, MOST_THREADS, affordable, total >> 2);
    this.ring = newRing(threads > 1 ? 2 * threads : 1, mostRows);
    for (let i = 1; i < threads; i++) {
      const inverter = new Worker(createRequire(import.meta.url).resolve('#inverter'), {
        workerData: { settings, ring: this.ring },
      });
      // A failure that matters shows in the state of its matrix.
      inverter.on('error', () => {}).unref();
    }
  }

  /** Where the next matrix goes, in the upper triangle. */
  room(rows: number): Matrix {
    const place = this.count % this.ring.states.length;
    this.ring.rows[place] = rows;
    return matrixAt(this.ring, place);
  }

  /** Of the matrix in `room`. It may first have to hand over an earlier inverse. */
  invert(onInverse: OnInverse): void {
    const { states, count } = this.ring;
    Atomics.store(states, this.count % states.length, STATE.waiting);
    Atomics.store(count, 0, ++this.count);
    Atomics.notify(count, 0);
    if (this.pending.push(onInverse) === states.length) this.handOver();
  }

  finish(): void {
    while (this.pending.length > 0) this.handOver();
  }

  /** Call whatever has happened. */
  close(): void {
    Atomics.store(this.ring.count, 0, -1);
    Atomics.notify(this.ring.count, 0);
  }

  private handOver(): void {
    const { states } = this.ring;
    const place = (this.count - this.pending.length) % states.length;
    while (Atomics.load(states, place) <= STATE.taken)
      if (!invertNext(this.ring)) Atomics.wait(states, place, STATE.taken);
    const outcome = Atomics.exchange(states, place, STATE.empty);
    if (outcome === STATE.failed) throw new Error('A thread failed to invert a matrix');
    this.pending.shift()?.(outcome === STATE.inverted ? matrixAt(this.ring, place) : undefined);
  }
}

/** `Inverter`, on several threads where that pays. */
export const invertEach: Inverter = (sizes, fill, take) => {
  const inversions = new Inversions(sizes.length, Math.max(...sizes));
  try {
    for (const [k, size] of sizes.entries()) {
      fill(k, inversions.room(size));
      inversions.invert((inverse) => {
        if (!inverse) throw new NotPositiveDefinite(0);
        take(k, inverse);
      });
    }
    inversions.finish();
  } finally {
    inversions.close();
  }
};
