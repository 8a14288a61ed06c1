import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { StackedStation } from '../../geodesy/stack/stack.js';
import type { Uncertainty } from '../../geodesy/stack/uncertainty.js';
import type { StationName } from '../input/station-name.js';

export interface CumulativeStation extends Omit<StackedStation, 'station'> {
  readonly name: StationName;
  readonly uncertainty?: Uncertainty | null;
}

/** A cumulative solution, as the writers take it. */
export interface Cumulative {
  readonly frameName: string;
  readonly referenceEpoch: Epoch;
  readonly created: Epoch;
  /** Lines of free text: what made it, and from what. */
  readonly comments: readonly string[];
  readonly stations: readonly CumulativeStation[];
  /** rad/yr. If it is given, the tables' horizontal velocities are relative to this rotation. */
  readonly rotation?: Vec3;
}
