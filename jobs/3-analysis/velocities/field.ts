// The types that describe a cumulative solution. A result identifies each station by one of its station records,
// because a record's id never changes.

import type { StationName } from '../../../formats/input/station-name.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { HelmertParameter } from '../../../geodesy/coordinates/helmert.js';
import type { Vec3 } from '../../../geodesy/numerics/vector.js';
import type { FrameFit, FrameResidual } from '../../../geodesy/stack/frame-fit.js';
import type { SolutionFit } from '../../../geodesy/stack/residuals.js';
import type { StackedNetwork, StackedStation } from '../../../geodesy/stack/stack.js';
import type { Uncertainty } from '../../../geodesy/stack/uncertainty.js';
import type { JumpCause, JumpKind } from '../../../geodesy/stations/jump.js';
import type { Notice } from '../../1-base/notices/notice.js';
import type { VelocityRequest } from './options.js';

export interface StationVelocity extends Omit<StackedStation, 'station'> {
  readonly recordId: number;
  /** The station's name when the result was computed. Exports use it. */
  readonly name: StationName;
  /** The noise model and realistic sigmas. Undefined until they are computed, and null if there are too few points. */
  readonly uncertainty?: Uncertainty | null;
}

export interface SkippedStation {
  readonly recordId: number;
  readonly reason: string;
}

export interface RejectedPoint {
  readonly recordId: number;
  readonly solutionId: number;
  readonly epoch: Epoch;
  /** Null if the point's whole position segment, or its whole solution, was left out. */
  readonly residualEnu: Vec3 | null;
}

/** The version of a curation table's entry that a result used. */
interface UsedEntry {
  readonly id: string;
  readonly version: number;
  readonly recordId: number;
}

export interface UsedJump extends UsedEntry {
  readonly epoch: Epoch;
  readonly kind: JumpKind;
  readonly cause: JumpCause;
}

export interface UsedPeriod extends UsedEntry {
  readonly from: Epoch;
  readonly to: Epoch;
  readonly networkId: number | null;
}

/** What a result was computed from: enough to compute it again, and to tell whether it is stale. */
export interface Provenance {
  /** The request, with `frame` and `asOf` filled in so that it reproduces this result. */
  readonly request: VelocityRequest & { readonly frame: string; readonly asOf: Epoch };
  readonly softwareVersion: string;
  readonly networkIds: readonly number[];
  /** The ids of the revisions of solutions and station series that were read. */
  readonly solutionIds: readonly number[];
  /** Null where the solutions stand in a frame that is not loaded. */
  readonly frame: {
    readonly id: number;
    readonly name: string;
    readonly addedAt: Epoch;
    readonly contentSha256: string;
  } | null;
  readonly tableId: number;
  /** One record for each station whose entries in the curation table can change the result. */
  readonly recordIds: readonly number[];
  readonly jumps: readonly UsedJump[];
  readonly periods: readonly UsedPeriod[];
  /**
   * How many solutions' covariance matrices were read. An update reads only those of the solutions that have changed.
   */
  readonly matricesRead: number;
}

/** What a stack and a single station's trajectory have in common. */
export interface FittedMotion {
  readonly referenceEpoch: Epoch;
  readonly varianceFactor: number | null;
  /** The stations that were asked for, followed by the other stations of the adjustment. */
  readonly stations: readonly StationVelocity[];
  /** How many of `stations` were asked for. */
  readonly askedCount: number;
  readonly rejected: readonly RejectedPoint[];
  /** The fit to the frame. Each residual identifies its station by an index into `stations`. */
  readonly frameFit: Omit<FrameFit, 'residuals'> & {
    readonly residuals: readonly (Omit<FrameResidual, 'station'> & { readonly station: number })[];
  };
  /** The parameters that the datum stations define. Empty if the result stays in the frame that its data stands in. */
  readonly datumParameters: readonly HelmertParameter[];
  /**
   * True if no dataset has Helmert parameters, because each is a station series or a solution that stands in a frame.
   */
  readonly allStandInFrame: boolean;
  readonly hasSeveralNetworks: boolean;
  readonly warnings: readonly Notice[];
}

export interface VelocityField extends FittedMotion {
  /** The name of the frame that the coordinates are in. */
  readonly frameName: string;
  /** The published frames through which the result has been transformed since its adjustment. It is never stored. */
  readonly framePath?: readonly string[];
  readonly skipped: readonly SkippedStation[];
  /** Each fit identifies its network by an index into `networks`. */
  readonly solutions: readonly SolutionFit[];
  readonly networks: readonly (StackedNetwork & { readonly networkId: number })[];
  readonly provenance: Provenance;
}

export function askedStations({ stations, askedCount }: FittedMotion): readonly StationVelocity[] {
  return stations.slice(0, askedCount);
}

/**
 * The XYZ blocks that a result's covariance covers, in the covariance's order: those of the stations that were asked
 * for.
 */
export function covarianceBlocks(field: FittedMotion): number[] {
  return [...new Set(askedStations(field).flatMap(({ xyzBlocks }) => xyzBlocks))];
}
