import type { Epoch } from '../../geodesy/epoch.js';
import type { StackedSegment } from '../../geodesy/stack/solve.js';
import type { Vec3 } from '../../geodesy/vector.js';

// Finished jobs store these as JSON, so a change here needs a migration. They name stations by site, which never changes.

export interface StationVelocity {
  readonly siteId: number;
  readonly segments: readonly StackedSegment[];
  readonly wrmsEnu: Vec3;
  readonly observationCount: number;
  readonly hasPostSeismic: boolean;
}

export interface SkippedStation {
  readonly siteId: number;
  readonly reason: string;
}

export interface RejectedPoint {
  readonly siteId: number;
  readonly solutionId: number;
  readonly epoch: Epoch;
}

export interface VelocityField {
  readonly referenceEpoch: Epoch;
  readonly solutionCount: number;
  readonly varianceFactor: number | null;
  readonly stations: readonly StationVelocity[];
  readonly skipped: readonly SkippedStation[];
  readonly datumSiteIds: readonly number[];
  readonly rejected: readonly RejectedPoint[];
  readonly warnings: readonly string[];
}
