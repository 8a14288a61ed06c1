import { type Progress, UNHEARD } from '../../geodesy/progress.js';

/** Memory that a task shares with its caller: how far it is in millionths, and 1 once it should stop. */
export type Control = Int32Array;

const [DONE, STOP] = [0, 1];
const WHOLE = 1e6;

/** Ends a task that nobody waits for any more. */
export class Stopped extends Error {
  constructor() {
    super('The task was stopped.');
  }
}

export function newControl(): Control {
  return new Int32Array(new SharedArrayBuffer(8));
}

export function shareDone(control: Control): number {
  return Atomics.load(control, DONE) / WHOLE;
}

export function stop(control: Control): void {
  Atomics.store(control, STOP, 1);
}

/** The task's side. It never goes back. */
export function progressOf(control: Control | undefined): Progress {
  if (!control) return UNHEARD;
  return (share) => {
    if (Atomics.load(control, STOP) === 1) throw new Stopped();
    if (share > shareDone(control)) Atomics.store(control, DONE, Math.floor(share * WHOLE));
  };
}
