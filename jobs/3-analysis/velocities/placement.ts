// Which of a stack's solutions are used as published, and how they reach one frame.

import type { Frame } from '../../../db/frames/frames.js';
import type { Solution } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import type { Transformation } from '../../../geodesy/published/transformation.js';
import { type Observations, placeAt } from '../../../geodesy/stack/observations.js';
import { latestFrame, loadWayFinder, standsInFrame, waysTo } from '../../2-archive/frames/stated-frames.js';

export interface Placement {
  /** The ids of the solutions that get no Helmert parameters. */
  readonly inFrame: ReadonlySet<number>;
  /** By solution id, for those that are transformed as they are read. */
  readonly ways: ReadonlyMap<number, Transformation>;
  /** The frame that all of those solutions then stand in. Undefined if that is unknown, or not one frame. */
  readonly frameName?: string;
  /** Whether that is the frame that was asked for. */
  readonly isAsAsked: boolean;
}

export interface PlacementRequest {
  /** By default, the latest solution's own. */
  readonly frameName?: string;
  /** The loaded frame of that name. */
  readonly frame?: Frame;
  /** Takes a solution without a stated frame to stand in that frame too. */
  readonly assumesFrame?: boolean;
}

/** Solutions that cannot reach the frame that is asked for are at least brought into one frame of their own. */
export async function placeSolutions(
  db: Db,
  solutions: readonly Solution[],
  { frameName, frame, assumesFrame }: PlacementRequest = {},
): Promise<Placement> {
  const own = solutions
    .filter((solution) => assumesFrame || standsInFrame(solution))
    .map(({ id, statedFrame }) => ({ id, statedFrame: statedFrame ?? (assumesFrame ? (frameName ?? null) : null) }));
  const inFrame = new Set(own.map(({ id }) => id));
  if (own.length === 0) return { inFrame, ways: new Map(), isAsAsked: true };
  const find = await loadWayFinder(db, frame);
  for (const to of [frameName, latestFrame(own)]) {
    const byFrame = to === undefined ? undefined : waysTo(find, own, to);
    if (!byFrame) continue;
    const ways = own.flatMap(({ id, statedFrame }) => {
      const way = byFrame.get(statedFrame) as Transformation;
      return way.path.length > 1 ? [[id, way] as const] : [];
    });
    return { inFrame, ways: new Map(ways), frameName: to, isAsAsked: to === (frameName ?? to) };
  }
  return { inFrame, ways: new Map(), isAsAsked: false };
}

/** Transforms the rows from `first` up to `end`, in place. */
export function transformRows({ ways }: Placement, table: Observations, first: number, end: number): void {
  for (let row = first; ways.size > 0 && row < end; row++) {
    const way = ways.get(table.solution[row]);
    if (way) table.xyz.set(way.apply({ xyz: placeAt(table, row) }, table.epoch[row]).xyz, 3 * row);
  }
}

/** How a solution is read. Positions that an earlier run has read serve again only if this is the same. */
export function readingOf({ inFrame, ways }: Placement, solutionId: number): string {
  return inFrame.has(solutionId) ? `published ${ways.get(solutionId)?.path.join() ?? ''}` : 'free';
}
