import { type Progress, UNHEARD } from '../../../geodesy/numerics/progress.js';

/** Memory that a task shares with its caller: how far it is in millionths, 1 once it should stop, and the work afforded so far. */
export type Control = Int32Array;

const [DONE, STOP, AFFORDED] = [0, 1, 2];
const WHOLE = 1e6;
const TICKS_PER_SECOND = 1e4;
const POLL_MS = 50;

/** Ends a task that nobody waits for any more. */
export class Stopped extends Error {
  constructor() {
    super('The task was stopped.');
  }
}

export function newControl(): Control {
  return new Int32Array(new SharedArrayBuffer(12));
}

export function shareDone(control: Control): number {
  return Atomics.load(control, DONE) / WHOLE;
}

export function stop(control: Control): void {
  Atomics.store(control, STOP, 1);
}

/** Whether so much more work stays within the limit, with all that shares the control. If so, it is counted. */
export function afford(control: Control | undefined, seconds: number, limitSeconds = Infinity): boolean {
  if (!control || limitSeconds === Infinity) return seconds <= limitSeconds;
  if (Atomics.load(control, AFFORDED) / TICKS_PER_SECOND + seconds > limitSeconds) return false;
  Atomics.add(control, AFFORDED, Math.ceil(seconds * TICKS_PER_SECOND));
  return true;
}

/** Runs `work` with a signal that follows the control, whenever the thread waits. */
export async function withSignal<T>(control: Control, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
  const aborter = new AbortController();
  const poll = (): void => {
    if (Atomics.load(control, STOP) === 1) aborter.abort(new Stopped());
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

/** The task's side. It never goes back. */
export function progressOf(control: Control | undefined): Progress {
  if (!control) return UNHEARD;
  return (share) => {
    if (Atomics.load(control, STOP) === 1) throw new Stopped();
    if (share > shareDone(control)) Atomics.store(control, DONE, Math.floor(share * WHOLE));
  };
}
