import { type BackendChoice, useBackend } from '../../../geodesy/linalg/backend.js';

export interface ThreadSettings {
  readonly databaseUrl: string;
  readonly backend: BackendChoice;
}

export interface ThreadData extends ThreadSettings {
  /** How many threads one task may keep busy. */
  readonly count: number;
  /** Shared: how many threads are loading the native library, and 1 once the pool is closing. */
  readonly loading: Int32Array;
  readonly closing: Int32Array;
}

/** Ending a thread while it loads koffi aborts the process, so the pool waits for this before it closes. */
export function loadBackendInThread({ backend, loading, closing }: ThreadData): void {
  Atomics.add(loading, 0, 1);
  try {
    if (Atomics.load(closing, 0) === 0) useBackend(backend);
  } finally {
    Atomics.sub(loading, 0, 1);
  }
}
