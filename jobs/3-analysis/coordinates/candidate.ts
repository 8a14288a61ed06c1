import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Station } from '../../../db/stations/stations.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import type { Mat3, Vec3 } from '../../../geodesy/numerics/vector.js';
import type { Basis, Break, Fit } from '../../../geodesy/prediction/basis.js';
import type { StationEvent } from '../../../geodesy/prediction/event-errors.js';
import { type Transformation, transformation } from '../../../geodesy/published/transformation.js';
import type { Notice } from '../../1-base/notices/notice.js';

/** How a station moves, by a frame or a saved solution, in the frame that was asked for. */
export interface Motion {
  /** The name of that frame or saved solution. */
  readonly name: string;
  /** The linear part, in m/yr. */
  readonly velocity: Vec3;
  /** With the post-seismic part. */
  between(from: Epoch, to: Epoch): Vec3;
  readonly fit: Fit;
}

/** One source's coordinates of a station, at the epoch and in the frame that were asked for. */
export interface Candidate {
  readonly kind: 'FRAME' | 'SAVED' | 'SOLUTION';
  /** Of the frame, the saved solution or the network. */
  readonly name: string;
  readonly solution?: Dataset;
  readonly path: readonly string[];
  readonly xyz: Vec3;
  /** The covariance that the source's own sigmas give at the epoch, if it has any. */
  readonly formalBlock: Mat3 | null;
  /** The formal covariance amid its data, to which the errors of carrying it to the epoch are added. */
  readonly dataBlock: Mat3 | null;
  readonly motion?: Motion;
  readonly basis: Basis;
  /** The epoch for which the source gives its position. */
  readonly referenceEpoch: Epoch;
  /** The breaks of its motion that lie between its data and the epoch, or may. */
  readonly crossedBreaks: readonly Break[];
  readonly notices: readonly Notice[];
}

export interface Wanted {
  readonly stations: readonly Station[];
  /** For each station, its earthquakes and accepted jumps. */
  readonly events: readonly (readonly StationEvent[])[];
  readonly epoch: Epoch;
  /** A published frame, or else a loaded one that realizes none. */
  readonly frame: { readonly name: string; readonly isPublished: boolean };
  /** The table whose outlier periods count. */
  readonly tableId: number;
  /** Whether a frame or a network may serve. */
  allows(name: string): boolean;
}

export function recordsOf(stations: readonly Station[]): number[] {
  return stations.flatMap(({ recordIds }) => recordIds);
}

/** Undefined where the wanted frame cannot be reached from that one. */
export function wayFrom(
  source: { name: string; realizes: string | null },
  { frame }: Wanted,
): Transformation | undefined {
  if (frame.isPublished) return source.realizes === null ? undefined : transformation(source.realizes, frame.name);
  return source.name === frame.name ? { path: [frame.name], sources: [], apply: (point) => point } : undefined;
}
