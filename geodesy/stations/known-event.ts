import type { Epoch } from '../coordinates/epoch.js';
import type { JumpCause } from './jump.js';

/** An equipment change or an earthquake, which may have moved a station. */
export interface KnownEvent {
  readonly epoch: Epoch;
  readonly cause: JumpCause;
  /** How often such an event causes a jump: HIGH for an antenna or an earthquake, MEDIUM for a receiver, LOW for firmware. */
  readonly odds: 'HIGH' | 'MEDIUM' | 'LOW';
  readonly description: string;
}
