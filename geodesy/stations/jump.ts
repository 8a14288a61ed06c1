import { type Epoch, SECOND } from '../coordinates/epoch.js';

export const JUMP_KINDS = ['POSITION', 'VELOCITY'] as const;
export type JumpKind = (typeof JUMP_KINDS)[number];

export const JUMP_CAUSES = ['EARTHQUAKE', 'ANTENNA', 'RECEIVER', 'PROCESSING', 'OTHER', 'UNKNOWN'] as const;
export type JumpCause = (typeof JUMP_CAUSES)[number];

/** The review status of a jump or an outlier period in a curation table. */
export const REVIEW_STATUSES = ['PROPOSED', 'ACCEPTED', 'REJECTED'] as const;
export type ReviewStatus = (typeof REVIEW_STATUSES)[number];

/** A discontinuity in a station's position or velocity. Data at exactly its epoch counts as after the jump. */
export interface Jump {
  readonly epoch: Epoch;
  readonly kind: JumpKind;
  readonly cause?: JumpCause;
  /** The catalogue's id of the earthquake for which the jump was created. */
  readonly earthquakeId?: string | null;
}

export function earthquakesIn(jumps: readonly Jump[]): Epoch[] {
  return jumps.filter(({ cause }) => cause === 'EARTHQUAKE').map(({ epoch }) => epoch);
}

/** Two lists can give the same earthquake times that differ by a second. */
const SAME_EVENT = 2 * SECOND;

export function isSameEvent(a: Epoch, b: Epoch): boolean {
  return Math.abs(a - b) <= SAME_EVENT;
}
