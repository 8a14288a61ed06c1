// Stated frames: sets the frame in which a network's coordinates are declared to stand, so that they need no Helmert
// parameters, and finds the transformations between such frames.

import { type Frame, findFrame, listFrames } from '../../../db/frames/frames.js';
import type { Network } from '../../../db/networks/networks.js';
import { stateFrame } from '../../../db/networks/stated-frames.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import type { Db } from '../../../db/sql/connect.js';
import { nameKey } from '../../../db/sql/expressions.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { printable, quoted } from '../../../formats/input/text.js';
import { findPublished } from '../../../geodesy/published/names.js';
import { type Transformation, transformation } from '../../../geodesy/published/transformation.js';
import { requireNetwork } from '../../1-base/lookup/lookup.js';

/** A station series always stands in a frame, even if it is not known which. */
export function standsInFrame({ kind, statedFrame }: Dataset): boolean {
  return kind === 'series' || statedFrame !== null;
}

/**
 * Checks the name of a stated frame, and returns the spelling to store. An alias such as IGS14 is kept, and not
 * replaced by the ITRF that it stands for.
 */
export async function validStatedFrame(db: Db, given: string): Promise<string> {
  const name = printable(given);
  const [loaded, published] = [await findFrame(db, name), findPublished(name)];
  if (loaded) return loaded.name;
  if (published) return nameKey(published.name) === nameKey(name) ? published.name : name;
  throw new DensifyError(
    'NOT_FOUND',
    `The stated frame ${quoted(given)} is neither a published frame, such as ITRF2014 or IGS20, nor a loaded one. Check the name, or load the frame with \`densify frame add\`.`,
  );
}

/**
 * Sets the stated frame of all of a network's solutions, and of the files that it receives later. Null withdraws the
 * stated frame.
 */
export async function setStatedFrame(
  db: Db,
  name: string,
  frame: string | null,
): Promise<{ network: Network; changedCount: number }> {
  const { id } = await requireNetwork(db, name);
  const valid = frame === null ? null : await validStatedFrame(db, frame);
  const changedCount = await db.transaction().execute((transaction) => stateFrame(transaction, id, valid, 'all'));
  return { network: await requireNetwork(db, name), changedCount };
}

/**
 * Finds the transformation between two frames, each of which is published or loaded. Returns undefined if none links
 * them.
 */
export type TransformationFinder = (from: string, to: string) => Transformation | undefined;

/**
 * `frames` are the loaded frames. If two have the same name, the first is used, so a caller can put an earlier revision
 * in front.
 */
export function transformationFinder(frames: readonly Pick<Frame, 'nameKey' | 'realizes'>[]): TransformationFinder {
  const publishedAs = (name: string): string | undefined =>
    frames.find((frame) => frame.nameKey === nameKey(name))?.realizes ?? findPublished(name)?.name;
  return (from, to) => {
    const [start, end] = [publishedAs(from), publishedAs(to)];
    if (start !== undefined && end !== undefined) return transformation(start, end);
    return nameKey(from) === nameKey(to) ? { path: [to], sources: [], apply: (point) => point } : undefined;
  };
}

/** `preferred` takes precedence over the current revision of the loaded frame of the same name. */
export async function loadTransformationFinder(db: Db, preferred?: Frame): Promise<TransformationFinder> {
  return transformationFinder([...(preferred ? [preferred] : []), ...(await listFrames(db))]);
}

/**
 * The stated frame of the last dataset in a list that is ordered oldest first. Undefined unless every dataset has a
 * stated frame.
 */
export function latestStatedFrame(datasets: readonly Pick<Dataset, 'statedFrame'>[]): string | undefined {
  return datasets.every(({ statedFrame }) => statedFrame !== null)
    ? (datasets.at(-1)?.statedFrame ?? undefined)
    : undefined;
}

/**
 * For each stated frame of the datasets, the transformation into the frame `to`. Undefined unless every dataset can be
 * transformed.
 */
export function transformationsTo(
  find: TransformationFinder,
  datasets: readonly Pick<Dataset, 'statedFrame'>[],
  to: string,
): Map<string | null, Transformation> | undefined {
  const byFrame = new Map<string | null, Transformation>();
  for (const from of new Set(datasets.map(({ statedFrame }) => statedFrame))) {
    const found = from === null ? undefined : find(from, to);
    if (!found) return undefined;
    byFrame.set(from, found);
  }
  return byFrame;
}
