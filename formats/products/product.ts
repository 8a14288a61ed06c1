import type { Constrained } from '../../geodesy/constraints/constrained.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Equipment } from '../../geodesy/equipment/equipment.js';
import type { Vec3 } from '../../geodesy/numerics/vector.js';
import type { StationName } from '../input/station-name.js';
import type { Models } from '../sinex/models.js';
import type { DataSpan, Sinex } from '../sinex/sinex.js';

export interface ProductStation extends StationName, DataSpan {
  readonly epoch: Epoch;
  readonly xyz: Vec3;
  /** True for a reference station, on which the datum is defined. */
  readonly isReference: boolean;
  readonly equipment: readonly Equipment[];
}

/** One epoch's coordinates, as Densify publishes them. */
export interface Product {
  /** Three letters or digits. */
  readonly agency: string;
  readonly title: string;
  readonly software: string;
  /** The name of the frame, or of the network that stands for one. */
  readonly datum: string;
  readonly created: Epoch;
  readonly start: Epoch;
  readonly end: Epoch;
  readonly comments: readonly string[];
  readonly inputs: NonNullable<Sinex['inputs']>;
  readonly stations: readonly ProductStation[];
  readonly models: Models;
}

export type ProductMatrices = Omit<Constrained, 'xyz'>;
