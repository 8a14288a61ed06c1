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

// A result names each station by one of its records, whose id never changes.

export interface StationVelocity extends Omit<StackedStation, 'station'> {
  readonly recordId: number;
  /** As it was then, for exports. */
  readonly name: StationName;
  /** Undefined until it has been computed, and null with too few points. */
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
  /** Null where its stretch or its solution has been left out whole. */
  readonly residualEnu: Vec3 | null;
}

/** One version of a table's entry. */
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

export interface Provenance {
  /** With `asOf` filled in, so that it gives this result again. */
  readonly request: VelocityRequest & { readonly frame: string; readonly asOf: Epoch };
  readonly softwareVersion: string;
  readonly networkIds: readonly number[];
  /** The revisions that were read. */
  readonly solutionIds: readonly number[];
  /** Null where the solutions stand in a frame that is not loaded. */
  readonly frame: {
    readonly id: number;
    readonly name: string;
    readonly addedAt: Epoch;
    readonly contentSha256: string;
  } | null;
  readonly tableId: number;
  /** Of the stations whose table entries can change it. */
  readonly recordIds: readonly number[];
  readonly jumps: readonly UsedJump[];
  readonly periods: readonly UsedPeriod[];
  /** How many solutions' covariance matrices this run read. An update reads those that have changed. */
  readonly matricesRead: number;
}

/** What a stack and a single station's trajectory have in common. */
export interface Fitted {
  readonly referenceEpoch: Epoch;
  readonly varianceFactor: number | null;
  /** First those that were asked for, then the rest of the adjustment. */
  readonly stations: readonly StationVelocity[];
  readonly askedCount: number;
  readonly rejected: readonly RejectedPoint[];
  /** Its residuals name a station by its place in `stations`. */
  readonly frameFit: Omit<FrameFit, 'residuals'> & {
    readonly residuals: readonly (Omit<FrameResidual, 'station'> & { readonly station: number })[];
  };
  /** Those that the datum stations define. Empty where the result stays in the series' own frame. */
  readonly datumParameters: readonly HelmertParameter[];
  /** No solution has Helmert parameters: all are series, or stand in a frame. */
  readonly allStandInFrame: boolean;
  readonly hasSeveralNetworks: boolean;
  readonly warnings: readonly Notice[];
}

export interface VelocityField extends Fitted {
  /** What its coordinates are in. */
  readonly frameName: string;
  /** The published frames that it has been taken through. Never stored. */
  readonly framePath?: readonly string[];
  readonly skipped: readonly SkippedStation[];
  /** Each names its network by its place in `networks`. */
  readonly solutions: readonly SolutionFit[];
  readonly networks: readonly (StackedNetwork & { readonly networkId: number })[];
  readonly provenance: Provenance;
}

export function askedStations({ stations, askedCount }: Fitted): readonly StationVelocity[] {
  return stations.slice(0, askedCount);
}

/** The threes that a result's covariance is over, in its order: those of the stations that were asked for. */
export function covarianceThrees(field: Fitted): number[] {
  return [...new Set(askedStations(field).flatMap(({ threes }) => threes))];
}
