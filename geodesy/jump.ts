import { type Epoch, SECOND } from './epoch.js';

export const JUMP_KINDS = ['POSITION', 'VELOCITY'] as const;
export type JumpKind = (typeof JUMP_KINDS)[number];

export const JUMP_CAUSES = ['ANTENNA', 'RECEIVER', 'EARTHQUAKE', 'PROCESSING', 'OTHER', 'UNKNOWN'] as const;
export type JumpCause = (typeof JUMP_CAUSES)[number];

/** Data at its very epoch comes after it. */
export interface Jump {
  readonly epoch: Epoch;
  readonly kind: JumpKind;
}

/** The same earthquake can differ by a second between lists. */
export const SAME_EVENT = 2 * SECOND;

export function isSameEvent(a: Epoch, b: Epoch): boolean {
  return Math.abs(a - b) <= SAME_EVENT;
}
