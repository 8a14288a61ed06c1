// The pool of worker threads that runs heavy tasks, so that the main thread stays free to answer requests.

import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { DensifyError } from '../../../errors/densify-error.js';
import { useBackend } from '../../../geodesy/linalg/backend.js';
import type { TaskControl } from './control.js';
import type { ThreadData, ThreadSettings } from './settings.js';
import type { Task, TaskCall, TaskReply } from './task.js';

const IDLE_MS = 5 * 60_000;

export interface Threads {
  readonly count: number;
  /**
   * Loads the large-matrix back end in the calling thread, and returns its name. That keeps a native library mapped
   * while worker threads start and end.
   */
  loadBackend(): string;
  /** Runs a task in a worker thread. Stopping the control cancels the task's database statements. */
  run<Input, Output>(task: Task<Input, Output>, input: NoInfer<Input>, control?: TaskControl): Promise<Output>;
  /** How many tasks wait for a thread. */
  waiting(): number;
  close(): Promise<void>;
}

/** The threads start on first use. One of them is then kept alive, because starting a thread takes half a second. */
export function newThreads(count: number, settings: ThreadSettings): Threads {
  const [loading, closing] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4)));
  let pool: Piscina | undefined;
  let backend: string | undefined;
  const loadBackend = (): string => {
    backend ??= useBackend(settings.backend);
    return backend;
  };
  return {
    count,
    loadBackend,
    waiting: () => pool?.queueSize ?? 0,
    async run<Input, Output>(task: Task<Input, Output>, input: Input, control?: TaskControl) {
      if (closing[0] === 1) throw new Error('The worker threads have been stopped.');
      loadBackend();
      pool ??= new Piscina({
        filename: createRequire(import.meta.url).resolve('#thread'),
        workerData: { ...settings, count, loading, closing } satisfies ThreadData,
        minThreads: 1,
        maxThreads: count,
        idleTimeout: IDLE_MS,
        // An idle thread must keep its event loop running, to notice when its database connection closes.
        atomics: 'disabled',
      });
      const reply: TaskReply = await pool.run({ name: task.name, input, control } satisfies TaskCall);
      if (reply.kind === 'refused') throw new DensifyError(reply.code, reply.message);
      return reply.output as Output;
    },
    async close() {
      Atomics.store(closing, 0, 1);
      while (Atomics.load(loading, 0) > 0) await sleep(10);
      await pool?.destroy();
    },
  };
}
