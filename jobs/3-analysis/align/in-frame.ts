// Finds the transformation from the frame that a result is in to the published frame that `inFrame` asks for.

import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { requirePublished } from '../../../geodesy/published/names.js';
import { type Transformation, transformation } from '../../../geodesy/published/transformation.js';
import { requireFrame } from '../../1-base/lookup/lookup.js';
import type { TransformationFinder } from '../../2-archive/frames/stated-frames.js';
import { type Corrections, correctionsOf } from '../../2-archive/observations/corrections.js';
import type { AlignmentRequest } from './request.js';

function cannotTransformError(why: string): DensifyError {
  return new DensifyError('BAD_USER_INPUT', `The result cannot be transformed to another frame: ${why}`);
}

export function realizesNoFrameError(name: string): DensifyError {
  return cannotTransformError(
    `${name} is not known to realize a published frame. Load it again with \`densify frame add --realizes\`.`,
  );
}

/** The transformation from the frame that an alignment targets to the published frame `to`. */
export async function transformationFromTarget(
  db: Db,
  alignment: AlignmentRequest | undefined,
  to: string,
): Promise<Transformation> {
  requirePublished(to);
  if (alignment?.frame === undefined)
    throw cannotTransformError('it is not aligned to a frame, so its own frame is unknown. Align it to one.');
  const { name, realizes } = await requireFrame(db, alignment.frame);
  if (realizes === null) throw realizesNoFrameError(name);
  return transformation(realizes, to);
}

/**
 * The corrections that bring unaligned datasets into the frame `to`. Each dataset must have a stated frame from which a
 * published transformation leads there.
 */
export function correctionsInto(find: TransformationFinder, datasets: readonly Dataset[], to: string): Corrections {
  const frames = [...new Set(datasets.map(({ statedFrame }) => statedFrame))];
  const unlinked = frames.filter((frame) => frame === null || !find(frame, to));
  const unlinkedDataset = datasets.find(({ statedFrame }) => unlinked.includes(statedFrame));
  if (!unlinkedDataset) return correctionsOf(find, datasets, { frameName: to });
  throw cannotTransformError(
    `${unlinkedDataset.fileName} names no published frame. Give a SINEX solution an alignment, or say which frame it stands in with \`densify ingest --stated-frame\`.`,
  );
}
