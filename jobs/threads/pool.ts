import { createRequire } from 'node:module';
import { setTimeout as sleep } from 'node:timers/promises';
import { Piscina } from 'piscina';
import { DensifyError } from '../../geodesy/error.js';
import { useBackend } from '../../geodesy/linalg/backend.js';
import type { ThreadData, ThreadSettings } from './settings.js';
import type { TaskInput, TaskName, TaskOutput, TaskReply } from './tasks.js';

const IDLE_MS = 5 * 60_000;

/** Worker threads, started on first use. One then stays, since starting it takes half a second. */
export class Threads {
  private pool: Piscina | undefined;
  private backend: string | undefined;
  private readonly loading = new Int32Array(new SharedArrayBuffer(4));
  private readonly closing = new Int32Array(new SharedArrayBuffer(4));

  constructor(
    readonly count: number,
    private readonly settings: ThreadSettings,
  ) {}

  /** Returns the large-matrix back end's name. Loading it in this thread as well keeps a native library mapped while workers come and go. */
  loadBackend(): string {
    this.backend ??= useBackend(this.settings.backend);
    return this.backend;
  }

  async run<Name extends TaskName>(name: Name, input: TaskInput<Name>): Promise<TaskOutput<Name>> {
    if (this.closing[0] === 1) throw new Error('The worker threads have been stopped.');
    this.loadBackend();
    this.pool ??= new Piscina({
      filename: createRequire(import.meta.url).resolve('#thread'),
      workerData: {
        ...this.settings,
        count: this.count,
        loading: this.loading,
        closing: this.closing,
      } satisfies ThreadData,
      minThreads: 1,
      maxThreads: this.count,
      idleTimeout: IDLE_MS,
      // An idle thread must keep its event loop, to hear its database connection close.
      atomics: 'disabled',
    });
    const reply: TaskReply = await this.pool.run({ name, input });
    if (reply.kind === 'refused') throw new DensifyError(reply.code, reply.message);
    return reply.output as TaskOutput<Name>;
  }

  async close(): Promise<void> {
    Atomics.store(this.closing, 0, 1);
    while (Atomics.load(this.loading, 0) > 0) await sleep(10);
    await this.pool?.destroy();
  }
}
