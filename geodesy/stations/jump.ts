import { type Epoch, SECOND } from '../coordinates/epoch.js';

export const JUMP_KINDS = ['POSITION', 'VELOCITY'] as const;
export type JumpKind = (typeof JUMP_KINDS)[number];

export const JUMP_CAUSES = ['EARTHQUAKE', 'ANTENNA', 'RECEIVER', 'PROCESSING', 'OTHER', 'UNKNOWN'] as const;
export type JumpCause = (typeof JUMP_CAUSES)[number];

/** Of a jump or an outlier period in a table. */
export const REVIEW_STATUSES = ['PROPOSED', 'ACCEPTED', 'REJECTED'] as const;
export type ReviewStatus = (typeof REVIEW_STATUSES)[number];

/** Data at its very epoch comes after it. */
export interface Jump {
  readonly epoch: Epoch;
  readonly kind: JumpKind;
  readonly cause?: JumpCause;
  /** Of the catalogue's earthquake that it was made for. */
  readonly earthquakeId?: string | null;
}

export function earthquakesIn(jumps: readonly Jump[]): Epoch[] {
  return jumps.filter(({ cause }) => cause === 'EARTHQUAKE').map(({ epoch }) => epoch);
}

/** The same earthquake can differ by a second between lists. */
const SAME_EVENT = 2 * SECOND;

export function isSameEvent(a: Epoch, b: Epoch): boolean {
  return Math.abs(a - b) <= SAME_EVENT;
}
