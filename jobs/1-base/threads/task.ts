import type { Db } from '../../../db/sql/connect.js';
import type { ErrorCode } from '../../../errors/codes.js';
import type { TaskControl } from './control.js';

/**
 * Heavy work for a worker thread. It reads through that thread's own connection, so matrices never cross the main thread.
 * Only the function's name is sent to the thread, so the function must be listed in 5-automation/tasks/registry.ts.
 */
export type Task<Input, Output> = (db: Db, input: Input) => Promise<Output>;

export interface TaskCall {
  readonly name: string;
  readonly input: unknown;
  readonly control?: TaskControl;
}

/** A refusal is returned as a value, because a thrown error would lose its class and its code between threads. */
export type TaskReply =
  | { readonly kind: 'done'; readonly output: unknown }
  | { readonly kind: 'refused'; readonly code: ErrorCode; readonly message: string };
