import { type Epoch, SECOND } from './epoch.js';

export type JumpKind = 'POSITION' | 'VELOCITY';

export type JumpCause = 'ANTENNA' | 'RECEIVER' | 'EARTHQUAKE' | 'PROCESSING' | 'OTHER' | 'UNKNOWN';

/** Data at its very epoch comes after it. */
export interface Jump {
  readonly epoch: Epoch;
  readonly kind: JumpKind;
  readonly cause?: JumpCause;
}

/** The same earthquake can differ by a second between lists. */
const SAME_EVENT = 2 * SECOND;

export function isSameEvent(a: Epoch, b: Epoch): boolean {
  return Math.abs(a - b) <= SAME_EVENT;
}
