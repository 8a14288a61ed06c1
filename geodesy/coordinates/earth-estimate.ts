import type { Epoch } from './epoch.js';

/** By their names in SINEX. */
export const ROTATION_PARAMETERS = ['XPO', 'YPO', 'XPOR', 'YPOR', 'UT', 'LOD'] as const;
export const GEOCENTRE_PARAMETERS = ['XGC', 'YGC', 'ZGC'] as const;
export type EarthParameter = (typeof ROTATION_PARAMETERS)[number] | (typeof GEOCENTRE_PARAMETERS)[number];

/** As published, in radians, radians a second, seconds or metres. */
export interface EarthEstimate {
  readonly parameter: EarthParameter;
  readonly epoch: Epoch;
  /** Older IGS files give a centre's geocentre beside the combined one, under that centre's code. Else empty. */
  readonly label: string;
  readonly value: number;
  readonly sigma: number | null;
  /** The producer held it to its a priori value. */
  readonly isFixed: boolean;
}
