import type { Epoch } from './epoch.js';

/** The Earth rotation parameters, and below them the geocentre's coordinates, by their names in SINEX. */
export const ROTATION_PARAMETERS = ['XPO', 'YPO', 'XPOR', 'YPOR', 'UT', 'LOD'] as const;
export const GEOCENTRE_PARAMETERS = ['XGC', 'YGC', 'ZGC'] as const;
export type EarthParameter = (typeof ROTATION_PARAMETERS)[number] | (typeof GEOCENTRE_PARAMETERS)[number];

/**
 * An Earth rotation or geocentre estimate as its producer published it, in radians, radians per second, seconds or
 * metres.
 */
export interface EarthEstimate {
  readonly parameter: EarthParameter;
  readonly epoch: Epoch;
  /**
   * Older IGS files give each centre's geocentre beside the combined one. The label is then that centre's code, and is
   * otherwise empty.
   */
  readonly label: string;
  readonly value: number;
  readonly sigma: number | null;
  /** True if the producer fixed the parameter at its a priori value. */
  readonly isFixed: boolean;
}
