// Lets a caller follow the progress of a task in a worker thread, stop the task, and limit its computing time.

import { NO_PROGRESS, type Progress } from '../../../geodesy/numerics/progress.js';

/**
 * Three integers in memory that a task shares with its caller: the progress in millionths, a flag that is 1 once the
 * task should stop, and the computing time reserved so far, in ticks.
 */
export type TaskControl = Int32Array;

const [PROGRESS_INDEX, STOP_INDEX, RESERVED_INDEX] = [0, 1, 2];
const MILLIONTHS = 1e6;
const TICKS_PER_SECOND = 1e4;
const POLL_MS = 50;

/** Thrown inside a task to end it, when its caller has stopped waiting for the result. */
export class TaskStopped extends Error {
  constructor() {
    super('The task was stopped.');
  }
}

export function newControl(): TaskControl {
  return new Int32Array(new SharedArrayBuffer(12));
}

export function fractionDone(control: TaskControl): number {
  return Atomics.load(control, PROGRESS_INDEX) / MILLIONTHS;
}

export function requestStop(control: TaskControl): void {
  Atomics.store(control, STOP_INDEX, 1);
}

/**
 * Reserves `seconds` of computing time, and returns true, if the total of all tasks that share the control stays within
 * the limit. Otherwise it reserves nothing.
 */
export function tryReserve(control: TaskControl | undefined, seconds: number, limitSeconds = Infinity): boolean {
  if (!control || limitSeconds === Infinity) return seconds <= limitSeconds;
  if (Atomics.load(control, RESERVED_INDEX) / TICKS_PER_SECOND + seconds > limitSeconds) return false;
  Atomics.add(control, RESERVED_INDEX, Math.ceil(seconds * TICKS_PER_SECOND));
  return true;
}

/**
 * Runs `work` with a signal that aborts once the control is stopped. A timer polls the control, so the signal can abort
 * only while the thread is waiting.
 */
export async function withSignal<T>(control: TaskControl, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const aborter = new AbortController();
  const poll = (): void => {
    if (Atomics.load(control, STOP_INDEX) === 1) aborter.abort(new TaskStopped());
  };
  poll();
  aborter.signal.throwIfAborted();
  const timer = setInterval(poll, POLL_MS);
  try {
    return await work(aborter.signal);
  } finally {
    clearInterval(timer);
  }
}

/**
 * The callback through which a task reports its progress. It throws `TaskStopped` once the control is stopped. The
 * recorded progress never decreases.
 */
export function progressOf(control: TaskControl | undefined): Progress {
  if (!control) return NO_PROGRESS;
  return (fraction) => {
    if (Atomics.load(control, STOP_INDEX) === 1) throw new TaskStopped();
    if (fraction > fractionDone(control)) Atomics.store(control, PROGRESS_INDEX, Math.floor(fraction * MILLIONTHS));
  };
}
