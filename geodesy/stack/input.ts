// What a stack is given: the observations, their stations and solutions, and the options.

import type { Epoch } from '../coordinates/epoch.js';
import type { PostSeismicTerm, Trajectory } from '../coordinates/frame.js';
import type { HelmertParameter } from '../coordinates/helmert.js';
import type { Weighting } from '../coordinates/weighting.js';
import type { Vec3 } from '../numerics/vector.js';
import type { Jump } from '../stations/jump.js';
import type { RelaxationShape } from '../trajectory/relaxation.js';
import type { Observations } from './observations.js';

/**
 * Metres: the least expected displacement at which an earthquake counts for a station. A whole catalogue holds
 * thousands of earthquakes that are expected to move a station by less.
 */
export const LEAST_AFFECTING_DISPLACEMENT = 0.001;

/** An earthquake in the catalogue that is expected to have moved a given station. */
export interface AffectingEarthquake {
  readonly id: string;
  readonly epoch: Epoch;
  /** Metres: the station's expected displacement. */
  readonly displacement: number;
}

export interface StackStation {
  readonly id: string;
  /** The station's rows in the observations, in any order. */
  readonly rows: Int32Array;
  /** Oldest first. */
  readonly jumps: readonly Jump[];
  /** Post-seismic terms that are subtracted from its positions, except where estimated terms replace them. */
  readonly known: readonly PostSeismicTerm[];
  readonly earthquakes?: readonly AffectingEarthquake[];
  /** The station's trajectory in the reference frame, if the frame has the station. */
  readonly frame?: Trajectory;
  readonly isDatum: boolean;
  /** The position at which its equations are linearised. By default, its first observed position. */
  readonly anchor?: Vec3;
}

export interface StackSolution {
  /** The value that `Observations.solution` has for this solution. */
  readonly id: number;
  /** The index of its network, from 0. */
  readonly network: number;
  /**
   * True if its coordinates already stand in a frame, as those of a station series do. It then gets no Helmert
   * parameters.
   */
  readonly standsInFrame: boolean;
}

export interface StackOptions {
  readonly weighting: Weighting;
  /**
   * The Helmert parameters that are estimated for each solution, and that the frame therefore defines. The remaining
   * parameters of the datum come from the solutions themselves.
   */
  readonly parameters: readonly HelmertParameter[];
  /** The frequencies of the seasonal terms, in cycles a year. */
  readonly frequencies: readonly number[];
  /** The shape of the post-seismic terms to estimate after an EARTHQUAKE jump. By default, none are estimated. */
  readonly relaxation?: RelaxationShape;
  /**
   * Fixed post-seismic time constants in years, or SHARED to find those that best fit all of an earthquake's stations
   * together. By default, each station gets its own.
   */
  readonly timeConstants?: readonly number[] | 'SHARED';
  /** Metres. Stations this close share their velocity. */
  readonly sharingRadius?: number;
  /** Whether to reject outlying positions, and weak or misfitting datum stations. */
  readonly rejectOutliers: boolean;
  readonly estimateVarianceFactors: boolean;
  /**
   * If all of the data stands in a frame, the result stays in that frame, unless this transforms it onto the datum
   * stations.
   */
  readonly alignSeries?: boolean;
  /** The epoch of the reported positions. By default, the middle of the data. */
  readonly referenceEpoch?: Epoch;
  /** The epoch t0 of the position unknowns. It changes no result. By default, the middle of the data. */
  readonly origin?: Epoch;
}

export interface StackInput extends StackOptions {
  readonly observations: Observations;
  readonly stations: readonly StackStation[];
  readonly solutions: readonly StackSolution[];
}

/** For each row of the observations, the index of its solution in `solutions`, or −1. */
export function solutionIndices(
  observations: Observations,
  solutions: readonly Pick<StackSolution, 'id'>[],
): Int32Array {
  const indexOfId = new Map(solutions.map(({ id }, i) => [id, i]));
  return observations.solution.map((id) => indexOfId.get(id) ?? -1);
}
