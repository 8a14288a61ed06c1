// From the frame that a result is in to a published one.

import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { requirePublished } from '../../../geodesy/published/names.js';
import { type Transformation, transformation } from '../../../geodesy/published/transformation.js';
import { requireFrame } from '../../1-base/lookup/lookup.js';
import type { WayFinder } from '../../2-archive/frames/stated-frames.js';
import { type Corrections, correctionsOf } from '../../2-archive/observations/corrections.js';
import type { AlignmentRequest } from './request.js';

function cannot(why: string): DensifyError {
  return new DensifyError('BAD_USER_INPUT', `It cannot be had in another frame: ${why}`);
}

export function realizesNone(name: string): DensifyError {
  return cannot(`${name} is not known to realize a published one. Load it again with --realizes.`);
}

export async function fromAlignment(
  db: Db,
  alignment: AlignmentRequest | undefined,
  to: string,
): Promise<Transformation> {
  requirePublished(to);
  if (alignment?.frame === undefined) throw cannot('only a frame says what it realizes. Align it to one.');
  const { name, realizes } = await requireFrame(db, alignment.frame);
  if (realizes === null) throw realizesNone(name);
  return transformation(realizes, to);
}

/** For datasets that are not aligned. Each must stand in a frame from which a published transformation leads to `to`. */
export function correctionsInto(find: WayFinder, datasets: readonly Dataset[], to: string): Corrections {
  const frames = [...new Set(datasets.map(({ statedFrame }) => statedFrame))];
  const unlinked = frames.filter((frame) => frame === null || !find(frame, to));
  const stray = datasets.find(({ statedFrame }) => unlinked.includes(statedFrame));
  if (!stray) return correctionsOf(find, datasets, { frameName: to });
  throw cannot(
    `${stray.fileName} names no published frame. Give a SINEX solution an alignment, or say which frame it stands in with \`densify ingest --stated-frame\`.`,
  );
}
