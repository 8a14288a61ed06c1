// The types that the files of this folder share. A source is a loaded frame, a saved solution, or a network's nearest
// solution, and a prediction is the position that one source gives for a station at the requested epoch.

import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Station } from '../../../db/stations/stations.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { Mat3, Vec3 } from '../../../geodesy/numerics/vector.js';
import type { PredictionBasis, SegmentBoundary, SourceFit } from '../../../geodesy/prediction/basis.js';
import type { StationEvent } from '../../../geodesy/prediction/event-errors.js';
import { type Transformation, transformation } from '../../../geodesy/published/transformation.js';
import type { Notice } from '../../1-base/notices/notice.js';

/** A station's motion according to a frame or a saved solution, in the requested frame. */
export interface StationMotion {
  /** The name of that frame or saved solution. */
  readonly name: string;
  /** The linear part, in m/yr. */
  readonly velocity: Vec3;
  /** The displacement from one epoch to the other, including post-seismic motion. */
  between(from: Epoch, to: Epoch): Vec3;
  readonly fit: SourceFit;
}

/** One source's coordinates of a station, at the requested epoch and in the requested frame. */
export interface Prediction {
  readonly kind: 'FRAME' | 'SAVED' | 'SOLUTION';
  /** The name of the frame, the saved solution or the network. */
  readonly name: string;
  readonly solution?: Dataset;
  /** The names of the frames that the transformation passes through, from the source's frame to the requested frame. */
  readonly path: readonly string[];
  readonly xyz: Vec3;
  /** The covariance that the source's own sigmas give at the epoch, if it has any. */
  readonly formalBlock: Mat3 | null;
  /**
   * The formal covariance in the middle of the source's data. The errors of propagating the position to the epoch are
   * added to it.
   */
  readonly dataBlock: Mat3 | null;
  readonly motion?: StationMotion;
  readonly basis: PredictionBasis;
  /** The epoch for which the source gives its position. */
  readonly referenceEpoch: Epoch;
  /** The breaks in the motion that lie, or may lie, between the source's data and the epoch. */
  readonly crossedBreaks: readonly SegmentBoundary[];
  readonly notices: readonly Notice[];
}

export interface PredictionQuery {
  readonly stations: readonly Station[];
  /** For each station, its earthquakes and accepted jumps. */
  readonly events: readonly (readonly StationEvent[])[];
  readonly epoch: Epoch;
  /** A published frame, or else a loaded frame that realizes no published one. */
  readonly frame: { readonly name: string; readonly isPublished: boolean };
  /** The table whose outlier periods count. */
  readonly tableId: number;
  /** Whether the frame, saved solution or network of this name may be used as a source. */
  allows(name: string): boolean;
}

export function recordIdsOfStations(stations: readonly Station[]): number[] {
  return stations.flatMap(({ recordIds }) => recordIds);
}

/** The transformation from a source's frame to the requested frame, or undefined if there is none. */
export function transformationFrom(
  source: { name: string; realizes: string | null },
  { frame }: PredictionQuery,
): Transformation | undefined {
  if (frame.isPublished) return source.realizes === null ? undefined : transformation(source.realizes, frame.name);
  return source.name === frame.name ? { path: [frame.name], sources: [], apply: (point) => point } : undefined;
}
