// Solutions that already stand in a frame, and so need no Helmert parameters.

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

/** A series does even if nobody has said which frame that is. */
export function standsInFrame({ kind, statedFrame }: Dataset): boolean {
  return kind === 'series' || statedFrame !== null;
}

/** The name as it is stored. A name such as IGS14 stays, although it stands for an ITRF. */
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

/** For all of a network's solutions, and for its later files. Null takes the statement back. */
export async function restateNetwork(
  db: Db,
  name: string,
  frame: string | null,
): Promise<{ network: Network; changedCount: number }> {
  const { id } = await requireNetwork(db, name);
  const valid = frame === null ? null : await validStatedFrame(db, frame);
  const changedCount = await db.transaction().execute((transaction) => stateFrame(transaction, id, valid, 'all'));
  return { network: await requireNetwork(db, name), changedCount };
}

/** The way from one frame to another, each a published or a loaded one. Undefined if nothing links them. */
export type WayFinder = (from: string, to: string) => Transformation | undefined;

/** `frames` are the loaded ones. One of an earlier revision, which comes first, stands for its name. */
export function wayFinder(frames: readonly Pick<Frame, 'nameKey' | 'realizes'>[]): WayFinder {
  const publishedAs = (name: string): string | undefined =>
    frames.find((frame) => frame.nameKey === nameKey(name))?.realizes ?? findPublished(name)?.name;
  return (from, to) => {
    const [start, end] = [publishedAs(from), publishedAs(to)];
    if (start !== undefined && end !== undefined) return transformation(start, end);
    return nameKey(from) === nameKey(to) ? { path: [to], sources: [], apply: (point) => point } : undefined;
  };
}

export async function loadWayFinder(db: Db, first?: Frame): Promise<WayFinder> {
  return wayFinder([...(first ? [first] : []), ...(await listFrames(db))]);
}

/** The frame of the latest of these solutions, which are oldest first, if every one of them has a stated frame. */
export function latestFrame(solutions: readonly Pick<Dataset, 'statedFrame'>[]): string | undefined {
  return solutions.every(({ statedFrame }) => statedFrame !== null)
    ? (solutions.at(-1)?.statedFrame ?? undefined)
    : undefined;
}

/** By stated frame, the way to `to`. Undefined unless there is one from every solution. */
export function waysTo(
  find: WayFinder,
  solutions: readonly Pick<Dataset, 'statedFrame'>[],
  to: string,
): Map<string | null, Transformation> | undefined {
  const ways = new Map<string | null, Transformation>();
  for (const from of new Set(solutions.map(({ statedFrame }) => statedFrame))) {
    const way = from === null ? undefined : find(from, to);
    if (!way) return undefined;
    ways.set(from, way);
  }
  return ways;
}
