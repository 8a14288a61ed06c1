// The part of an alignment that runs in a thread: it reads positions, targets and covariances in chunks, and aligns
// each solution.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { earthquakeCatalogueVersion } from '../../../db/curation/earthquakes.js';
import { trajectories } from '../../../db/frames/frames.js';
import { type CovariancePart, inChunks, readCovariances } from '../../../db/solutions/covariances.js';
import type { Solution } from '../../../db/solutions/dataset.js';
import { type Position, positionsIn, positionsOfEach } from '../../../db/solutions/positions.js';
import { matrixVariant } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import { recordIdsOf } from '../../../db/stations/records.js';
import { usesTargetCovariance } from '../../../geodesy/alignment/methods.js';
import { groupBy } from '../../../geodesy/numerics/group-by.js';
import { type AcceptedPeriod, outlierTest } from '../../2-archive/tables/periods.js';
import { alignOne } from './align-one.js';
import { unmodelledMotion } from './moved-references.js';
import type { AlignmentOutcome } from './outcome.js';
import type { AlignmentProblem } from './problem.js';
import type { Alignment } from './request.js';
import { type ReferenceTargetOf, targetsInFrame, targetsInSolution } from './targets.js';

export interface AlignmentItem {
  readonly solution: Solution;
  /** The target network's solution of the same week, if the target is a network and has one. */
  readonly target?: Solution;
  readonly periods: readonly AcceptedPeriod[];
  /** The station records whose aligned coordinates are needed. */
  readonly recordIds: readonly number[];
}

export interface AlignmentTask {
  readonly alignment: Alignment;
  readonly items: readonly AlignmentItem[];
  readonly withSigmas: boolean;
}

/** Keeps only the positions of the requested stations and of the reference stations. */
function buildProblem(
  item: AlignmentItem,
  all: readonly Position[],
  targetOf: ReferenceTargetOf,
  isOutlier: (position: Position) => boolean,
): AlignmentProblem {
  const requested = new Set(item.recordIds);
  const positions: Position[] = [];
  const references: AlignmentProblem['references'][number][] = [];
  for (const position of all) {
    const found = targetOf(position);
    if (found) {
      const { target, block, entry, excluded, unmodelled } = found;
      references.push({
        target,
        block,
        entry,
        unmodelled,
        index: positions.length,
        excluded: excluded || isOutlier(position),
      });
    }
    if (found || requested.has(position.recordId)) positions.push(position);
  }
  return { solution: item.solution, target: item.target, positions, references };
}

function solutionCovariancePart(
  { solution, positions }: AlignmentProblem,
  removeConstraints: boolean,
): CovariancePart | undefined {
  const variant = matrixVariant(solution, removeConstraints);
  return variant && { solutionId: solution.id, variant, entries: positions.map(({ entry }) => entry) };
}

function targetCovariancePart({ target, references }: AlignmentProblem): CovariancePart | undefined {
  return target?.hasPublishedMatrix
    ? { solutionId: target.id, variant: 'published', entries: references.flatMap(({ entry }) => entry ?? []) }
    : undefined;
}

/** A Helmert fit without sigmas or FULL weights needs no matrix at all. */
export function readsMatrices({ alignment, withSigmas }: AlignmentTask): boolean {
  return withSigmas || alignment.weighting === 'FULL' || alignment.method !== 'HELMERT';
}

/**
 * Yields a problem for each item, reading only what the request needs. The database reads the next chunk while the
 * caller works on the current one.
 */
export async function* readProblems(db: Db, task: AlignmentTask): AsyncGenerator<AlignmentProblem> {
  const { alignment, items } = task;
  const { target, removeConstraints } = alignment;
  const referenceRecords = alignment.references?.flatMap(({ recordIds }) => recordIds);
  const frame = target.kind === 'frame' ? await trajectories(db, target.id, referenceRecords) : undefined;
  const possibleReferences = referenceRecords ?? (frame && (await recordIdsOf(db, frame.keys())));
  const unmodelled =
    frame && possibleReferences && (await earthquakeCatalogueVersion(db)) !== null
      ? await unmodelledMotion(db, frame, possibleReferences)
      : undefined;
  const needsMatrices = readsMatrices(task);
  const withoutBlocks = !needsMatrices && alignment.weighting === 'UNIT';
  const needsTargets = usesTargetCovariance(alignment.method);
  const largerOf = ({ solution, target: targetSolution }: AlignmentItem): Solution =>
    needsTargets && targetSolution && targetSolution.stationCount > solution.stationCount ? targetSolution : solution;

  const read = async (chunk: readonly AlignmentItem[] = []): Promise<AlignmentProblem[]> => {
    const records =
      possibleReferences && new Set([...possibleReferences, ...chunk.flatMap(({ recordIds }) => recordIds)]);
    const positions = await positionsOfEach(
      db,
      chunk.map(({ solution }) => solution),
      removeConstraints ? 'free' : 'published',
      records,
      { withoutBlocks },
    );
    const targetPositions = await positionsIn(
      db,
      chunk.flatMap((item) => item.target ?? []),
      'published',
      referenceRecords,
    );
    const targetPositionsBySolution = groupBy(targetPositions, ({ solutionId }) => solutionId);

    const problems = chunk.map((item, i) => {
      const isOutlier = outlierTest(item.periods);
      const targetOf = frame
        ? targetsInFrame(frame, needsTargets, unmodelled)
        : targetsInSolution(targetPositionsBySolution.get(item.target?.id ?? 0) ?? [], (position) =>
            isOutlier(position, target.id),
          );
      return buildProblem(item, positions[i], targetOf, (position) => isOutlier(position, item.solution.networkId));
    });
    const matrices = await readCovariances(
      db,
      problems.flatMap((problem) => [
        needsMatrices ? solutionCovariancePart(problem, removeConstraints) : undefined,
        needsTargets ? targetCovariancePart(problem) : undefined,
      ]),
    );
    return problems.map((problem, i) => ({ ...problem, matrix: matrices[2 * i], targetMatrix: matrices[2 * i + 1] }));
  };

  const chunks = inChunks(items, largerOf, needsMatrices);
  let next = read(chunks[0]);
  for (let i = 1; i <= chunks.length; i++) {
    const problems = await next;
    next = read(chunks[i]);
    // A caller that stops early never awaits this promise, and its rejection must not go unhandled.
    next.catch(() => {});
    await nextTurn();
    yield* problems;
  }
}

export async function computeAlignments(db: Db, task: AlignmentTask): Promise<AlignmentOutcome[]> {
  const outcomes: AlignmentOutcome[] = [];
  for await (const problem of readProblems(db, task)) outcomes.push(alignOne(problem, task.alignment, task.withSigmas));
  return outcomes;
}
