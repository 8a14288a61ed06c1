import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { DensifyError } from '../../../errors/densify-error.js';
import { useBackend } from '../../../geodesy/linalg/backend.js';
import type { Control } from './control.js';
import type { ThreadData, ThreadSettings } from './settings.js';
import type { Task, TaskCall, TaskReply } from './task.js';

const IDLE_MS = 5 * 60_000;

export interface Threads {
  readonly count: number;
  /** Returns the large-matrix back end's name. Loading it in this thread as well keeps a native library mapped while workers come and go. */
  loadBackend(): string;
  /** Stopping the control ends the task's statements. */
  run<Input, Output>(task: Task<Input, Output>, input: NoInfer<Input>, control?: Control): Promise<Output>;
  /** How many tasks wait for a thread. */
  waiting(): number;
  close(): Promise<void>;
}

/** Worker threads, started on first use. One then stays, since starting it takes half a second. */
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
    async run<Input, Output>(task: Task<Input, Output>, input: Input, control?: Control) {
      if (closing[0] === 1) throw new Error('The worker threads have been stopped.');
      loadBackend();
      pool ??= new Piscina({
        filename: createRequire(import.meta.url).resolve('#thread'),
        workerData: { ...settings, count, loading, closing } satisfies ThreadData,
        minThreads: 1,
        maxThreads: count,
        idleTimeout: IDLE_MS,
        // An idle thread must keep its event loop, to hear its database connection close.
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
