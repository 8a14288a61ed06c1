// A thread that does nothing but invert the matrices of one ring.
import { workerData } from 'node:worker_threads';
import { invertNext, type Ring } from './ring.js';
import { loadBackendInThread, type ThreadData } from './settings.js';

const { settings, ring }: { settings: ThreadData; ring: Ring } = workerData;
loadBackendInThread(settings);
for (let count = 0; count >= 0 && Atomics.load(settings.closing, 0) === 0; count = Atomics.load(ring.count, 0)) {
  if (!invertNext(ring)) Atomics.wait(ring.count, 0, count);
}
