import type { Db } from '../../db/connect.js';
import { inChunks, readCovariances } from '../../db/covariances.js';
import { trajectories } from '../../db/frames.js';
import { type Position, positionsIn, positionsOfEach } from '../../db/positions.js';
import { matrixVariant, type Solution } from '../../db/solutions.js';
import type { Reference } from '../../geodesy/alignment/align.js';
import { positionAt, type Trajectory } from '../../geodesy/frame.js';
import { groupBy } from '../../geodesy/group-by.js';
import { type AcceptedPeriod, outlierTest } from '../tables/periods.js';
import { alignOne, type Problem } from './align-one.js';
import type { AlignmentOutcome } from './outcome.js';
import type { Alignment } from './request.js';

export interface AlignmentItem {
  readonly solution: Solution;
  /** The target network's solution, where the target is a network and has one. */
  readonly target?: Solution;
  readonly periods: readonly AcceptedPeriod[];
  /** The sites whose aligned coordinates are needed. */
  readonly siteIds: readonly number[];
}

export interface AlignmentTask {
  readonly alignment: Alignment;
  readonly items: readonly AlignmentItem[];
  readonly withSigmas: boolean;
}

type TargetOf = (position: Position) => Omit<Reference, 'index'> | undefined;

function inFrame(frame: ReadonlyMap<string, Trajectory>): TargetOf {
  return ({ stationId, epoch, dataEpoch }) => {
    const trajectory = frame.get(stationId);
    const target = trajectory && positionAt(trajectory, epoch, dataEpoch);
    return target && { target };
  };
}

/** A station that stands twice in the target, before and after a jump, is taken on the same side of it. */
function inSolution(positions: readonly Position[], isOutlier: (position: Position) => boolean): TargetOf {
  const byStation = groupBy(positions, ({ stationId }) => stationId);
  return ({ stationId, dataEpoch }) => {
    const nearest = byStation
      .get(stationId)
      ?.toSorted((a, b) => Math.abs(a.dataEpoch - dataEpoch) - Math.abs(b.dataEpoch - dataEpoch))[0];
    return nearest && { target: nearest.xyz, excluded: isOutlier(nearest) };
  };
}

/** Keeps the stations that were asked for and the references. */
function pose(
  item: AlignmentItem,
  all: readonly Position[],
  targetOf: TargetOf,
  isOutlier: (position: Position) => boolean,
): Problem {
  const wanted = new Set(item.siteIds);
  const positions: Position[] = [];
  const references: Reference[] = [];
  for (const position of all) {
    const found = targetOf(position);
    if (found)
      references.push({
        index: positions.length,
        target: found.target,
        excluded: found.excluded || isOutlier(position),
      });
    if (found || wanted.has(position.siteId)) positions.push(position);
  }
  return { solution: item.solution, target: item.target, positions, references };
}

/** Reads no more than the request needs: a Helmert fit without sigmas or FULL weights needs no matrix at all. */
export async function computeAlignments(
  db: Db,
  { alignment, items, withSigmas }: AlignmentTask,
): Promise<AlignmentOutcome[]> {
  const { target, removeConstraints } = alignment;
  const referenceSites = alignment.references?.flatMap(({ siteIds }) => siteIds);
  const frame = target.kind === 'frame' ? await trajectories(db, target.id, referenceSites) : undefined;
  const needsMatrices = withSigmas || alignment.weighting === 'FULL' || alignment.method !== 'HELMERT';

  const outcomes: AlignmentOutcome[] = [];
  for (const chunk of inChunks(items, ({ solution }) => solution, needsMatrices)) {
    const sites = referenceSites && new Set([...referenceSites, ...chunk.flatMap(({ siteIds }) => siteIds)]);
    const own = await positionsOfEach(
      db,
      chunk.map(({ solution }) => solution),
      removeConstraints ? 'free' : 'published',
      sites,
    );
    const others = await positionsIn(
      db,
      chunk.flatMap((item) => item.target ?? []),
      'published',
      referenceSites,
    );
    const othersBySolution = groupBy(others, ({ solutionId }) => solutionId);

    const problems = chunk.map((item, i) => {
      const isOutlier = outlierTest(item.periods);
      const targetOf = frame
        ? inFrame(frame)
        : inSolution(othersBySolution.get(item.target?.id ?? 0) ?? [], (position) => isOutlier(position, target.id));
      return pose(item, own[i], targetOf, (position) => isOutlier(position, item.solution.networkId));
    });
    const parts = problems.flatMap(({ solution, positions }) => {
      const variant = needsMatrices ? matrixVariant(solution, removeConstraints) : undefined;
      return variant ? [{ solutionId: solution.id, variant, entries: positions.map(({ entry }) => entry) }] : [];
    });
    const matrices = await readCovariances(db, parts);
    outcomes.push(
      ...problems.map((problem) => alignOne(problem, matrices.get(problem.solution.id), alignment, withSigmas)),
    );
  }
  return outcomes;
}
