import type { Epoch } from '../coordinates/epoch.js';
import type { JumpCause } from './jump.js';

/** An equipment change or an earthquake, which may have moved a station. */
export interface KnownEvent {
  readonly epoch: Epoch;
  readonly cause: JumpCause;
  /**
   * How likely such an event is to cause a jump: HIGH for an antenna or a near earthquake, MEDIUM for a receiver, a
   * remounted antenna or a distant earthquake, and LOW for firmware.
   */
  readonly jumpLikelihood: 'HIGH' | 'MEDIUM' | 'LOW';
  readonly description: string;
}
