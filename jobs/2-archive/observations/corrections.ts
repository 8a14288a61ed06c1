// The one place where stored positions are corrected as they are read, for histories, stacks, detection and offsets.
// The only correction is the transformation of positions that stand in a stated frame into one common frame.
import type { Frame } from '../../../db/frames/frames.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Epoch } from '../../../geodesy/coordinates/epoch.js';
import { type Point, type Transformation, targetFrameOf } from '../../../geodesy/published/transformation.js';
import {
  latestStatedFrame,
  loadTransformationFinder,
  standsInFrame,
  type TransformationFinder,
  transformationsTo,
} from '../frames/stated-frames.js';

export interface Corrections {
  /** The ids of the datasets that stand in a frame. They are read as published, and get no Helmert parameters. */
  readonly inFrame: ReadonlySet<number>;
  /** By dataset id, the transformation into the common frame. */
  readonly transformations: ReadonlyMap<number, Transformation>;
  /** For positions that have been aligned: the transformation from the frame of the alignment, whatever their dataset. */
  readonly afterAlignment?: Transformation;
  /** The common frame. Undefined if it is unknown, or if no transformation links the datasets' frames. */
  readonly frameName?: string;
  /** Whether the common frame is the one that was asked for. */
  readonly isAsAsked: boolean;
}

export interface CorrectionRequest {
  /** The frame to transform the positions into. By default, the stated frame of the latest dataset. */
  readonly frameName?: string;
  /** The loaded frame of that name, if there is one. */
  readonly frame?: Frame;
  /** Assumes that a solution without a stated frame already stands in `frameName`. */
  readonly assumesFrame?: boolean;
}

/**
 * If the datasets cannot all be transformed into the requested frame, they are transformed into the frame of the latest
 * dataset, where that is possible.
 */
export function correctionsOf(
  find: TransformationFinder,
  datasets: readonly Dataset[],
  { frameName, assumesFrame }: CorrectionRequest = {},
): Corrections {
  const stated = datasets
    .filter((dataset) => assumesFrame || standsInFrame(dataset))
    .map(({ id, statedFrame }) => ({ id, statedFrame: statedFrame ?? (assumesFrame ? (frameName ?? null) : null) }));
  const inFrame = new Set(stated.map(({ id }) => id));
  if (stated.length === 0) return { inFrame, transformations: new Map(), isAsAsked: true };
  for (const to of [frameName, latestStatedFrame(stated)]) {
    const byFrame = to === undefined ? undefined : transformationsTo(find, stated, to);
    if (!byFrame) continue;
    const transformations = new Map(
      stated.map(({ id, statedFrame }) => [id, byFrame.get(statedFrame) as Transformation]),
    );
    return { inFrame, transformations, frameName: to, isAsAsked: to === (frameName ?? to) };
  }
  return { inFrame, transformations: new Map(), isAsAsked: false };
}

export async function loadCorrections(
  db: Db,
  datasets: readonly Dataset[],
  request: CorrectionRequest = {},
): Promise<Corrections> {
  return correctionsOf(await loadTransformationFinder(db, request.frame), datasets, request);
}

export function correctionsAfterAlignment(afterAlignment: Transformation): Corrections {
  return {
    inFrame: new Set(),
    transformations: new Map(),
    afterAlignment,
    frameName: targetFrameOf(afterAlignment),
    isAsAsked: true,
  };
}

/** Undefined for a dataset whose positions stay as they are. */
function transformationOf(
  { transformations, afterAlignment }: Corrections,
  datasetId: number,
): Transformation | undefined {
  const transformation = afterAlignment ?? transformations.get(datasetId);
  return transformation && transformation.path.length > 1 ? transformation : undefined;
}

/** The names of the frames that a dataset's transformation passes through, from its own frame to the common frame. */
export function framePathOf(corrections: Corrections, datasetId: number): readonly string[] | undefined {
  return (corrections.afterAlignment ?? corrections.transformations.get(datasetId))?.path;
}

export function isCorrected(corrections: Corrections, datasetId: number): boolean {
  return transformationOf(corrections, datasetId) !== undefined;
}

/** A position of one of the datasets, with its corrections applied. */
export function corrected<P extends Point>(corrections: Corrections, datasetId: number, point: P, epoch: Epoch): P {
  return transformationOf(corrections, datasetId)?.apply(point, epoch) ?? point;
}

/** Describes how a dataset is read. Positions that an earlier run has read can be used again only if this has not changed. */
export function readingOf(corrections: Corrections, datasetId: number): string {
  if (!corrections.inFrame.has(datasetId)) return 'free';
  return `published ${transformationOf(corrections, datasetId)?.path.join() ?? ''}`;
}
