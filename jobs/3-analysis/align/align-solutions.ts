// The entry point for aligning many solutions. It takes what it can from the cache, and computes the rest in a thread.

import { earthquakeCatalogueVersion } from '../../../db/curation/earthquakes.js';
import { sha256 } from '../../../db/files/files.js';
import { type Dataset, isSolution } from '../../../db/solutions/dataset.js';
import type { Position } from '../../../db/solutions/positions.js';
import { listSolutions } from '../../../db/solutions/solutions.js';
import { identityVersion } from '../../../db/stations/records.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import type { Workspace } from '../../1-base/workspace/workspace.js';
import { acceptedPeriods } from '../../2-archive/tables/periods.js';
import { alignmentCache } from './cache.js';
import type { AlignmentItem } from './compute.js';
import { computeAlignments } from './compute.js';
import { requireAffordable } from './cost.js';
import { type AlignmentOutcome, hasCoordinatesFor } from './outcome.js';
import type { Alignment } from './request.js';
import { matchingSolution } from './targets.js';

export interface DatasetToAlign {
  readonly dataset: Dataset;
  /** The positions whose aligned coordinates are needed. */
  readonly positions: readonly Position[];
}

const SERIES_NOT_ALIGNED =
  'A station series cannot be aligned: it has no reference stations, and already stands in a frame. Leave the alignment out.';

/** Whether a cached outcome has all that is asked for. A cached failure always does. */
function isSufficient(
  outcome: AlignmentOutcome | undefined,
  { positions }: DatasetToAlign,
  withSigmas: boolean,
): outcome is AlignmentOutcome {
  if (outcome?.kind !== 'aligned') return outcome !== undefined;
  return (
    (!withSigmas || outcome.blocks !== undefined) &&
    positions.every((position) => hasCoordinatesFor(outcome, position, withSigmas))
  );
}

/**
 * Returns an outcome for each item, in order. A reference station that is in one of the table's outlier periods is left
 * out of the fit.
 */
export async function alignSolutions(
  workspace: Workspace,
  alignment: Alignment,
  items: readonly DatasetToAlign[],
  options: { tableId: number; withSigmas: boolean },
): Promise<AlignmentOutcome[]> {
  const { db, threads } = workspace;
  const alignments = workspace.caches.of(alignmentCache);
  const { target, references } = alignment;
  const gpsWeeks = items.flatMap(({ dataset }) => (isSolution(dataset) ? dataset.gpsWeek : []));
  const [identity, catalogue, periods, targets] = await Promise.all([
    identityVersion(db),
    earthquakeCatalogueVersion(db),
    acceptedPeriods(
      db,
      options.tableId,
      references?.flatMap(({ recordIds }) => recordIds),
    ),
    target.kind === 'network' ? listSolutions(db, { networkIds: [target.id], gpsWeeks }) : [],
  ]);
  const targetsByWeek = groupBy(targets, ({ gpsWeek }) => gpsWeek);
  const sharedKey = sha256(JSON.stringify([identity, catalogue, alignment])).slice(0, 32);

  const outcomes = new Array<AlignmentOutcome>(items.length);
  const misses: { at: number; key: string; item: AlignmentItem }[] = [];
  for (const [at, item] of items.entries()) {
    const solution = item.dataset;
    if (solution.kind === 'series') {
      outcomes[at] = { kind: 'failed', reason: SERIES_NOT_ALIGNED };
      continue;
    }
    const targetSolution =
      targets.length > 0 ? matchingSolution(solution, targetsByWeek.get(solution.gpsWeek)) : undefined;
    const overlapping = periods.filter(({ fromEpoch, toEpoch }) =>
      [solution, targetSolution].some((s) => s && fromEpoch <= s.lastEpoch && toEpoch >= s.firstEpoch),
    );
    const key = `${solution.id} ${targetSolution?.id} ${sharedKey} ${overlapping.length > 0 && JSON.stringify(overlapping)}`;
    const cached = alignments.get(key);
    if (isSufficient(cached, item, options.withSigmas)) outcomes[at] = cached;
    else
      misses.push({
        at,
        key,
        item: {
          solution,
          target: targetSolution,
          periods: overlapping,
          recordIds: item.positions.map(({ recordId }) => recordId),
        },
      });
  }
  if (misses.length === 0) return outcomes;

  const task = { alignment, items: misses.map(({ item }) => item), withSigmas: options.withSigmas };
  requireAffordable(workspace, task);
  const computed = await threads.run(computeAlignments, task);
  for (const [i, { at, key }] of misses.entries()) {
    outcomes[at] = computed[i];
    alignments.set(key, computed[i]);
  }
  return outcomes;
}
