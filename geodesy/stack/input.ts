import type { Epoch } from '../coordinates/epoch.js';
import type { PostSeismicTerm, Trajectory } from '../coordinates/frame.js';
import type { HelmertParameter } from '../coordinates/helmert.js';
import type { Weighting } from '../coordinates/weighting.js';
import type { Vec3 } from '../numerics/vector.js';
import type { Jump } from '../stations/jump.js';
import type { RelaxationShape } from '../trajectory/relaxation.js';
import type { Observations } from './observations.js';

/** Metres. A whole catalogue holds thousands of earthquakes that are expected to move a station less. */
export const LEAST_FELT = 0.001;

/** An earthquake of the catalogue that has a station within its reach. */
export interface FeltEarthquake {
  readonly id: string;
  readonly epoch: Epoch;
  /** Metres: about how far it has moved the station. */
  readonly displacement: number;
}

export interface StackStation {
  readonly id: string;
  /** Its rows of the observations, in any order. */
  readonly rows: Int32Array;
  /** Oldest first. */
  readonly jumps: readonly Jump[];
  /** Post-seismic motion that is taken out of its positions, unless an estimate takes its place. */
  readonly known: readonly PostSeismicTerm[];
  readonly earthquakes?: readonly FeltEarthquake[];
  readonly frame?: Trajectory;
  readonly isDatum: boolean;
  /** Where its equations are linearised. By default, at its first position. */
  readonly anchor?: Vec3;
}

export interface StackSolution {
  /** As in the observations. */
  readonly id: number;
  /** From 0. */
  readonly network: number;
  /** It already stands in a frame, as a station's series does, so it has no Helmert parameters. */
  readonly standsInFrame: boolean;
}

export interface StackOptions {
  readonly weighting: Weighting;
  /** Those that each solution gets, and that the frame then defines. The others come from the solutions' own datum. */
  readonly parameters: readonly HelmertParameter[];
  /** The seasonal terms, in cycles a year. */
  readonly frequencies: readonly number[];
  /** What to estimate after an earthquake jump. By default, nothing. */
  readonly relaxation?: RelaxationShape;
  /** In years, or SHARED for those that fit all of an earthquake's stations best. By default, each station has its own. */
  readonly timeConstants?: readonly number[] | 'SHARED';
  /** Metres. Stations this close share their velocity. */
  readonly sharingRadius?: number;
  /** Of observations, and of datum stations. */
  readonly rejectOutliers: boolean;
  readonly estimateVarianceFactors: boolean;
  /** A stack of series alone stays in their frame, unless this moves it onto the datum stations. */
  readonly alignSeries?: boolean;
  /** By default, the middle of the data. */
  readonly referenceEpoch?: Epoch;
  /** When the unknown positions hold. It changes no result. By default, the middle of the data. */
  readonly origin?: Epoch;
}

export interface StackInput extends StackOptions {
  readonly observations: Observations;
  readonly stations: readonly StackStation[];
  readonly solutions: readonly StackSolution[];
}

/** For each row, its solution's place in the list. */
export function solutionIndices(
  observations: Observations,
  solutions: readonly Pick<StackSolution, 'id'>[],
): Int32Array {
  const places = new Map(solutions.map(({ id }, i) => [id, i]));
  return observations.solution.map((id) => places.get(id) ?? -1);
}
