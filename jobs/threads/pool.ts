import { createRequire } from 'node:module';
import { Piscina } from 'piscina';
import { DensifyError } from '../../geodesy/error.js';
import { useBackend } from '../../geodesy/linalg/backend.js';
import type { TaskInput, TaskName, TaskOutput, TaskReply, ThreadSettings } from './tasks.js';

const IDLE_MS = 5 * 60_000;

/** Worker threads, started on first use. */
export class Threads {
  private pool: Piscina | undefined;
  private backend: string | undefined;
  private closed = false;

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
    if (this.closed) throw new Error('The worker threads have been stopped.');
    this.loadBackend();
    this.pool ??= new Piscina({
      filename: createRequire(import.meta.url).resolve('#thread'),
      workerData: this.settings,
      minThreads: 0,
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
    this.closed = true;
    await this.pool?.destroy();
  }
}
