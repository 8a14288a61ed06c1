import { setImmediate as nextTurn } from 'node:timers/promises';
import { catalogueVersion } from '../../../db/curation/earthquakes.js';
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
import type { Problem } from './problem.js';
import type { Alignment } from './request.js';
import { inFrame, inSolution, type TargetOf } from './targets.js';

export interface AlignmentItem {
  readonly solution: Solution;
  /** The target network's solution, where the target is a network and has one. */
  readonly target?: Solution;
  readonly periods: readonly AcceptedPeriod[];
  /** The records whose aligned coordinates are needed. */
  readonly recordIds: readonly number[];
}

export interface AlignmentTask {
  readonly alignment: Alignment;
  readonly items: readonly AlignmentItem[];
  readonly withSigmas: boolean;
}

/** Keeps the stations that were asked for and the references. */
function pose(
  item: AlignmentItem,
  all: readonly Position[],
  targetOf: TargetOf,
  isOutlier: (position: Position) => boolean,
): Problem {
  const wanted = new Set(item.recordIds);
  const positions: Position[] = [];
  const references: Problem['references'][number][] = [];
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
    if (found || wanted.has(position.recordId)) positions.push(position);
  }
  return { solution: item.solution, target: item.target, positions, references };
}

function ownPart({ solution, positions }: Problem, removeConstraints: boolean): CovariancePart | undefined {
  const variant = matrixVariant(solution, removeConstraints);
  return variant && { solutionId: solution.id, variant, entries: positions.map(({ entry }) => entry) };
}

function targetPart({ target, references }: Problem): CovariancePart | undefined {
  return target?.hasPublishedMatrix
    ? { solutionId: target.id, variant: 'published', entries: references.flatMap(({ entry }) => entry ?? []) }
    : undefined;
}

/** A Helmert fit without sigmas or FULL weights needs no matrix at all. */
export function readsMatrices({ alignment, withSigmas }: AlignmentTask): boolean {
  return withSigmas || alignment.weighting === 'FULL' || alignment.method !== 'HELMERT';
}

/** Reads no more than the request needs. The database works on the next chunk while the caller works on this one. */
export async function* posedProblems(db: Db, task: AlignmentTask): AsyncGenerator<Problem> {
  const { alignment, items } = task;
  const { target, removeConstraints } = alignment;
  const referenceRecords = alignment.references?.flatMap(({ recordIds }) => recordIds);
  const frame = target.kind === 'frame' ? await trajectories(db, target.id, referenceRecords) : undefined;
  const candidates = referenceRecords ?? (frame && (await recordIdsOf(db, frame.keys())));
  const unmodelled =
    frame && candidates && (await catalogueVersion(db)) !== null
      ? await unmodelledMotion(db, frame, candidates)
      : undefined;
  const needsMatrices = readsMatrices(task);
  const withoutBlocks = !needsMatrices && alignment.weighting === 'UNIT';
  const needsTargets = usesTargetCovariance(alignment.method);
  const largerOf = ({ solution, target: other }: AlignmentItem): Solution =>
    needsTargets && other && other.stationCount > solution.stationCount ? other : solution;

  const read = async (chunk: readonly AlignmentItem[] = []): Promise<Problem[]> => {
    const records = candidates && new Set([...candidates, ...chunk.flatMap(({ recordIds }) => recordIds)]);
    const own = await positionsOfEach(
      db,
      chunk.map(({ solution }) => solution),
      removeConstraints ? 'free' : 'published',
      records,
      { withoutBlocks },
    );
    const others = await positionsIn(
      db,
      chunk.flatMap((item) => item.target ?? []),
      'published',
      referenceRecords,
    );
    const othersBySolution = groupBy(others, ({ solutionId }) => solutionId);

    const problems = chunk.map((item, i) => {
      const isOutlier = outlierTest(item.periods);
      const targetOf = frame
        ? inFrame(frame, needsTargets, unmodelled)
        : inSolution(othersBySolution.get(item.target?.id ?? 0) ?? [], (position) => isOutlier(position, target.id));
      return pose(item, own[i], targetOf, (position) => isOutlier(position, item.solution.networkId));
    });
    const matrices = await readCovariances(
      db,
      problems.flatMap((problem) => [
        needsMatrices ? ownPart(problem, removeConstraints) : undefined,
        needsTargets ? targetPart(problem) : undefined,
      ]),
    );
    return problems.map((problem, i) => ({ ...problem, matrix: matrices[2 * i], targetMatrix: matrices[2 * i + 1] }));
  };

  const chunks = inChunks(items, largerOf, needsMatrices);
  let next = read(chunks[0]);
  for (let i = 1; i <= chunks.length; i++) {
    const problems = await next;
    next = read(chunks[i]);
    // A caller that stops early never awaits it.
    next.catch(() => {});
    await nextTurn();
    yield* problems;
  }
}

export async function computeAlignments(db: Db, task: AlignmentTask): Promise<AlignmentOutcome[]> {
  const outcomes: AlignmentOutcome[] = [];
  for await (const problem of posedProblems(db, task))
    outcomes.push(alignOne(problem, task.alignment, task.withSigmas));
  return outcomes;
}
