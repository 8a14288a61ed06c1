// The settings that every worker thread receives when it starts.

import { type BackendChoice, useBackend } from '../../../geodesy/linalg/backend.js';

export interface ThreadSettings {
  readonly databaseUrl: string;
  readonly backend: BackendChoice;
}

export interface ThreadData extends ThreadSettings {
  /** How many threads one task may keep busy. */
  readonly count: number;
  /** One integer in shared memory: how many threads are loading the native library. */
  readonly loading: Int32Array;
  /** One integer in shared memory: 1 once the pool is closing. */
  readonly closing: Int32Array;
}

/**
 * Ending a thread while it loads koffi aborts the whole process. The thread therefore counts itself in `loading`, and
 * the pool waits for that count to reach zero before it closes.
 */
export function loadBackendInThread({ backend, loading, closing }: ThreadData): void {
  Atomics.add(loading, 0, 1);
  try {
    if (Atomics.load(closing, 0) === 0) useBackend(backend);
  } finally {
    Atomics.sub(loading, 0, 1);
  }
}
