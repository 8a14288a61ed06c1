// The entry point of an inverter thread, which inverts the matrices of one ring until the ring or the pool is closed.
import { workerData } from 'node:worker_threads';
import { invertNext, type MatrixRing } from './matrix-ring.js';
import { loadBackendInThread, type ThreadData } from './settings.js';

const { settings, ring }: { settings: ThreadData; ring: MatrixRing } = workerData;
loadBackendInThread(settings);
for (let count = 0; count >= 0 && Atomics.load(settings.closing, 0) === 0; count = Atomics.load(ring.count, 0)) {
  if (!invertNext(ring)) Atomics.wait(ring.count, 0, count);
}
