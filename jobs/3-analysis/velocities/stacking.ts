// Runs the adjustment of a stack: chooses the solver, streams the solutions' covariance matrices from the database into
// the normal equations, and solves them.

import { type StreamedPart, streamCovariances } from '../../../db/solutions/covariances.js';
import type { Dataset } from '../../../db/solutions/dataset.js';
import { datasetsById, matrixVariant } from '../../../db/solutions/solutions.js';
import type { Db } from '../../../db/sql/connect.js';
import type { CovarianceVariant } from '../../../db/sql/tables.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { during, type Progress } from '../../../geodesy/numerics/progress.js';
import { extent } from '../../../geodesy/numerics/statistics.js';
import { Accumulator, type NormalsUpdate } from '../../../geodesy/stack/accumulate.js';
import { blockSolver } from '../../../geodesy/stack/block-solver.js';
import { denseSolver } from '../../../geodesy/stack/dense-solver.js';
import { SingularSolution } from '../../../geodesy/stack/equations.js';
import type { StackInput } from '../../../geodesy/stack/input.js';
import type { NetworkNormals } from '../../../geodesy/stack/normals.js';
import type { StackPlan } from '../../../geodesy/stack/plan.js';
import { planStack } from '../../../geodesy/stack/plan.js';
import { type Stack, solveStack } from '../../../geodesy/stack/stack.js';
import { Inversions } from '../../1-base/threads/inversions.js';
import { listDatasetNames } from '../../2-archive/solutions/solution-warnings.js';
import { chooseSolver } from './cost.js';
import { refuseOverlaps } from './double-counting.js';
import type { VelocityInputs } from './request.js';
import type { StackState } from './state.js';

export interface SolvedStack {
  readonly stack: Stack;
  /** Each network's normal equations. Undefined if the solver's dense matrix was over the solutions. */
  readonly normals?: readonly NetworkNormals[];
  /** How many solutions' covariance matrices were read. */
  readonly matricesRead: number;
}

/** Applies the accumulator's updates to the normal equations, and returns how many covariance matrices were read. */
async function applyUpdates(
  db: Db,
  accumulator: Accumulator,
  { request, datasets }: VelocityInputs,
  progress: Progress,
): Promise<number> {
  const { updates } = accumulator;
  const byId = new Map<number, Dataset>(datasets.map((dataset) => [dataset.id, dataset]));
  const superseded = updates.map(({ solution }) => solution.id).filter((id) => !byId.has(id));
  for (const dataset of await datasetsById(db, superseded)) byId.set(dataset.id, dataset);
  const variantOf = ({ solution }: NormalsUpdate): CovarianceVariant | undefined =>
    request.weighting === 'FULL' ? matrixVariant(byId.get(solution.id) as Dataset, !solution.standsInFrame) : undefined;
  let done = 0;
  for (const update of updates.filter((update) => !variantOf(update))) {
    accumulator.applyUncorrelated(update);
    progress(++done / updates.length);
  }
  const correlated = updates.filter(variantOf);
  if (correlated.length === 0) return 0;
  const inversions = new Inversions(correlated.length, 3 * extent(correlated.map(({ rows }) => rows.length)).max);
  const partOf = (update: NormalsUpdate): StreamedPart => ({
    solutionId: update.solution.id,
    variant: variantOf(update) as CovarianceVariant,
    entries: () => update.rows.map((row) => update.equations.observations.entry[row]),
    nextMatrix: () => inversions.nextMatrix(3 * update.rows.length),
    onFilled(covariance) {
      accumulator.invertible(update, covariance);
      inversions.invert((weights) => {
        if (!weights) throw new SingularSolution(update.solution.id);
        accumulator.applyWeighted(update, weights);
        progress(++done / updates.length);
      });
    },
  });
  try {
    await streamCovariances(db, correlated.map(partOf));
    inversions.finish();
  } finally {
    inversions.close();
  }
  return new Set(correlated.map(({ solution }) => solution.id)).size;
}

/** Solves a planned stack. Only a few solutions' matrices are in memory at a time, however many solutions there are. */
async function solvePlan(
  db: Db,
  inputs: VelocityInputs,
  plan: StackPlan,
  progress: Progress,
  earlier?: StackState,
): Promise<SolvedStack> {
  const networkCount = inputs.networks.length;
  const { dense } = chooseSolver(inputs, plan.layout.segmentedStations.length, 3 * plan.unknowns.keys.length);
  if (dense === 'solutions')
    return { stack: solveStack(plan, blockSolver(plan), networkCount, progress), matricesRead: 0 };
  const accumulator = new Accumulator(plan, networkCount, earlier?.normals && { ...earlier, normals: earlier.normals });
  const matricesRead = await applyUpdates(db, accumulator, inputs, during(progress, 0, 0.8));
  const stack = solveStack(plan, denseSolver(plan, accumulator.networks), networkCount, during(progress, 0.8, 1));
  return { stack, normals: accumulator.networks, matricesRead };
}

export interface PlannedStack extends SolvedStack {
  readonly plan: StackPlan;
  /** The solutions that may be a reprocessing of another network's solutions. */
  readonly reprocessed: readonly Dataset[];
  /** The solutions that are left out because their covariance is singular and gives no weights. */
  readonly singular: readonly Dataset[];
}

/**
 * The most singular solutions that are left out, since each costs another run of the stack. If there are more, the
 * fault lies in the kind of file and not in a few files.
 */
const MOST_SINGULAR = 5;

/**
 * Plans and solves a stack. If a solution's covariance turns out to be singular, it starts again without that solution.
 */
export async function planAndStack(
  db: Db,
  inputs: VelocityInputs,
  input: StackInput,
  progress: Progress,
  earlier?: StackState,
): Promise<PlannedStack> {
  const singular: Dataset[] = [];
  for (let { stations } = input; ; ) {
    const plan = planStack({ ...input, stations }, during(progress, 0, 0.13));
    const reprocessed = refuseOverlaps(plan, inputs.datasets);
    try {
      return {
        plan,
        reprocessed,
        singular,
        ...(await solvePlan(db, inputs, plan, during(progress, 0.13, 1), earlier)),
      };
    } catch (error) {
      if (!(error instanceof SingularSolution)) throw error;
      const { solution: id } = error;
      singular.push(...(await datasetsById(db, [id])));
      if (singular.length > Math.min(MOST_SINGULAR, inputs.datasets.length / 4)) {
        const { length } = inputs.request.datumParameters;
        throw new DensifyError(
          'CANNOT_STACK',
          `The covariance in ${listDatasetNames(singular)} is singular, so it gives no weights. Use UNIT weighting${length < 3 ? ', or all three datumParameters' : ''}, or leave those solutions out with excludeSolutions.`,
        );
      }
      stations = stations.map((station) => ({
        ...station,
        rows: station.rows.filter((row) => input.observations.solution[row] !== id),
      }));
    }
  }
}
